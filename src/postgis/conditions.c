/*
 * conditions.c
 *	  Turns the operators on geometry into ranges for a key, and into a filter.
 */
#include "postgres.h"

#include "opclass/condition.h"
#include "postgis/conditions.h"
#include "postgis/distance.h"
#include "postgis/relation.h"
#include "postgis/serialized.h"
#include "postgis/traits.h"

/* Rounds the sides of a box that are numbers, and gives the others those of instead. */
static RfRect
without_nans(const RfRect *box, RfRect instead)
{
	RfRect rounded = *box;

	rf_round_to_floats(&rounded);
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		if (!isnan(box->lo[axis]))
			instead.lo[axis] = rounded.lo[axis];
		if (!isnan(box->hi[axis]))
			instead.hi[axis] = rounded.hi[axis];
	}
	return instead;
}

/*
 * &&, ~ and @ look for a side that rules the pair out, and a NaN never does.  The functions begin
 * with the same test.  The other operators look for sides that agree, and a NaN never does that.
 */
static bool
against_nan_box(RfCondition *condition, StrategyNumber strategy, const RfRect *box)
{
	RfRect instead = rf_rect_filled(NAN, NAN);
	RfRect query;

	if (strategy == RTOverlapStrategyNumber || strategy == RTContainedByStrategyNumber)
		instead = rf_rect_everything();
	else if (strategy == RTContainsStrategyNumber)
		instead = rf_rect_empty();
	query = without_nans(box, instead);
	return rf_compare_exactly(condition, strategy, &query);
}

static bool
box_operator_against_nan(RfCondition *condition, StrategyNumber strategy, const RfRect *box)
{
	/* To these operators, a box that starts with a NaN is empty, and inside any other. */
	if (!isnan(box->lo[RF_X]) || strategy == RTContainedByStrategyNumber)
	{
		if (!against_nan_box(condition, strategy, box))
			return false;
	}
	else if (strategy != RTContainsStrategyNumber)
		rf_pass_no_regular_key(condition);
	rf_leave_to_operator(condition);
	return true;
}

static bool
function_against_nan(RfCondition *condition, StrategyNumber strategy, Datum geometry,
					 const RfRect *box)
{
	Point point;

	/*
	 * A point with a NaN meets nothing, though GEOS may say that it covers or is covered.  A line
	 * with one still has its other edges.
	 */
	if (strategy != RTOverlapStrategyNumber || !rf_geometry_point(geometry, &point) ||
		!isunordered(point.x, point.y))
		return against_nan_box(condition, strategy, box);
	rf_pass_no_regular_key(condition);
	return true;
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

	if (state == RF_KEY_IRREGULAR)
	{
		condition->empty_may_pass |= strategy == RTSameStrategyNumber;
		return loose ? function_against_nan(condition, strategy, geometry, &query)
					 : box_operator_against_nan(condition, strategy, &query);
	}
	if (condition->empty_may_pass)
		rf_leave_to_operator(condition);
	else
	{
		rf_pass_no_regular_key(condition);
		condition->empty_may_pass = strategy == RTSameStrategyNumber;
	}
	return true;
}

static void
against_reach(RfCondition *condition, const RfRect *reach)
{
	RfRect everything = rf_rect_everything();

	rf_meets(condition, reach);
	condition->empty_may_pass = rf_rect_equal(reach, &everything);
}

static inline void
start_condition(RfCondition *condition)
{
	/* Every irregular geometry has an inside-out key, and PostGIS decides on it. */
	condition->inside_out_may_pass = true;
}

static bool
box_condition(RfCondition *condition, StrategyNumber strategy, Datum argument)
{
	RfRect reach;

	start_condition(condition);
	if (strategy != RF_MAY_OVERLAP_BOX_STRATEGY)
		return against_geometry(condition, strategy, argument);
	reach = rf_rect_of_box(DatumGetBoxP(argument));
	against_reach(condition, &reach);
	return true;
}

/*
 * Whether every regular geometry passes ~ or @ against an empty one, or none does, depends on the
 * version of PostGIS.  Any one will tell.
 */
static void
ask_about_empty_argument(ScanKey scankey, RfCondition *condition)
{
	double space[RF_POINT_GEOMETRY_SIZE / sizeof(double)];
	RfRect box;

	if (rf_geometry_box(scankey->sk_argument, &box) == RF_KEY_EMPTY &&
		!DatumGetBool(FunctionCall2(&scankey->sk_func, rf_make_point_geometry(space, 0, 0, 0),
									scankey->sk_argument)))
		rf_pass_no_regular_key(condition);
}

