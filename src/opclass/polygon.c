/*
 * polygon.c
 *	  The operator class for polygon.  The key is the bounding box that the value carries.
 */
#include "postgres.h"

#include "opclass/condition.h"
#include "opclass/least_distance.h"
#include "opclass/polygon.h"

PG_FUNCTION_INFO_V1(rfamily_polygon_keyclass);

RfRect
rf_polygon_box(Datum polygon)
{
	struct varlena *stored = (struct varlena *) DatumGetPointer(polygon);
	struct varlena *head = stored;
	BOX box;

	if (VARATT_IS_EXTERNAL(stored) || VARATT_IS_COMPRESSED(stored))
		head = PG_DETOAST_DATUM_SLICE(polygon, 0, offsetof(POLYGON, p) - VARHDRSZ);

	/* A value with a short header is not aligned. */
	memcpy(&box, VARDATA_ANY(head) + offsetof(POLYGON, boundbox) - VARHDRSZ, sizeof(box));
	if (head != stored)
		pfree(head);
	return rf_rect_of_box(&box);
}

static RfKeyState
polygon_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	return rf_give_key(rf_polygon_box(value), lo, hi);
}

static void
polygon_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	StrategyNumber strategy = scankey->sk_strategy;
	RfRect query;

	if (strategy == RF_CONTAINS_POINT_STRATEGY)
	{
		query = rf_rect_of_point(DatumGetPointP(scankey->sk_argument));
		rf_point_in_polygon(condition, &query);
		return;
	}

	query = rf_polygon_box(scankey->sk_argument);
	condition->nan_may_pass = rf_nan_may_pass(strategy, &query);

	/* Four operators imply the same of the boxes.  The others look at nothing but the boxes. */
	if (rf_compares_all_sides(strategy))
	{
		rf_compare_fuzzily(condition, strategy, &query);
		rf_leave_to_operator(condition);
	}
	else if (!rf_compare_exactly(condition, strategy, &query))
		rf_unknown_strategy(column->index, scankey);
}

/*
 * The distance is 0 up to EPSILON from the polygon on each axis.  Otherwise it is measured to a
 * computed point of an edge, whose error grows with the coordinates and with the edge's length.
 */
static void
polygon_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	const Point *from = DatumGetPointP(orderby->sk_argument);

	rf_order_from_point(ordering, from);
	ordering->slack = 1.5 * EPSILON + 8.0 * rf_margin(fabs(from->x) + fabs(from->y));
	ordering->extent_slack = 8.0 * rf_margin(1.0);
}

/*
 * A computed point within EPSILON of a vertex is replaced by it.  Any other lies in the box, unless
 * it is off its edge by as much, which takes a slope of extent / EPSILON and large coordinates.
 */
static double
polygon_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo,
					   const double *hi)
{
	RfRect box = rf_rect_of(lo, hi);
	const Point *from = DatumGetPointP(orderby->sk_argument);
	RfRect at = rf_rect_of_point(from);
	RfRect surroundings = rf_rect_grown(&box, 2 * EPSILON);
	double magnitude = 0;

	for (int axis = 0; axis < RF_DIMS; axis++)
		magnitude = Max(magnitude, Max(fabs(box.lo[axis]), fabs(box.hi[axis])));
	if (!rf_point_is_finite(from) || rf_rect_meets(&surroundings, &at) ||
		!(rf_margin(magnitude) * (1 + rf_longer_side(&box) / EPSILON) < EPSILON))
		return 0;
	return rf_least_hypot(&box, from);
}

Datum
rfamily_polygon_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_BOX,
		.naxes = 2,
		.is_planar = true,
		.extract = polygon_extract,
		.condition = polygon_condition,
		.ordering = polygon_ordering,
		.least_distance = polygon_least_distance,
	};

	PG_RETURN_POINTER(&keyclass);
}
