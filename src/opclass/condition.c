/*
 * condition.c
 *	  The twelve relations between two boxes, as ranges of the key's coordinates.
 *
 * box, point and circle compare with a tolerance, polygon and PostGIS without.  One table of
 * comparisons serves both, and is inlined into a function for each.
 */
#include "postgres.h"

#include "opclass/condition.h"

/*
 * FPge(x, limit) and FPlt(x, limit) round x + EPSILON, so they change their answer at an x that is
 * only near limit - EPSILON.  These two lie on either side of it.
 */
static inline double
before_threshold(double limit)
{
	return limit - (EPSILON + rf_margin(fabs(limit) + EPSILON));
}

static inline double
after_threshold(double limit)
{
	return limit - Max(EPSILON - rf_margin(fabs(limit) + EPSILON), 0.0);
}

static pg_attribute_always_inline void
less_or_equal(RfCondition *condition, bool fuzzy, RfSide side, int axis, double limit)
{
	double max = fuzzy ? limit + EPSILON : limit;

	rf_at_most(condition, side, axis, max, max);
}

static pg_attribute_always_inline void
greater_or_equal(RfCondition *condition, bool fuzzy, RfSide side, int axis, double limit)
{
	if (fuzzy)
		rf_at_least(condition, side, axis, before_threshold(limit), after_threshold(limit));
	else
		rf_at_least(condition, side, axis, limit, limit);
}

static void
less(RfCondition *condition, bool fuzzy, RfSide side, int axis, double limit)
{
	double possible = rf_just_below(fuzzy ? after_threshold(limit) : limit);
	double certain = fuzzy ? Min(before_threshold(limit), possible) : possible;

	rf_at_most(condition, side, axis, possible, certain);
}

static void
greater(RfCondition *condition, bool fuzzy, RfSide side, int axis, double limit)
{
	double min = rf_just_above(fuzzy ? limit + EPSILON : limit);

	rf_at_least(condition, side, axis, min, min);
}

/* FPeq rounds the difference, and is the same on both sides. */
static pg_attribute_always_inline void
equal_to(RfCondition *condition, bool fuzzy, RfSide side, int axis, double limit)
{
	greater_or_equal(condition, fuzzy, side, axis, limit);
	if (fuzzy)
		rf_at_most(condition, side, axis, -before_threshold(-limit), -after_threshold(-limit));
	else
		rf_at_most(condition, side, axis, limit, limit);
}

static pg_attribute_always_inline void
overlaps(RfCondition *condition, bool fuzzy, const RfRect *query, int axis)
{
	less_or_equal(condition, fuzzy, RF_LO, axis, query->hi[axis]);
	greater_or_equal(condition, fuzzy, RF_HI, axis, query->lo[axis]);
}

static pg_attribute_always_inline void
contains(RfCondition *condition, bool fuzzy, const RfRect *query, int axis)
{
	less_or_equal(condition, fuzzy, RF_LO, axis, query->lo[axis]);
	greater_or_equal(condition, fuzzy, RF_HI, axis, query->hi[axis]);
}

static pg_attribute_always_inline void
is_contained(RfCondition *condition, bool fuzzy, const RfRect *query, int axis)
{
	greater_or_equal(condition, fuzzy, RF_LO, axis, query->lo[axis]);
	less_or_equal(condition, fuzzy, RF_HI, axis, query->hi[axis]);
}

static pg_attribute_always_inline void
is_same(RfCondition *condition, bool fuzzy, const RfRect *query, int axis)
{
	equal_to(condition, fuzzy, RF_LO, axis, query->lo[axis]);
	equal_to(condition, fuzzy, RF_HI, axis, query->hi[axis]);
}

static pg_attribute_always_inline bool
compare(RfCondition *condition, bool fuzzy, StrategyNumber strategy, const RfRect *query)
{
	switch (strategy)
	{
		case RTOverlapStrategyNumber:
			overlaps(condition, fuzzy, query, RF_X);
			overlaps(condition, fuzzy, query, RF_Y);
			return true;
		case RTContainsStrategyNumber:
			contains(condition, fuzzy, query, RF_X);
			contains(condition, fuzzy, query, RF_Y);
			return true;
		case RTContainedByStrategyNumber:
			is_contained(condition, fuzzy, query, RF_X);
			is_contained(condition, fuzzy, query, RF_Y);
			return true;
		case RTSameStrategyNumber:
			is_same(condition, fuzzy, query, RF_X);
			is_same(condition, fuzzy, query, RF_Y);
			return true;
		case RTLeftStrategyNumber:
			less(condition, fuzzy, RF_HI, RF_X, query->lo[RF_X]);
			return true;
		case RTBelowStrategyNumber:
			less(condition, fuzzy, RF_HI, RF_Y, query->lo[RF_Y]);
			return true;
		case RTRightStrategyNumber:
			greater(condition, fuzzy, RF_LO, RF_X, query->hi[RF_X]);
			return true;
		case RTAboveStrategyNumber:
			greater(condition, fuzzy, RF_LO, RF_Y, query->hi[RF_Y]);
			return true;
		case RTOverLeftStrategyNumber:
			less_or_equal(condition, fuzzy, RF_HI, RF_X, query->hi[RF_X]);
			return true;
		case RTOverBelowStrategyNumber:
			less_or_equal(condition, fuzzy, RF_HI, RF_Y, query->hi[RF_Y]);
			return true;
		case RTOverRightStrategyNumber:
			greater_or_equal(condition, fuzzy, RF_LO, RF_X, query->lo[RF_X]);
			return true;
		case RTOverAboveStrategyNumber:
			greater_or_equal(condition, fuzzy, RF_LO, RF_Y, query->lo[RF_Y]);
			return true;
		default:
			return false;
	}
}

bool
rf_compare_exactly(RfCondition *condition, StrategyNumber strategy, const RfRect *query)
{
	return compare(condition, false, strategy, query);
}

bool
rf_compare_fuzzily(RfCondition *condition, StrategyNumber strategy, const RfRect *query)
{
	return compare(condition, true, strategy, query);
}

RfRect
rf_inscribed_square(const CIRCLE *circle)
{
	RfRect centre = rf_rect_of_point(&circle->center);
	double rounding = rf_margin(fabs(circle->center.x) + fabs(circle->center.y)) + DBL_MIN;
	double half_side = 0.707 * circle->radius - rounding; /* under the square root of a half */

	return half_side > 0.0 ? rf_rect_grown(&centre, half_side) : rf_rect_empty();
}

void
rf_order_from_point(RfOrdering *ordering, const Point *point)
{
	RfRect from = rf_point_is_finite(point) ? rf_rect_of_point(point) : rf_rect_everything();

	rf_rect_store(&from, ordering->from.lo, ordering->from.hi);
	ordering->scale = RF_TARGET_SCALE;
}
