/*
 * options.c
 *	  The WITH options of CREATE INDEX and ALTER INDEX.
 */
#include "postgres.h"

#include "access/reloptions.h"
#include "commands/defrem.h"
#include "lib/stringinfo.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "definition/options.h"

#define MIN_FILLFACTOR 10

/*
 * Little room is enough: a full leaf of the default variant turns to its neighbours before
 * it splits.
 */
#define DEFAULT_FILLFACTOR 96

/* A split leaves two entries or more on each side. */
#define MIN_MAX_ENTRIES 4

/* Only a build reads the options, so changing them need not keep anybody out. */
#define OPTION_LOCK ShareUpdateExclusiveLock

typedef enum BuildId
{
	BUILD_PACK = 1,
	BUILD_INSERT,
} BuildId;

/* A policy of 0 stands for the default, and a max_entries of 0 for as many as fit. */
typedef struct Options
{
	int32 vl_len_;
	RfPolicyIds policies;
	int build;
	int fillfactor;
	int max_entries;
} Options;

/* An option whose values are names, numbered from 1. */
typedef struct Choice
{
	const char *option;
	const char *description;
	const char *(*name_of)(int id);
} Choice;

static const char *
build_name(int id)
{
	return id == BUILD_PACK || id == BUILD_INSERT ? rf_build_name(id == BUILD_PACK) : NULL;
}

static const Choice choices[] = {
	{"variant", "How inserts choose, overflow and split", rf_variant_name},
	{"build", "Whether the tree is packed or grown row by row", build_name},
	{"split", "How a full node is divided", rf_split_name},
	{"overflow", "What is tried before a full leaf is split", rf_overflow_name},
	{"packing", "How a packed build groups the rows", rf_packing_name},
};

static const relopt_parse_elt fields[] = {
	{.optname = "variant",
	 .opttype = RELOPT_TYPE_ENUM,
	 .offset = offsetof(Options, policies.variant)},
	{.optname = "build", .opttype = RELOPT_TYPE_ENUM, .offset = offsetof(Options, build)},
	{.optname = "fillfactor", .opttype = RELOPT_TYPE_INT, .offset = offsetof(Options, fillfactor)},
	{.optname = "max_entries",
	 .opttype = RELOPT_TYPE_INT,
	 .offset = offsetof(Options, max_entries)},
	{.optname = "split", .opttype = RELOPT_TYPE_ENUM, .offset = offsetof(Options, policies.split)},
	{.optname = "overflow",
	 .opttype = RELOPT_TYPE_ENUM,
	 .offset = offsetof(Options, policies.overflow)},
	{.optname = "packing",
	 .opttype = RELOPT_TYPE_ENUM,
	 .offset = offsetof(Options, policies.packing)},
};

static relopt_kind option_kind;

const char *
rf_build_name(bool packed)
{
	return packed ? "pack" : "insert";
}

static void
register_choice(const Choice *choice)
{
	relopt_enum_elt_def *members;
	int count = 0;

	while (choice->name_of(count + 1) != NULL)
		count++;
	members = MemoryContextAllocZero(TopMemoryContext, (count + 1) * sizeof(relopt_enum_elt_def));
	for (int id = 1; id <= count; id++)
		members[id - 1] = (relopt_enum_elt_def){choice->name_of(id), id};
	add_enum_reloption(option_kind, choice->option, choice->description, members, 0, NULL,
					   OPTION_LOCK);
}

void
rf_options_register(void)
{
	option_kind = add_reloption_kind();
	for (size_t i = 0; i < lengthof(choices); i++)
		register_choice(&choices[i]);
	add_int_reloption(option_kind, "fillfactor", "How full a packed page starts, in percent",
					  DEFAULT_FILLFACTOR, MIN_FILLFACTOR, 100, OPTION_LOCK);
	add_int_reloption(option_kind, "max_entries", "The most entries in a node", 0, MIN_MAX_ENTRIES,
					  PG_INT32_MAX, OPTION_LOCK);
}

static void
append_name(StringInfo list, const char *name)
{
	appendStringInfo(list, "%s\"%s\"", list->len > 0 ? ", " : "", name);
}

