/*
 * geometry.c
 *	  The operator class for PostGIS geometry, and the operators that it adds for the planner.
 *
 * The key is the box of floats that PostGIS's own box operators compare, so a regular key needs no
 * recheck for them.
 */
#include "postgres.h"

#include "opclass/condition.h"
#include "postgis/opclass/conditions.h"
#include "postgis/opclass/distance.h"
#include "postgis/opclass/geometry.h"
#include "postgis/opclass/point_keys.h"
#include "postgis/value/serialized.h"
#include "postgis/value/traits.h"

PG_FUNCTION_INFO_V1(rfamily_geometry_keyclass);
PG_FUNCTION_INFO_V1(rfamily_may_overlap);
PG_FUNCTION_INFO_V1(rfamily_may_equal);
PG_FUNCTION_INFO_V1(rfamily_may_contain);
PG_FUNCTION_INFO_V1(rfamily_may_be_within);
PG_FUNCTION_INFO_V1(rfamily_may_overlap_box);
PG_FUNCTION_INFO_V1(rfamily_may_be_in_box);
PG_FUNCTION_INFO_V1(rfamily_may_relate);
PG_FUNCTION_INFO_V1(rfamily_reach);

static RfKeyState
geometry_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	uint32 type;
	int32 srid;
	RfRect key;
	RfKeyState state = rf_geometry_extent_and_type(value, &key, &type, &srid);

	if (likely(state == RF_KEY_REGULAR))
	{
		rf_round_to_floats(&key);
		rf_traits_add(traits, rf_traits_of_type(type, srid));
	}
	else
		key = rf_rect_empty();
	rf_rect_store(&key, lo, hi);
	return state;
}

const RfKeyClass rf_geometry_class = {
	.kind = RF_KEY_FLOAT_BOX,
	.naxes = 2,
	.is_planar = true,
	.extract = geometry_extract,
	.condition = rf_geometry_condition,
	.ordering = rf_geometry_ordering,
	.least_distance = rf_geometry_least_distance,
	.declared_traits = rf_declared_traits,
	.special = &rf_geometry_point_class,
	.suits_special = rf_indexes_plain_points,
};

Datum
rfamily_geometry_keyclass(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(&rf_geometry_class);
}

/* A loose operator passes what the boxes allow. */
static Datum
loose_operator(FunctionCallInfo fcinfo, StrategyNumber strategy)
{
	ScanKeyData scankey = {.sk_strategy = strategy, .sk_argument = PG_GETARG_DATUM(1)};
	RfColumn column = {.traits = RF_UNKNOWN_TRAITS};
	RfCondition condition;
	RfRect key;
	RfTraits ignored = {0};
	RfKeyState state = geometry_extract(NULL, PG_GETARG_DATUM(0), key.lo, key.hi, &ignored);

	rf_condition_init(&condition, RF_DIMS);
	rf_geometry_condition(&column, &scankey, &condition);
	if (state == RF_KEY_REGULAR)
		PG_RETURN_BOOL(rf_key_within(key.lo, key.hi, condition.possible, RF_DIMS));
	PG_RETURN_BOOL(state == RF_KEY_IRREGULAR || condition.empty_may_pass);
}

Datum
rfamily_may_overlap(PG_FUNCTION_ARGS)
{
	return loose_operator(fcinfo, RF_MAY_OVERLAP_STRATEGY);
}

Datum
rfamily_may_equal(PG_FUNCTION_ARGS)
{
	return loose_operator(fcinfo, RF_MAY_EQUAL_STRATEGY);
}

Datum
rfamily_may_contain(PG_FUNCTION_ARGS)
{
	return loose_operator(fcinfo, RF_MAY_CONTAIN_STRATEGY);
}

Datum
rfamily_may_be_within(PG_FUNCTION_ARGS)
{
	return loose_operator(fcinfo, RF_MAY_BE_WITHIN_STRATEGY);
}

Datum
rfamily_may_overlap_box(PG_FUNCTION_ARGS)
{
	return loose_operator(fcinfo, RF_MAY_OVERLAP_BOX_STRATEGY);
}

Datum
rfamily_may_be_in_box(PG_FUNCTION_ARGS)
{
	return loose_operator(fcinfo, RF_MAY_BE_IN_BOX_STRATEGY);
}

Datum
rfamily_may_relate(PG_FUNCTION_ARGS)
{
	return loose_operator(fcinfo, RF_MAY_RELATE_STRATEGY);
}

Datum
rfamily_reach(PG_FUNCTION_ARGS)
{
	RfRect reach;
	RfKeyState state = rf_geometry_extent(PG_GETARG_DATUM(0), &reach);
	BOX *box;

	if (!rf_reach_from_extent(PG_GETARG_DATUM(0), state, PG_GETARG_FLOAT8(1), RF_UNKNOWN_TRAITS,
							  &reach))
		PG_RETURN_NULL();
	box = palloc(sizeof(BOX));
	*box = rf_box_of_rect(&reach);
	PG_RETURN_BOX_P(box);
}
