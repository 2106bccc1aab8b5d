/*
 * options.c
 *	  The WITH options of CREATE INDEX and ALTER INDEX.
 */
#include "postgres.h"

#include "access/reloptions.h"
#include "commands/defrem.h"
#include "lib/stringinfo.h"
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
	int buffering; /* never read */
} Options;

/* An option whose values are names, numbered from 1. */
typedef struct Choice
{
	const char *option;
	const char *(*name_of)(int id);
	int offset;
} Choice;

static const char *
build_name(int id)
{
	return id == BUILD_PACK || id == BUILD_INSERT ? rf_build_name(id == BUILD_PACK) : NULL;
}

/* GiST's option is accepted, so that its statements need no other change than the method's name. */
static const char *
buffering_name(int id)
{
	static const char *const names[] = {"auto", "on", "off"};

	return id <= (int) lengthof(names) ? names[id - 1] : NULL;
}

static const Choice choices[] = {
	{"variant", rf_variant_name, offsetof(Options, policies.variant)},
	{"build", build_name, offsetof(Options, build)},
	{"split", rf_split_name, offsetof(Options, policies.split)},
	{"overflow", rf_overflow_name, offsetof(Options, policies.overflow)},
	{"packing", rf_packing_name, offsetof(Options, policies.packing)},
	{"buffering", buffering_name, offsetof(Options, buffering)},
};

const char *
rf_build_name(bool packed)
{
	return packed ? "pack" : "insert";
}

static void
describe_choice(local_relopts *known, const Choice *choice)
{
	relopt_enum_elt_def *members;
	int count = 0;

	while (choice->name_of(count + 1) != NULL)
		count++;
	members = palloc0((count + 1) * sizeof(relopt_enum_elt_def));
	for (int id = 1; id <= count; id++)
		members[id - 1] = (relopt_enum_elt_def){choice->name_of(id), id};
	add_local_enum_reloption(known, choice->option, NULL, members, 0, NULL, choice->offset);
}

/*
 * The options are not put in the server's own list, where a registration that ran out of memory
 * could not be repeated.  For options that it does not know ALTER INDEX takes its weakest lock,
 * which is enough: only a build reads them.
 */
static void
describe_options(local_relopts *known)
{
	init_local_reloptions(known, sizeof(Options));
	for (size_t i = 0; i < lengthof(choices); i++)
		describe_choice(known, &choices[i]);
	add_local_int_reloption(known, "fillfactor", NULL, DEFAULT_FILLFACTOR, MIN_FILLFACTOR, 100,
							offsetof(Options, fillfactor));
	add_local_int_reloption(known, "max_entries", NULL, 0, MIN_MAX_ENTRIES, PG_INT32_MAX,
							offsetof(Options, max_entries));
}

static void
append_name(StringInfo list, const char *name)
{
	appendStringInfo(list, "%s\"%s\"", list->len > 0 ? ", " : "", name);
}

static void
check_option_name(const local_relopts *known, const char *option)
{
	StringInfoData names;
	ListCell *cell;

	initStringInfo(&names);
	foreach(cell, known->options)
	{
		const char *name = ((local_relopt *) lfirst(cell))->option->name;

		if (strcmp(option, name) == 0)
			return;
		append_name(&names, name);
	}
	ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("unrecognized parameter \"%s\"", option),
					errhint("The options of an rfamily index are %s.", names.data)));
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
check_names(const local_relopts *known, Datum reloptions)
{
	ListCell *cell;

	foreach(cell, untransformRelOptions(reloptions))
	{
		DefElem *given = lfirst_node(DefElem, cell);

		check_option_name(known, given->defname);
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
	local_relopts known;
	Options *options;

	describe_options(&known);
	if (validate)
		check_names(&known, reloptions);
	options = build_local_reloptions(&known, reloptions, validate);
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

int
rf_options_most_axes(const RfSettings *settings)
{
	return settings->policies.split == RF_SPLIT_OPTIMAL ? 2 : RF_MAX_AXES;
}

void
rf_options_require_axes(const RfSettings *settings, int naxes)
{
	if (naxes > rf_options_most_axes(settings))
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