/* How the boxes must lie for a relation other than RF_DWITHIN to hold. */
static StrategyNumber
box_strategy(RfRelationKind kind)
{
	if (kind == RF_INTERSECTS)
		return RTOverlapStrategyNumber;
	return rf_row_is_outer(kind) ? RTContainsStrategyNumber : RTContainedByStrategyNumber;
}

static void
bound_relation(const RfColumn *column, const RfRelation *relation, RfCondition *condition)
{
	const RfGeometryHead *head = &relation->argument.head;
	RfRelationKind kind = relation->kind;
	RfRect box;
	RfKeyState state = rf_relation_extent(relation, &box);

	if (kind == RF_DWITHIN)
	{
		if (rf_reach_from_extent(relation->argument.value, state, relation->distance,
								 column->traits, &box))
			against_reach(condition, &box);
		else
			rf_pass_no_regular_key(condition);
	}
	else if (likely(state == RF_KEY_REGULAR))
	{
		rf_round_to_floats(&box);
		rf_compare_exactly(condition, box_strategy(kind), &box);
	}
	else if (head->is_point && isunordered(head->point.x, head->point.y) && kind != RF_COVERS &&
			 kind != RF_COVERED_BY)
		rf_pass_no_regular_key(condition);
	else
		against_geometry(condition, RF_LOOSE_STRATEGIES + box_strategy(kind),
						 relation->argument.value);
}

/* Asked anew each time: a token that was passed round by hand can expire under an open scan. */
static inline RfRelation *
relation_of(const ScanKeyData *scankey)
{
	return rf_relation_of_token(scankey->sk_argument);
}

static RfVerdict
judge_points(const void *scankey, const double *lo, const double *hi)
{
	RfRect rect = rf_rect_of(lo, hi);

	return rf_relation_verdict(relation_of(scankey), &rect);
}

/* A line or polygon well inside the argument may yet be degenerate, which its box does not show. */
static RfVerdict
judge_any(const void *scankey, const double *lo, const double *hi)
{
	RfVerdict verdict = judge_points(scankey, lo, hi);

	return verdict == RF_PASSES ? RF_WILL_NOT_FAIL : verdict;
}

static void *
prepare_relation(void *scankey)
{
	return rf_relation_prepare(relation_of(scankey)) ? scankey : NULL;
}

/*
 * Does PostGIS fail every row whose box is clear of the argument?  A polygon's box leaves out its
 * holes, which may stray.  ST_DWithin misjudges triangles, and may find that distant edges on one
 * line cross.  ST_CoveredBy passes a collapsed line or ring anywhere in the argument's box.
 */
static bool
boxes_can_rule_out(RfTraits traits, const RfRelation *relation, StrategyNumber strategy)
{
	int dimension = rf_highest_dimension(traits);

	if (relation->kind == RF_DWITHIN)
		return relation->argument.head.is_point ? dimension != RF_NOT_SIMPLE : dimension == 0;
	if (relation->kind == RF_COVERED_BY && strategy != RF_COLUMN_SECOND_STRATEGY)
		return dimension == 0;
	return relation->kind != RF_INTERSECTS || dimension < 2;
}

static void
relation_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	const RfRelation *relation = relation_of(scankey);
	bool exact = scankey->sk_strategy != RF_MAY_RELATE_STRATEGY;
	const RfGeometryHead *head = &relation->argument.head;
	const RfCached *cached = relation->argument.cached;

	start_condition(condition);
	bound_relation(column, relation, condition);
	if (exact)
		rf_leave_to_operator(condition);

	/* A row of another SRID must get to PostGIS, which refuses it.  A point's box says it all. */
	if (!rf_all_have_srid(column->traits, head->srid) ||
		(head->is_point && relation->kind != RF_DWITHIN) ||
		!boxes_can_rule_out(column->traits, relation, scankey->sk_strategy))
		return;
	rf_leave_to_operator(condition);
	condition->filter = (RfFilter){
		.judge = !exact || rf_only_points(column->traits) ? judge_points : judge_any,
		.prepare = prepare_relation,
		.patience = cached != NULL && cached->is_oversize,
		.state = scankey,
		.is_shape = true,
	};
}

void
rf_geometry_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	StrategyNumber strategy = scankey->sk_strategy;

	if (rf_is_relation_strategy(strategy))
		relation_condition(column, scankey, condition);
	else if (!box_condition(condition, strategy, scankey->sk_argument))
		rf_unknown_strategy(column->index, scankey);
	else if ((strategy == RTContainsStrategyNumber || strategy == RTContainedByStrategyNumber) &&
			 !rf_limits_satisfiable(condition->certain, RF_DIMS))
		ask_about_empty_argument(scankey, condition);
}
