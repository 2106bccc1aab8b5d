/*
 * cube_conditions.c
 *	  cube's search operators as conditions on keys.
 *
 * A key is 0 on an axis that its cube lacks, and mostly the operators take it so too.  But they
 * ignore an axis that only the containing cube has, and cubes are equal only if their dimensions
 * are.  They look for a reason to fail, so a comparison with a NaN passes.
 */
#include "postgres.h"

#include "access/stratnum.h"

#include "opclass/cube_conditions.h"
#include "opclass/cube_value.h"
#include "opclass/key_limits.h"

/* The axes on which a row is contained if it is either within the argument or absent. */
typedef struct Optional
{
	uint32 axes;
	RfWideRect argument;
} Optional;

static bool
meets_zero(RfCubeSide side)
{
	return !(rf_cube_lo(side) > 0 || rf_cube_hi(side) < 0);
}

static bool
is_zero(RfCubeSide side)
{
	return side.first == 0 && side.second == 0;
}

/* The test is of the argument's side, for a row that lacks the axis. */
static void
test_further_axes(const RfColumn *column, const RfCube *argument, bool (*passes)(RfCubeSide),
				  RfCondition *condition)
{
	for (int axis = column->naxes; axis < rf_cube_dimensions(argument); axis++)
	{
		if (rf_cubes_may_have(column, axis))
			rf_leave_to_operator(condition);
		else if (!passes(rf_cube_side(argument, axis)))
			rf_pass_no_regular_key(condition);
	}
}

static void
overlaps(const RfColumn *column, const RfCube *argument, RfCondition *condition)
{
	for (int axis = 0; axis < column->naxes; axis++)
	{
		RfCubeSide side = rf_cube_side(argument, axis);

		if (!isnan(side.second))
			rf_meets_between(condition, axis, rf_cube_lo(side), rf_cube_hi(side));
	}
	test_further_axes(column, argument, meets_zero, condition);
	if (rf_cubes_may_exceed_keys(column))
		rf_leave_to_operator(condition);
}

static void
contains(const RfColumn *column, const RfCube *argument, RfCondition *condition)
{
	for (int axis = 0; axis < Min(column->naxes, rf_cube_dimensions(argument)); axis++)
	{
		RfCubeSide side = rf_cube_side(argument, axis);

		if (!isnan(side.second))
			rf_meets_between(condition, axis, rf_cube_hi(side), rf_cube_lo(side));

		/* A NaN fails only where the row lacks the axis. */
		if (isunordered(side.first, side.second) && rf_cubes_may_lack(column, axis))
			rf_leave_to_operator(condition);
	}
	test_further_axes(column, argument, is_zero, condition);
}

/* The limits reach from the argument to 0.  This rules out what lies between. */
static RfVerdict
judge_optional(const void *state, const double *lo, const double *hi)
{
	const Optional *optional = state;

	for (int axis = 0; optional->axes >> axis != 0; axis++)
		if ((optional->axes >> axis & 1) && (lo[axis] > 0 || hi[axis] < 0) &&
			(lo[axis] > optional->argument.hi[axis] || hi[axis] < optional->argument.lo[axis]))
			return RF_FAILS;
	return RF_IN_DOUBT;
}

static void
within_or_absent(RfCondition *condition, int axis, double lo, double hi)
{
	Optional *optional;

	if (condition->filter.judge == NULL)
		condition->filter = (RfFilter){
			.judge = judge_optional, .state = palloc0(sizeof(Optional)), .is_quick = true};
	optional = condition->filter.state;
	optional->axes |= 1U << axis;
	optional->argument.lo[axis] = lo;
	optional->argument.hi[axis] = hi;
	rf_at_least(condition, RF_LO, axis, Min(lo, 0), lo);
	rf_at_most(condition, RF_HI, axis, Max(hi, 0), hi);
}

static void
is_contained(const RfColumn *column, const RfCube *argument, RfCondition *condition)
{
	for (int axis = 0; axis < column->naxes && rf_cubes_may_have(column, axis); axis++)
	{
		RfCubeSide side = rf_cube_side(argument, axis);
		double lo = rf_cube_lo(side);
		double hi = rf_cube_hi(side);

		if (rf_cubes_may_lack(column, axis) && !meets_zero(side))
			within_or_absent(condition, axis, lo, hi);
		else if (!isnan(side.second))
		{
			rf_at_least(condition, RF_LO, axis, lo, lo);
			rf_at_most(condition, RF_HI, axis, hi, hi);
		}
	}
	if (rf_cubes_may_exceed_keys(column))
		rf_leave_to_operator(condition);
}

static void
equals(const RfColumn *column, const RfCube *argument, RfCondition *condition)
{
	int dimensions = rf_cube_dimensions(argument);
	uint32 occurring = column->traits.types & ~RF_CUBE_NOT_CANONICAL;

	for (int axis = 0; axis < column->naxes; axis++)
	{
		RfCubeSide side = rf_cube_side(argument, axis);
		double lo = rf_cube_lo(side);
		double hi = rf_cube_hi(side);

		if (isnan(side.second))
			continue;
		rf_meets_between(condition, axis, hi, lo);
		rf_at_least(condition, RF_LO, axis, lo, lo);
		rf_at_most(condition, RF_HI, axis, hi, hi);
	}
	if (!(occurring & RF_CUBE_TRAIT(dimensions)))
		rf_pass_no_regular_key(condition);
	else if (occurring != RF_CUBE_TRAIT(dimensions) || dimensions > column->naxes)
		rf_leave_to_operator(condition);
}

void
rf_cube_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	const RfCube *argument = rf_cube_of(scankey->sk_argument);

	condition->nan_may_pass = true;
	switch (scankey->sk_strategy)
	{
		case RTOverlapStrategyNumber:
			overlaps(column, argument, condition);
			break;
		case RTSameStrategyNumber:
			equals(column, argument, condition);
			break;
		case RTContainsStrategyNumber:
		case RTOldContainsStrategyNumber:
			contains(column, argument, condition);
			break;
		case RTContainedByStrategyNumber:
		case RTOldContainedByStrategyNumber:
			is_contained(column, argument, condition);
			break;
		default:
			rf_unknown_strategy(column->index, scankey);
	}
}
