/*
 * relation.c
 *	  The type rfamily_relation, and the functions that make one.
 *
 * A token is the place of a call site in this backend's list of them, and a serial number that is
 * new with each argument.  The numbers start at random, so that another backend's do not match.
 */
#include "postgres.h"

#include <float.h>

#include "access/detoast.h"
#include "access/htup_details.h"
#include "common/pg_prng.h"
#include "nodes/primnodes.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "opclass/condition.h"
#include "postgis/relation.h"

PG_FUNCTION_INFO_V1(rfamily_relation_in);
PG_FUNCTION_INFO_V1(rfamily_relation_out);
PG_FUNCTION_INFO_V1(rfamily_intersects);
PG_FUNCTION_INFO_V1(rfamily_contains);
PG_FUNCTION_INFO_V1(rfamily_containsproperly);
PG_FUNCTION_INFO_V1(rfamily_covers);
PG_FUNCTION_INFO_V1(rfamily_within);
PG_FUNCTION_INFO_V1(rfamily_withinproperly);
PG_FUNCTION_INFO_V1(rfamily_coveredby);
PG_FUNCTION_INFO_V1(rfamily_dwithin);

#define PLACE_BITS 24
#define PLACE_MASK ((1 << PLACE_BITS) - 1)

/* Up to about 45 vertices, a tree would not repay its making. */
#define SMALL_ARGUMENT 768

/* The share of its extent by which an arc may stick out of its box. */
#define ARC_SLACK 0x1p-20

typedef struct CallSite
{
	RfRelation relation;
	int place;
	uint64 token;
	bool has_argument;
	bool constant; /* the geometry is the same at every call */
	MemoryContextCallback callback;
	double small_argument[SMALL_ARGUMENT / sizeof(double)];
} CallSite;

static CallSite **sites; /* NULL where a place is free */
static int nplaces;
static int first_free; /* no place before this is */
static uint64 serial;

static void
grow_places(void)
{
	int count = Max(2 * nplaces, 16);

	if (count > PLACE_MASK + 1)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("too many values of type rfamily_relation are in use")));
	if (sites == NULL)
	{
		serial = pg_prng_uint64(&pg_global_prng_state);
		sites = MemoryContextAlloc(TopMemoryContext, count * sizeof(CallSite *));
	}
	else
		sites = repalloc(sites, count * sizeof(CallSite *));
	while (nplaces < count)
		sites[nplaces++] = NULL;
}

static void
close_site(void *arg)
{
	CallSite *site = arg;

	sites[site->place] = NULL;
	first_free = Min(first_free, site->place);
	rf_operand_release(&site->relation.argument);
}

/* Not so a parameter: PL/pgSQL evaluates one expression again and again with other values. */
static bool
has_constant_geometry(const FmgrInfo *function)
{
	const Node *call = function->fn_expr;

	return call != NULL && IsA(call, FuncExpr) &&
		   IsA(linitial(((const FuncExpr *) call)->args), Const);
}

static CallSite *
open_site(FmgrInfo *function, RfRelationKind kind)
{
	CallSite *site = MemoryContextAllocZero(function->fn_mcxt, sizeof(CallSite));

	while (first_free < nplaces && sites[first_free] != NULL)
		first_free++;
	if (first_free == nplaces)
		grow_places();

	site->relation.kind = kind;
	site->place = first_free;
	site->constant = has_constant_geometry(function);
	site->callback = (MemoryContextCallback){.func = close_site, .arg = site};
	MemoryContextRegisterResetCallback(function->fn_mcxt, &site->callback);
	sites[site->place] = site;
	function->fn_extra = site;
	return site;
}

static inline bool
has_same_argument(CallSite *site, Datum geometry, bool small)
{
	RfOperand *argument = &site->relation.argument;
	const struct varlena *value = (const struct varlena *) DatumGetPointer(geometry);

	if (!site->has_argument)
		return false;
	if (site->constant && !VARATT_IS_EXTERNAL(value))
		return true;
	if (small)
		return argument->value == PointerGetDatum(site->small_argument) &&
			   memcmp(site->small_argument, value, VARSIZE_ANY(value)) == 0;
	return argument->cached != NULL && rf_cache_holds(argument->cached, geometry);
}

static inline void
renew_token(CallSite *site)
{
	site->token = ++serial << PLACE_BITS | (uint64) site->place;
}

