/*
 * point.c
 *	  The operator class for point.  The key is the value itself.
 */
#include "postgres.h"

#include "utils/float.h"

#include "opclass/condition.h"
#include "opclass/least_distance.h"
#include "opclass/polygon.h"

PG_FUNCTION_INFO_V1(rfamily_point_keyclass);

#define SAFE_TO_SQUARE 1e140

/* Preparing a polygon costs about as much as so many calls of the operator. */
#define POLYGON_PATIENCE 8

static RfKeyState
point_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	return rf_give_key(rf_rect_of_point(DatumGetPointP(value)), lo, hi);
}

/* Squares stand for the operator's HYPOT, with room for the roundings of both. */
static RfVerdict
judge_by_circle(const void *state, const double *lo, const double *hi)
{
	RfRect rect = rf_rect_of(lo, hi);
	const CIRCLE *circle = state;
	RfRect centre = rf_rect_of_point(&circle->center);
	double limit = circle->radius * circle->radius;
	double nearest = 0;
	double farthest = 0;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double below = centre.lo[axis] - rect.lo[axis];
		double above = rect.hi[axis] - centre.lo[axis];
		double near = Min(Min(below, above), 0.0);
		double far = Max(below, above);

		nearest += near * near;
		farthest += far * far;
	}
	if (farthest < limit - 16 * rf_margin(limit))
		return RF_PASSES;
	return nearest > limit + 16 * rf_margin(limit) ? RF_FAILS : RF_IN_DOUBT;
}

static RfVerdict
judge_by_polygon(const void *shape, const double *lo, const double *hi)
{
	RfRect rect = rf_rect_of(lo, hi);

	return rf_shape_locate(shape, &rect);
}

static void *
prepare_polygon(void *argument)
{
	const POLYGON *polygon = DatumGetPolygonP(PointerGetDatum(argument));

	return rf_shape_of_polygon(polygon->p, polygon->npts);
}

static void
in_circle(RfCondition *condition, CIRCLE *circle)
{
	RfRect centre = rf_rect_of_point(&circle->center);
	RfRect rect;

	/* HYPOT(Infinity, NaN) is Infinity, so an infinite circle holds even some points with a NaN. */
	condition->nan_may_pass = circle->radius == INFINITY;
	if (circle->radius == INFINITY)
		rf_leave_to_operator(condition);
	else if (circle->radius >= 0.0 && rf_point_is_finite(&circle->center))
	{
		rect = rf_rect_grown(&centre, circle->radius + rf_margin(circle->radius));
		rf_meets(condition, &rect);
		rect = rf_inscribed_square(circle);
		rf_certain_inside(condition, &rect);
		if (circle->radius > 1 / SAFE_TO_SQUARE && circle->radius < SAFE_TO_SQUARE)
			condition->filter =
				(RfFilter){.judge = judge_by_circle, .state = circle, .is_shape = true};
	}
	else
		rf_pass_no_regular_key(condition);
}

/* Points compare as boxes with no extent do. */
static bool
against_point(RfCondition *condition, StrategyNumber strategy, const Point *point)
{
	RfRect query = rf_rect_of_point(point);

	if (strategy == RTOldBelowStrategyNumber)
		strategy = RTBelowStrategyNumber;
	else if (strategy == RTOldAboveStrategyNumber)
		strategy = RTAboveStrategyNumber;

	condition->nan_may_pass = rf_nan_may_pass(strategy, &query);
	return rf_compare_fuzzily(condition, strategy, &query);
}

static void
point_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	Datum argument = scankey->sk_argument;
	RfRect query;

	switch (scankey->sk_strategy)
	{
		case RF_IN_BOX_STRATEGY:
			query = rf_rect_of_box(DatumGetBoxP(argument));
			rf_meets(condition, &query);
			break;
		case RF_IN_POLYGON_STRATEGY:
			query = rf_polygon_box(argument);
			rf_point_in_polygon(condition, &query);
			condition->filter = (RfFilter){judge_by_polygon, prepare_polygon, POLYGON_PATIENCE,
										   DatumGetPointer(argument), .is_shape = true};
			break;
		case RF_IN_CIRCLE_STRATEGY:
			in_circle(condition, DatumGetCircleP(argument));
			break;
		default:
			if (!against_point(condition, scankey->sk_strategy, DatumGetPointP(argument)))
				rf_unknown_strategy(column->index, scankey);
	}
}

static void
point_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	rf_order_from_point(ordering, DatumGetPointP(orderby->sk_argument));
}

static double
point_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo,
					 const double *hi)
{
	RfRect box = rf_rect_of(lo, hi);

	return rf_least_hypot(&box, DatumGetPointP(orderby->sk_argument));
}

static Datum
point_restore(const RfColumn *column, const double *lo, const double *hi, RfValueSpace *space)
{
	*(Point *) space = (Point){lo[RF_X], lo[RF_Y]};
	return PointerGetDatum(space);
}

static double
point_key_distance(const RfColumn *column, ScanKey orderby, const double *lo, const double *hi)
{
	const Point *from = DatumGetPointP(orderby->sk_argument);

	return HYPOT(float8_mi(lo[RF_X], from->x), float8_mi(lo[RF_Y], from->y));
}

Datum
rfamily_point_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_POINT,
		.naxes = 2,
		.is_planar = true,
		.extract = point_extract,
		.condition = point_condition,
		.ordering = point_ordering,
		.least_distance = point_least_distance,
		.restore = point_restore,
		.value_size = sizeof(Point),
		.distance = point_key_distance,
	};

	PG_RETURN_POINTER(&keyclass);
}
