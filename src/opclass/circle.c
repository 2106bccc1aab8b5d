/*
 * circle.c
 *	  The operator class for circle.
 *
 * The operators round by the size of the radius, which no condition on a key's coordinates can
 * allow for: a circle of radius 1e17 may pass close to the origin.  So the key is the bounding box
 * with a pad of its own, a few roundings wide.
 */
#include "postgres.h"

#include "opclass/condition.h"

PG_FUNCTION_INFO_V1(rfamily_circle_keyclass);

/* As the operators compute it. */
static RfRect
bounding_box(const CIRCLE *circle)
{
	RfRect centre = rf_rect_of_point(&circle->center);

	return rf_rect_grown(&centre, circle->radius);
}

static double
pad(const CIRCLE *circle)
{
	return 2.0 * rf_margin(Max(fabs(circle->center.x), fabs(circle->center.y)) +
						   fabs(circle->radius) + DBL_MIN);
}

static bool
circle_is_finite(const CIRCLE *circle)
{
	return rf_point_is_finite(&circle->center) && isfinite(circle->radius);
}

static RfKeyState
circle_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	const CIRCLE *circle = DatumGetCircleP(value);
	RfRect key = bounding_box(circle);

	key = rf_rect_grown(&key, pad(circle));

	/* Unlike other circles with a NaN in their box, an infinite one can pass a finite query. */
	if (circle->radius < 0.0 || (circle->radius == INFINITY && rf_rect_has_nan(&key)))
		key = rf_rect_empty();
	return rf_give_key(key, lo, hi);
}

/* For the operators that measure from centre to centre.  Each implies the same of the boxes. */
static void
by_centres(RfCondition *condition, StrategyNumber strategy, const CIRCLE *query)
{
	double tolerance = strategy == RTSameStrategyNumber ? 2.0 * EPSILON : EPSILON;
	double reach = tolerance + 16.0 * rf_margin(tolerance) + 4.0 * pad(query);
	RfRect box = bounding_box(query);
	RfRect outer = rf_rect_grown(&box, reach);
	RfRect inner = rf_rect_grown(&box, -reach);

	rf_leave_to_operator(condition);
	if (!circle_is_finite(query) || !isfinite(box.hi[RF_X] - box.lo[RF_X]) ||
		!isfinite(box.hi[RF_Y] - box.lo[RF_Y]))
	{
		condition->nan_may_pass = true;
		return;
	}

	if (strategy == RTContainsStrategyNumber || strategy == RTSameStrategyNumber)
		rf_compare_exactly(condition, RTContainsStrategyNumber, &inner);
	if (strategy == RTContainedByStrategyNumber || strategy == RTSameStrategyNumber)
		rf_compare_exactly(condition, RTContainedByStrategyNumber, &outer);
	if (strategy == RTOverlapStrategyNumber)
		rf_meets(condition, &outer);

	if (strategy == RTOverlapStrategyNumber || strategy == RTContainedByStrategyNumber)
	{
		RfRect square = rf_inscribed_square(query);

		rf_certain_inside(condition, &square);
	}
}

/*
 * The other operators compare one side of the bounding boxes.  A key that is on the right side of
 * the limit with its pad is so without.  But only one that is wholly on the wrong side must fail.
 */
static bool
by_sides(RfCondition *condition, StrategyNumber strategy, const CIRCLE *query)
{
	RfRect box = bounding_box(query);
	RfLimits *possible = condition->possible;

	condition->nan_may_pass = true;
	if (!rf_compare_fuzzily(condition, strategy, &box))
		return false;
	if (!rf_limits_satisfiable(possible, RF_DIMS))
		return true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		possible[axis] =
			(RfLimits){-INFINITY, possible[axis].max_hi, possible[axis].min_lo, INFINITY};
	return true;
}

static void
contains_point(RfCondition *condition, const Point *point)
{
	RfRect query = rf_rect_of_point(point);

	rf_leave_to_operator(condition);
	if (rf_point_is_finite(point))
		rf_meets(condition, &query);
}

static void
circle_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	StrategyNumber strategy = scankey->sk_strategy;

	condition->inside_out_may_pass = true;
	if (strategy == RF_CONTAINS_POINT_STRATEGY)
		contains_point(condition, DatumGetPointP(scankey->sk_argument));
	else if (rf_compares_all_sides(strategy))
		by_centres(condition, strategy, DatumGetCircleP(scankey->sk_argument));
	else if (!by_sides(condition, strategy, DatumGetCircleP(scankey->sk_argument)))
		rf_unknown_strategy(column->index, scankey);
}

/* The keys' pads are all the slack that is needed. */
static void
circle_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	rf_order_from_point(ordering, DatumGetPointP(orderby->sk_argument));
}

Datum
rfamily_circle_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_BOX,
		.naxes = 2,
		.is_planar = true,
		.extract = circle_extract,
		.condition = circle_condition,
		.ordering = circle_ordering,
	};

	PG_RETURN_POINTER(&keyclass);
}
