/*
 * condition.h
 *	  The pieces from which the planar classes build their conditions and orderings.
 *
 * docs/internals/exactness.md derives the margins.
 */
#ifndef RF_CONDITION_H
#define RF_CONDITION_H

#include "access/stratnum.h"
#include "utils/geo_decls.h"

#include "geom/rect.h"
#include "opclass/key_limits.h"

/* Where GiST has no operator, or tells operators apart by more than the stock numbers. */
#define RF_CONTAINS_POINT_STRATEGY RTContainsElemStrategyNumber
#define RF_IN_BOX_STRATEGY 28
#define RF_IN_POLYGON_STRATEGY 48
#define RF_IN_CIRCLE_STRATEGY 68

#define RF_X 0
#define RF_Y 1

/* A box operator whose comparisons have no tolerance.  False if the strategy is none of them. */
extern bool rf_compare_exactly(RfCondition *condition, StrategyNumber strategy,
							   const RfRect *query);

/* The same for one that compares as geo_decls.h does. */
extern bool rf_compare_fuzzily(RfCondition *condition, StrategyNumber strategy,
							   const RfRect *query);

/* A square well inside a finite circle.  It is inside out if the circle is too small for one. */
extern RfRect rf_inscribed_square(const CIRCLE *circle);

/* Orders by the distance from a point, with no slack yet. */
extern void rf_order_from_point(RfOrdering *ordering, const Point *point);

/* Does one of the twelve box operators compare all four coordinates, rather than one side? */
static inline bool
rf_compares_all_sides(StrategyNumber strategy)
{
	return strategy == RTOverlapStrategyNumber || strategy == RTContainsStrategyNumber ||
		   strategy == RTContainedByStrategyNumber || strategy == RTSameStrategyNumber;
}

/* A NaN fails every comparison, but ~= takes it for the same as another. */
static inline bool
rf_nan_may_pass(StrategyNumber strategy, const RfRect *query)
{
	return strategy == RTSameStrategyNumber ? rf_rect_has_nan(query)
											: !rf_compares_all_sides(strategy);
}

static inline RfRect
rf_rect_of_point(const Point *point)
{
	return (RfRect){{point->x, point->y}, {point->x, point->y}};
}

static inline RfRect
rf_rect_of_box(const BOX *box)
{
	return (RfRect){{box->low.x, box->low.y}, {box->high.x, box->high.y}};
}

static inline BOX
rf_box_of_rect(const RfRect *rect)
{
	return (BOX){.high = {rect->hi[RF_X], rect->hi[RF_Y]}, .low = {rect->lo[RF_X], rect->lo[RF_Y]}};
}

static inline RfKeyState
rf_key_state(const RfRect *key)
{
	return rf_rect_is_regular(key) ? RF_KEY_REGULAR : RF_KEY_IRREGULAR;
}

/* For extract. */
static inline RfKeyState
rf_give_key(RfRect key, double *lo, double *hi)
{
	rf_rect_store(&key, lo, hi);
	return rf_key_state(&key);
}

static inline bool
rf_point_is_finite(const Point *point)
{
	return isfinite(point->x) && isfinite(point->y);
}

/* The key meets window on one axis, touching included. */
static inline void
rf_meets_on_axis(RfCondition *condition, const RfRect *window, int axis)
{
	rf_meets_between(condition, axis, window->lo[axis], window->hi[axis]);
}

static inline void
rf_meets(RfCondition *condition, const RfRect *window)
{
	rf_meets_on_axis(condition, window, RF_X);
	rf_meets_on_axis(condition, window, RF_Y);
}

/* Keys inside rect are certain, and no others. */
static inline void
rf_certain_inside(RfCondition *condition, const RfRect *rect)
{
	for (int axis = 0; axis < RF_DIMS; axis++)
		condition->certain[axis] = (RfLimits){rect->lo[axis], INFINITY, -INFINITY, rect->hi[axis]};
}

static inline double
rf_longer_side(const RfRect *rect)
{
	return Max(rect->hi[RF_X] - rect->lo[RF_X], rect->hi[RF_Y] - rect->lo[RF_Y]);
}

/* A negative amount shrinks it. */
static inline RfRect
rf_rect_grown(const RfRect *rect, double amount)
{
	RfRect grown;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		grown.lo[axis] = rect->lo[axis] - amount;
		grown.hi[axis] = rect->hi[axis] + amount;
	}
	return grown;
}

/*
 * For a point and a polygon, of which one is the key and the other has the box query.  The server's
 * crossing count is zero for a point more than EPSILON outside the polygon's box, unless it meets a
 * NaN.  One that comes of subtracting infinite y's makes it count crossings for any x.
 */
static inline void
rf_point_in_polygon(RfCondition *condition, const RfRect *query)
{
	RfRect window = rf_rect_grown(query, EPSILON + rf_margin(EPSILON));

	condition->nan_may_pass = true;
	rf_leave_to_operator(condition);
	if (!rf_rect_is_regular(query))
		return;

	rf_meets_on_axis(condition, &window, RF_Y);
	if (isfinite(query->lo[RF_Y]) && isfinite(query->hi[RF_Y]))
		rf_meets_on_axis(condition, &window, RF_X);
}

#endif /* RF_CONDITION_H */