static Datum
make_relation(FunctionCallInfo fcinfo, RfRelationKind kind, double distance)
{
	CallSite *site = fcinfo->flinfo->fn_extra;
	Datum geometry = PG_GETARG_DATUM(0);
	bool small = rf_fits_in_place(geometry, SMALL_ARGUMENT);
	bool use_spheroid = PG_NARGS() > 2 && PG_GETARG_BOOL(2);

	if (unlikely(site == NULL))
		site = open_site(fcinfo->flinfo, kind);

	if (!has_same_argument(site, geometry, small))
	{
		const struct varlena *value = (const struct varlena *) DatumGetPointer(geometry);

		site->has_argument = false;
		renew_token(site);
		if (small)
			geometry = PointerGetDatum(memcpy(site->small_argument, value, VARSIZE_ANY(value)));
		rf_operand_set(&site->relation.argument, geometry, small);
		site->has_argument = true;
	}
	else if (distance != site->relation.distance || use_spheroid != site->relation.use_spheroid)
		renew_token(site);
	site->relation.distance = distance;
	site->relation.use_spheroid = use_spheroid;
	PG_RETURN_INT64((int64) site->token);
}

RfRelation *
rf_relation_of_token(Datum token)
{
	uint64 bits = (uint64) DatumGetInt64(token);
	int place = (int) (bits & PLACE_MASK);
	CallSite *site = place < nplaces ? sites[place] : NULL;

	if (unlikely(site == NULL || site->token != bits || !site->has_argument))
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("value of type rfamily_relation is no longer valid"),
						errdetail("It lasts only until the call that made it is evaluated again, "
								  "and only in the same query and process."),
						errhint("Call the function in the operator's own argument.")));
	return &site->relation;
}

RfKeyState
rf_relation_extent(const RfRelation *relation, RfRect *extent)
{
	const RfOperand *argument = &relation->argument;
	RfRect floats = rf_rect_filled(-FLT_MAX / 2, FLT_MAX / 2);
	const RfCached *cached = argument->cached;

	if (argument->head.is_point && !argument->head.has_box)
	{
		*extent = rf_rect_of_point(&argument->head.point);
		if (rf_rect_covers(&floats, extent))
			return RF_KEY_REGULAR;
	}
	if (cached != NULL && cached->plain != NULL)
		return rf_geometry_extent(PointerGetDatum(cached->plain), extent);
	return rf_geometry_extent(argument->value, extent);
}

RfVerdict
rf_relation_verdict(const RfRelation *relation, const RfRect *rect)
{
	const RfShape *shape = relation->argument.shape;
	RfRect room;
	RfVerdict verdict;

	if (shape == NULL)
		return RF_IN_DOUBT;
	room = rf_rect_grown(
		rect, ARC_SLACK * ((rect->hi[RF_X] - rect->lo[RF_X]) + (rect->hi[RF_Y] - rect->lo[RF_Y])));
	if (relation->kind == RF_DWITHIN)
		return rf_shape_within(shape, &room, relation->distance);

	verdict = rf_shape_locate(shape, &room);
	return verdict == RF_PASSES && rf_row_is_outer(relation->kind) ? RF_IN_DOUBT : verdict;
}

Datum
rfamily_relation_in(PG_FUNCTION_ARGS)
{
	ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("cannot accept a value of type %s",
						   format_type_be(get_func_rettype(fcinfo->flinfo->fn_oid)))));
	PG_RETURN_VOID();
}

Datum
rfamily_relation_out(PG_FUNCTION_ARGS)
{
	PG_RETURN_CSTRING(pstrdup("(relation)"));
}

Datum
rfamily_intersects(PG_FUNCTION_ARGS)
{
	return make_relation(fcinfo, RF_INTERSECTS, 0.0);
}

Datum
rfamily_contains(PG_FUNCTION_ARGS)
{
	return make_relation(fcinfo, RF_CONTAINS, 0.0);
}

Datum
rfamily_containsproperly(PG_FUNCTION_ARGS)
{
	return make_relation(fcinfo, RF_CONTAINS_PROPERLY, 0.0);
}

Datum
rfamily_covers(PG_FUNCTION_ARGS)
{
	return make_relation(fcinfo, RF_COVERS, 0.0);
}

Datum
rfamily_within(PG_FUNCTION_ARGS)
{
	return make_relation(fcinfo, RF_WITHIN, 0.0);
}

Datum
rfamily_withinproperly(PG_FUNCTION_ARGS)
{
	return make_relation(fcinfo, RF_WITHIN_PROPERLY, 0.0);
}

Datum
rfamily_coveredby(PG_FUNCTION_ARGS)
{
	return make_relation(fcinfo, RF_COVERED_BY, 0.0);
}

/* For a geography it has a third argument. */
Datum
rfamily_dwithin(PG_FUNCTION_ARGS)
{
	return make_relation(fcinfo, RF_DWITHIN, PG_GETARG_FLOAT8(1));
}
