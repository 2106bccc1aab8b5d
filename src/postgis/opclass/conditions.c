/*
 * conditions.c
 *	  Turns the operators on geometry into ranges for a key, and into a filter.
 */
#include "postgres.h"

#include <float.h>

#include "opclass/condition.h"
#include "postgis/opclass/conditions.h"
#include "postgis/opclass/distance.h"
#include "postgis/predicate/planar.h"
#include "postgis/predicate/token.h"
#include "postgis/value/serialized.h"
#include "postgis/value/traits.h"

/* GEOS takes an arc for its chords, which fall short of its box by less than this share of it. */
#define CHORD_SLACK 0.01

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
against_reach(RfCondition *condition, const RfRect *reach, bool wholly)
{
	RfRect everything = rf_rect_everything();

	rf_meets(condition, reach);
	condition->empty_may_pass = rf_rect_equal(reach, &everything);
	if (wholly && rf_rect_is_regular(reach) && rf_longer_side(reach) < FLT_MAX)
	{
		RfRect room = rf_rect_grown(reach, CHORD_SLACK * rf_longer_side(reach));

		rf_round_to_floats(&room);
		rf_compare_exactly(condition, RTContainedByStrategyNumber, &room);
	}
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
	if (strategy != RF_MAY_OVERLAP_BOX_STRATEGY && strategy != RF_MAY_BE_IN_BOX_STRATEGY)
		return against_geometry(condition, strategy, argument);
	reach = rf_rect_of_box(DatumGetBoxP(argument));
	against_reach(condition, &reach, strategy == RF_MAY_BE_IN_BOX_STRATEGY);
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

static void
bound_by_distance(const RfColumn *column, const RfPrepared *prepared, RfCondition *condition)
{
	RfRect reach;
	RfKeyState state = rf_argument_extent(prepared, &reach);

	if (rf_reach_from_extent(prepared->argument.value, state, prepared->distance, column->traits,
							 &reach))
		against_reach(condition, &reach, prepared->predicate->boxes == RF_BOX_IS_ALL_NEAR);
	else
		rf_pass_no_regular_key(condition);
}

static void
bound_by_box(const RfPrepared *prepared, RfCondition *condition)
{
	const RfGeometryHead *head = &prepared->argument.head;
	StrategyNumber loose = rf_loose_strategy(prepared->predicate->boxes);
	RfRect box;

	if (likely(rf_argument_extent(prepared, &box) == RF_KEY_REGULAR))
	{
		rf_round_to_floats(&box);
		rf_compare_exactly(condition, loose - RF_LOOSE_STRATEGIES, &box);
	}
	else if (head->is_point && isunordered(head->point.x, head->point.y) &&
			 prepared->predicate->judge != NULL && !prepared->predicate->nan_point_may_pass)
		rf_pass_no_regular_key(condition);
	else
		against_geometry(condition, loose, prepared->argument.value);
}

/* Asked anew each time: a token that was passed round by hand can expire under an open scan. */
static inline RfPrepared *
prepared_of(const ScanKeyData *scankey)
{
	return rf_prepared_of_token(scankey->sk_argument);
}

static RfVerdict
judge_points(const void *scankey, const double *lo, const double *hi)
{
	RfRect rect = rf_rect_of(lo, hi);

	return rf_judge_rectangle(prepared_of(scankey), &rect);
}

/* A line or polygon well inside the argument may yet be degenerate, which its box does not show. */
static RfVerdict
judge_any(const void *scankey, const double *lo, const double *hi)
{
	RfVerdict verdict = judge_points(scankey, lo, hi);

	return verdict == RF_PASSES ? RF_WILL_NOT_FAIL : verdict;
}

static void *
prepare_shape(void *scankey)
{
	return rf_operand_shape(&prepared_of(scankey)->argument) != NULL ? scankey : NULL;
}

/* Does the argument's shape tell more than its box, and does PostGIS fail every row clear of it? */
static bool
shape_can_rule_out(RfTraits rows, const RfPrepared *prepared, StrategyNumber strategy)
{
	const RfPredicate *predicate = prepared->predicate;
	int dimension = rf_highest_dimension(rows);

	/* A row of another SRID must get to PostGIS, which refuses it. */
	if (predicate->judge == NULL || !rf_all_have_srid(rows, prepared->argument.head.srid))
		return false;

	/* A point's box says all but its distance.  PostGIS misjudges that to triangles and curves. */
	if (prepared->argument.head.is_point)
		return predicate->boxes == RF_BOX_IS_NEAR && dimension != RF_NOT_SIMPLE;

	/* The loose operator stands for calls either way round. */
	return (strategy == RF_COLUMN_SECOND_STRATEGY ||
			dimension <= predicate->skippable_dimension[0]) &&
		   (strategy == RF_COLUMN_FIRST_STRATEGY || dimension <= predicate->skippable_dimension[1]);
}

static void
token_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	const RfPrepared *prepared = prepared_of(scankey);
	bool exact = scankey->sk_strategy != RF_MAY_RELATE_STRATEGY;
	const RfCached *cached = prepared->argument.cached;

	start_condition(condition);
	if (rf_measures(prepared->predicate->boxes))
		bound_by_distance(column, prepared, condition);
	else
		bound_by_box(prepared, condition);
	if (exact)
		rf_leave_to_operator(condition);

	if (!shape_can_rule_out(column->traits, prepared, scankey->sk_strategy))
		return;
	rf_leave_to_operator(condition);
	condition->filter = (RfFilter){
		.judge = !exact || rf_only_points(column->traits) ? judge_points : judge_any,
		.prepare = prepare_shape,
		.patience = cached != NULL && cached->is_oversize,
		.state = scankey,
		.is_shape = true,
	};
}

void
rf_geometry_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	StrategyNumber strategy = scankey->sk_strategy;

	if (rf_is_token_strategy(strategy))
		token_condition(column, scankey, condition);
	else if (!box_condition(condition, strategy, scankey->sk_argument))
		rf_unknown_strategy(column->index, scankey);
	else if ((strategy == RTContainsStrategyNumber || strategy == RTContainedByStrategyNumber) &&
			 !rf_limits_satisfiable(condition->certain, RF_DIMS))
		ask_about_empty_argument(scankey, condition);
}
