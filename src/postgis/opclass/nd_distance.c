/*
 * nd_distance.c
 *	  Bounds for ORDER BY <<->> and |=|, and the reach of ST_3DDWithin.
 *
 * An axis counts only if both geometries have it.  One that either lacks is infinite in its box,
 * and so leaves no gap.
 */
#include "postgres.h"

#include "opclass/key_limits.h"
#include "postgis/opclass/distance.h"
#include "postgis/opclass/geometry.h"
#include "postgis/opclass/nd_distance.h"
#include "postgis/value/serialized.h"

/* A gap's square may underflow. */
#define SMALLEST_GAP 1e-150

/* |=| gives no more than the square root of FLT_MAX. */
#define FARTHEST_APPROACH 1e19

/* What the bounds for |=| need to know, beyond where they measure from. */
typedef struct Trajectory
{
	int spatial_axes;
	bool has_time; /* and so does the index */
} Trajectory;

/* How far from where it should be PostGIS may compute a point of a geometry with this box. */
static double
position_error(const RfNdBox *box, int naxes)
{
	double error = 0;

	for (int axis = 0; axis < naxes; axis++)
		if (rf_nd_is_bounded(box, axis))
			error += rf_position_error(box->lo[axis], box->hi[axis]);
	return error;
}

/*
 * With an odd distance all rows are let through, so that the function that was called has its say:
 * it refuses a negative one, and takes FLT_MAX for "no distance found".
 */
void
rf_nd_reach(RfCondition *condition, int naxes, Datum geometry, double distance)
{
	RfNdBox box;
	double reach;

	if (distance < 0 || distance >= FLT_MAX)
		condition->empty_may_pass = true;
	else if (!rf_nd_box(geometry, &box) || isnan(distance))
		rf_pass_no_regular_key(condition);
	else if (rf_nd_has_place(&box))
	{
		reach = distance / RF_TARGET_SCALE + position_error(&box, RF_M_AXIS) + SMALLEST_GAP;
		for (int axis = 0; axis < Min(naxes, RF_M_AXIS); axis++)
			rf_meets_between(condition, axis, box.lo[axis] - reach, box.hi[axis] + reach);
	}
}

static inline bool
never_meet(const RfOrdering *ordering, const double *lo, const double *hi)
{
	const Trajectory *trajectory = ordering->argument;

	return trajectory->has_time && (lo[RF_M_AXIS] > ordering->from.hi[RF_M_AXIS] ||
									hi[RF_M_AXIS] < ordering->from.lo[RF_M_AXIS]);
}

/* Two trajectories that share no time are at a distance of NULL, which comes last. */
static double
approach_bound(const RfOrdering *ordering, const double *lo, const double *hi)
{
	const Trajectory *trajectory = ordering->argument;
	double sum = 0;

	if (never_meet(ordering, lo, hi))
		return RF_UNBOUNDED;
	for (int axis = 0; axis < trajectory->spatial_axes; axis++)
	{
		double gap = Max(lo[axis] - ordering->from.hi[axis], ordering->from.lo[axis] - hi[axis]) -
					 ordering->extent_slack * (hi[axis] - lo[axis]);

		if (gap > SMALLEST_GAP)
			sum += gap * gap;
	}
	return Min(sqrt(sum) * ordering->scale - ordering->slack, FARTHEST_APPROACH);
}

static void
order_by_approach(const RfColumn *column, RfOrdering *ordering)
{
	Trajectory *trajectory = palloc(sizeof(Trajectory));

	*trajectory = (Trajectory){Min(column->naxes, RF_M_AXIS), column->naxes > RF_M_AXIS};
	ordering->bound = approach_bound;
	ordering->empty_bound = NAN;
	ordering->nan_means_null = true;
	ordering->argument = trajectory;
}

/* <<->> is 0 for an empty geometry, and for any pair between which it finds no distance. */
void
rf_nd_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	RfNdBox box;
	bool is_regular = rf_nd_box(orderby->sk_argument, &box) && rf_nd_is_regular(&box);

	for (int axis = 0; axis < column->naxes; axis++)
	{
		bool counts = is_regular && rf_nd_is_bounded(&box, axis);

		ordering->from.lo[axis] = counts ? box.lo[axis] : -INFINITY;
		ordering->from.hi[axis] = counts ? box.hi[axis] : INFINITY;
	}

	/* Unless both are points or lines, the gap in M is that between the boxes of floats. */
	if (column->naxes > RF_M_AXIS && isfinite(ordering->from.lo[RF_M_AXIS]))
	{
		ordering->from.lo[RF_M_AXIS] = rf_float_at_or_below(box.lo[RF_M_AXIS]);
		ordering->from.hi[RF_M_AXIS] = rf_float_at_or_above(box.hi[RF_M_AXIS]);
	}
	ordering->scale = RF_TARGET_SCALE;
	ordering->slack = position_error(&box, column->naxes);
	ordering->extent_slack = RF_EXTENT_SLACK;

	if (orderby->sk_strategy == RF_APPROACH_STRATEGY)
		order_by_approach(column, ordering);
	else if (orderby->sk_strategy != RF_TRUE_DISTANCE_STRATEGY)
		rf_unknown_strategy(column->index, orderby);
}

double
rf_nd_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo,
					 const double *hi)
{
	return orderby->sk_strategy == RF_APPROACH_STRATEGY && never_meet(ordering, lo, hi) ? NAN : 0;
}
