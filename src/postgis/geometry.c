/*
 * geometry.c
 *	  The operator class for PostGIS geometry, and the operators that it adds for the planner.
 *
 * The key is the box of floats that PostGIS's own box operators compare, so a regular key needs no
 * recheck for them.
 */
#include "postgres.h"

#include "opclass/condition.h"
#include "postgis/geometry.h"
#include "postgis/serialized.h"

PG_FUNCTION_INFO_V1(rfamily_geometry_keyclass);
PG_FUNCTION_INFO_V1(rfamily_may_overlap);
PG_FUNCTION_INFO_V1(rfamily_may_equal);
PG_FUNCTION_INFO_V1(rfamily_may_contain);
PG_FUNCTION_INFO_V1(rfamily_may_be_within);
PG_FUNCTION_INFO_V1(rfamily_may_overlap_box);
PG_FUNCTION_INFO_V1(rfamily_reach);

/* The share of its extent by which a geometry may stick out of its box.  Arcs need the most. */
#define EXTENT_SLACK 0x1p-20

static RfKeyState
geometry_extract(Relation index, Datum value, RfRect *key)
{
	RfKeyState state = rf_geometry_extent(value, key);

	if (likely(state == RF_KEY_REGULAR))
		rf_round_to_floats(key);
	else
		*key = rf_rect_empty();
	return state;
}

static bool
against_geometry(RfCondition *condition, StrategyNumber strategy, Datum geometry)
{
	RfRect query;
	RfKeyState state = rf_geometry_box(geometry, &query);
	bool loose = strategy > RF_LOOSE_STRATEGIES;

	if (loose)
		strategy -= RF_LOOSE_STRATEGIES;

	/* In PostGIS 3.3 an empty geometry fails ~ and @ on either side.  In 3.5 it passes. */
	if (!loose && (strategy == RTContainsStrategyNumber || strategy == RTContainedByStrategyNumber))
		condition->empty_may_pass = true;

	if (likely(state == RF_KEY_REGULAR))
		return rf_compare_exactly(condition, strategy, &query);

	if (state == RF_KEY_EMPTY && !condition->empty_may_pass)
	{
		rf_pass_no_regular_key(condition);
		condition->empty_may_pass = strategy == RTSameStrategyNumber;
	}
	else
	{
		/* Only PostGIS can tell: what a NaN does depends on where in the box it stands. */
		condition->empty_may_pass = true;
		if (!loose)
			rf_leave_to_operator(condition);
	}
	return true;
}

static void
against_box(RfCondition *condition, const BOX *box)
{
	RfRect query = rf_rect_of_box(box);
	RfRect everything = rf_rect_everything();

	rf_meets(condition, &query);
	condition->empty_may_pass = rf_rect_equal(&query, &everything);
}

static bool
make_condition(RfCondition *condition, StrategyNumber strategy, Datum argument)
{
	/* Every irregular geometry has an inside-out key, and PostGIS decides on it. */
	rf_condition_init(condition);
	condition->inside_out_may_pass = true;
	if (strategy != RF_MAY_OVERLAP_BOX_STRATEGY)
		return against_geometry(condition, strategy, argument);
	against_box(condition, DatumGetBoxP(argument));
	return true;
}

static void
geometry_condition(Relation index, ScanKey scankey, RfCondition *condition)
{
	if (!make_condition(condition, scankey->sk_strategy, scankey->sk_argument))
		rf_unknown_strategy(index, scankey);
}

/* How far from where it should be PostGIS may compute a point of a geometry with this extent. */
static double
position_error(const RfRect *extent)
{
	double error = 0.0;

	for (int axis = 0; axis < RF_DIMS; axis++)
		error += EXTENT_SLACK * (extent->hi[axis] - extent->lo[axis]) +
				 8.0 * rf_margin(extent->lo[axis]);
	return error;
}

static void
geometry_ordering(Relation index, ScanKey orderby, RfOrdering *ordering)
{
	RfTarget *target = &ordering->target;
	RfKeyState state;

	*target = (RfTarget){.scale = RF_TARGET_SCALE};
	state = rf_geometry_extent(orderby->sk_argument, &target->rect);

	/* To an empty geometry, <#> is FLT_MAX and <-> is NULL. */
	ordering->empty_bound = FLT_MAX;

	if (state != RF_KEY_REGULAR)
		target->rect = rf_rect_everything();
	else if (orderby->sk_strategy == RF_BOX_DISTANCE_STRATEGY)
		rf_round_to_floats(&target->rect);
	else if (orderby->sk_strategy == RF_TRUE_DISTANCE_STRATEGY)
	{
		target->slack = position_error(&target->rect);
		target->extent_slack = EXTENT_SLACK;
	}
	else
		rf_unknown_strategy(index, orderby);
}

Datum
rfamily_geometry_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_FLOAT_BOX,
		.extract = geometry_extract,
		.condition = geometry_condition,
		.ordering = geometry_ordering,
	};

	PG_RETURN_POINTER(&keyclass);
}

static bool
key_within(const RfRect *key, const RfRanges *ranges)
{
	bool within = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		within &= key->lo[axis] >= ranges->min.lo[axis] && key->lo[axis] <= ranges->max.lo[axis] &&
				  key->hi[axis] >= ranges->min.hi[axis] && key->hi[axis] <= ranges->max.hi[axis];
	return within;
}

/* A loose operator passes just what an index scan for it returns. */
static Datum
loose_operator(FunctionCallInfo fcinfo, StrategyNumber strategy)
{
	RfCondition condition;
	RfRect key;
	RfKeyState state = geometry_extract(NULL, PG_GETARG_DATUM(0), &key);

	make_condition(&condition, strategy, PG_GETARG_DATUM(1));
	if (state == RF_KEY_REGULAR)
		PG_RETURN_BOOL(key_within(&key, &condition.possible));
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

/*
 * A box that every regular key within a distance of a geometry meets, or NULL if the geometry is
 * empty.  With an odd distance it is the whole plane, so that the function that was called has its
 * say on every row: it refuses a negative one, and takes FLT_MAX for "no distance found".
 */
Datum
rfamily_reach(PG_FUNCTION_ARGS)
{
	RfRect reach;
	RfKeyState state = rf_geometry_extent(PG_GETARG_DATUM(0), &reach);
	double distance = PG_GETARG_FLOAT8(1);
	BOX *box;

	if (state == RF_KEY_IRREGULAR || !(distance >= 0.0 && distance < FLT_MAX))
		reach = rf_rect_everything();
	else if (state == RF_KEY_EMPTY)
		PG_RETURN_NULL();
	else
		reach = rf_rect_grown(&reach, distance / RF_TARGET_SCALE + position_error(&reach) +
										  RF_UNDERFLOW_SLACK);

	box = palloc(sizeof(BOX));
	*box = rf_box_of_rect(&reach);
	PG_RETURN_BOX_P(box);
}
