/*
 * distance.c
 *	  Bounds for ORDER BY <-> and <#>, and the reach of ST_DWithin.
 */
#include "postgres.h"

#include "access/detoast.h"

#include "geom/kernel.h"
#include "opclass/condition.h"
#include "postgis/opclass/distance.h"
#include "postgis/opclass/geometry.h"
#include "postgis/value/serialized.h"
#include "postgis/value/traits.h"

/* To measure the distance to a larger argument twice would cost more than ties are likely to. */
#define SMALL_ARGUMENT 512

/* What rf_geometry_least_distance needs to know of the argument. */
typedef struct Argument
{
	RfKeyState state;
	RfRect reach; /* a key that does not meet this is at a distance of NULL */
	int32 srid;
	bool measures_points; /* is a key of one point worth measuring, and as far as its row? */
} Argument;

static double
position_error(const RfRect *extent)
{
	double error = 0.0;

	for (int axis = 0; axis < RF_DIMS; axis++)
		error += rf_position_error(extent->lo[axis], extent->hi[axis]);
	return error;
}

/*
 * PostGIS finds no distance from a point that is not finite, except that it takes the point to be
 * on a polygon's edge that is level with its finite coordinate, or on any slanting line if both
 * are infinite.  With a NaN for y it is also on any straight arc of a curved polygon.
 */
static RfRect
reach_of_irregular(Datum geometry, RfTraits rows)
{
	RfRect reach = rf_rect_everything();
	Point point;

	if (!rf_geometry_point(geometry, &point) || rf_point_is_finite(&point) ||
		(isinf(point.x) && isinf(point.y)) || (isnan(point.y) && rf_may_have_curved_areas(rows)))
		return reach;
	if (isfinite(point.x))
		reach.lo[RF_X] = reach.hi[RF_X] = point.x;
	else if (isfinite(point.y))
		reach.lo[RF_Y] = reach.hi[RF_Y] = point.y;
	else
		reach = rf_rect_filled(NAN, NAN);
	return reach;
}

/*
 * With an odd distance the reach is the whole plane, so that the function that was called has its
 * say on every row: it refuses a negative one, and takes FLT_MAX for "no distance found".
 */
bool
rf_reach_from_extent(Datum geometry, RfKeyState state, double distance, RfTraits rows,
					 RfRect *reach)
{
	if (isnan(distance))
		return false;
	if (distance < 0.0 || distance >= FLT_MAX)
		*reach = rf_rect_everything();
	else if (state == RF_KEY_EMPTY)
		return false;
	else if (state == RF_KEY_IRREGULAR)
		*reach = reach_of_irregular(geometry, rows);
	else
		*reach = rf_rect_grown(reach, distance / RF_TARGET_SCALE + position_error(reach) +
										  RF_UNDERFLOW_SLACK);
	return true;
}

/*
 * A key of one point may be that of a collapsed line or area.  PostGIS measures from an edge to
 * those by other routines than to a point, which round otherwise.  From a point they all agree.
 */
static bool
measures_as_to_point(const RfGeometryHead *argument, RfTraits rows)
{
	return rf_highest_dimension(rows) == 0 ||
		   rf_highest_dimension(rf_traits_of_type(argument->type, argument->srid)) == 0;
}

void
rf_geometry_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	bool by_boxes = orderby->sk_strategy == RF_BOX_DISTANCE_STRATEGY;
	Argument *argument = palloc(sizeof(Argument));
	RfRect from;
	RfGeometryHead head;

	if (!by_boxes && orderby->sk_strategy != RF_TRUE_DISTANCE_STRATEGY)
		rf_unknown_strategy(column->index, orderby);

	/* To an empty geometry, <#> is FLT_MAX and <-> is NULL. */
	*ordering = (RfOrdering){
		.scale = RF_TARGET_SCALE,
		.empty_bound = by_boxes ? FLT_MAX : NAN,
		.nan_means_null = !by_boxes,
		.argument = argument,
	};
	rf_geometry_head(orderby->sk_argument, &head);
	*argument = (Argument){
		.state = rf_geometry_extent(orderby->sk_argument, &from),
		.reach = rf_rect_everything(),
		.srid = head.srid,
		.measures_points = measures_as_to_point(&head, column->traits) &&
						   toast_raw_datum_size(orderby->sk_argument) <= SMALL_ARGUMENT,
	};

	if (argument->state != RF_KEY_REGULAR)
	{
		from = rf_rect_everything();
		argument->reach = argument->state == RF_KEY_EMPTY
							  ? rf_rect_filled(NAN, NAN)
							  : reach_of_irregular(orderby->sk_argument, column->traits);
	}
	else if (by_boxes)
		rf_round_to_floats(&from);
	else
	{
		ordering->slack = position_error(&from);
		ordering->extent_slack = RF_EXTENT_SLACK;
	}
	rf_rect_store(&from, ordering->from.lo, ordering->from.hi);
}

/* Asking PostGIS is the only way to round as its own build does. */
static double
distance_from_point(ScanKey orderby, const Argument *argument, double x, double y)
{
	RfValueSpace space;

	return rf_operator_distance(orderby, rf_make_point_geometry(&space, x, y, argument->srid));
}

/* The distance between boxes only grows as one of them shrinks, rounding and all. */
static double
least_box_distance(ScanKey orderby, const RfOrdering *ordering, const RfRect *box)
{
	const Argument *argument = ordering->argument;
	const RfWideRect *to = &ordering->from;
	double x = Max(box->lo[RF_X], Min(to->lo[RF_X], box->hi[RF_X]));
	double y = Max(box->lo[RF_Y], Min(to->lo[RF_Y], box->hi[RF_Y]));

	if (argument->state == RF_KEY_IRREGULAR)
		return 0;
	return distance_from_point(orderby, argument, x, y);
}

/*
 * The distance to an edge can round to less than that to its box.  So there is a bound without
 * slack only for a box that is a single point.
 */
double
rf_geometry_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo,
						   const double *hi)
{
	RfRect box = rf_rect_of(lo, hi);
	const Argument *argument = ordering->argument;

	if (orderby->sk_strategy == RF_BOX_DISTANCE_STRATEGY)
		return least_box_distance(orderby, ordering, &box);
	if (!rf_rect_meets(&box, &argument->reach))
		return NAN;
	if (argument->state != RF_KEY_REGULAR || !argument->measures_points ||
		box.lo[RF_X] != box.hi[RF_X] || box.lo[RF_Y] != box.hi[RF_Y])
		return 0;
	return distance_from_point(orderby, argument, box.lo[RF_X], box.lo[RF_Y]);
}