static void
check_option_name(const char *option)
{
	StringInfoData known;

	initStringInfo(&known);
	for (size_t i = 0; i < lengthof(fields); i++)
	{
		if (strcmp(option, fields[i].optname) == 0)
			return;
		append_name(&known, fields[i].optname);
	}
	ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("unrecognized parameter \"%s\"", option),
					errhint("The options of an rfamily index are %s.", known.data)));
}

static void
check_choice(const Choice *choice, const char *value)
{
	StringInfoData known;

	initStringInfo(&known);
	for (int id = 1; choice->name_of(id) != NULL; id++)
	{
		if (pg_strcasecmp(value, choice->name_of(id)) == 0)
			return;
		append_name(&known, choice->name_of(id));
	}
	ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("invalid value for option \"%s\": \"%s\"", choice->option, value),
					errhint("Valid values are %s.", known.data)));
}

/* The server would refuse the same names, but without saying which it takes. */
static void
check_names(Datum reloptions)
{
	ListCell *cell;

	foreach(cell, untransformRelOptions(reloptions))
	{
		DefElem *given = lfirst_node(DefElem, cell);

		check_option_name(given->defname);
		for (size_t i = 0; i < lengthof(choices); i++)
			if (strcmp(given->defname, choices[i].option) == 0)
				check_choice(&choices[i], defGetString(given));
	}
}

static RfPolicyIds
resolve_policies(RfPolicyIds ids)
{
	RfRefusal refusal;

	if (!rf_resolve_policies(&ids, &refusal))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("variant \"%s\" cannot be used with %s = %s",
							   rf_variant_name(ids.variant), refusal.option, refusal.value),
						errdetail_internal("%s", refusal.reason),
						errhint("Leave out or reset option \"%s\", or choose another variant.",
								refusal.option)));
	return ids;
}

bytea *
rf_options_parse(Datum reloptions, bool validate)
{
	Options *options;

	if (validate)
		check_names(reloptions);
	options = build_reloptions(reloptions, validate, option_kind, sizeof(Options), fields,
							   lengthof(fields));
	if (validate)
		(void) resolve_policies(options->policies);
	return (bytea *) options;
}

static Options
options_of(Relation rel)
{
	if (rel->rd_options == NULL)
		return (Options){.fillfactor = DEFAULT_FILLFACTOR};
	return *(Options *) rel->rd_options;
}

RfSettings
rf_options_settings(Relation rel)
{
	Options options = options_of(rel);

	return (RfSettings){
		.policies = resolve_policies(options.policies),
		.max_entries = options.max_entries,
		.packed = options.build != BUILD_INSERT,
	};
}

int
rf_options_fillfactor(Relation rel)
{
	return options_of(rel).fillfactor;
}

void
rf_options_require_axes(const RfSettings *settings, int naxes)
{
	if (settings->policies.split == RF_SPLIT_OPTIMAL && naxes > 2)
		ereport(ERROR,
				(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				 errmsg("split = optimal cannot be used with %d axes", naxes),
				 errdetail("Its search grows exponentially with the number of axes, and pages are "
						   "locked meanwhile."),
				 errhint("Leave out or reset option \"split\".")));
}

typedef struct ColumnOptions
{
	int32 vl_len_;
	int dimensions;
} ColumnOptions;

PG_FUNCTION_INFO_V1(rfamily_dimensions_option);

/* The support function RF_OPTIONS_PROC of any class whose number of axes is not fixed. */
Datum
rfamily_dimensions_option(PG_FUNCTION_ARGS)
{
	local_relopts *options = (local_relopts *) PG_GETARG_POINTER(0);

	init_local_reloptions(options, sizeof(ColumnOptions));
	add_local_int_reloption(options, "dimensions", "How many axes to index", 0, 1, RF_MAX_AXES,
							offsetof(ColumnOptions, dimensions));
	PG_RETURN_VOID();
}

int
rf_options_dimensions(const RfColumn *column)
{
	bytea *options = RelationGetIndexAttOptions(column->index, false)[column->number];

	return options != NULL ? ((const ColumnOptions *) options)->dimensions : 0;
}
