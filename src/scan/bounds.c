/*
 * bounds.c
 *	  Has the kernel bound distances, or the operator class if they are no norm of gaps.
 */
#include "postgres.h"

#include "geom/measure.h"
#include "scan/bounds.h"

void
rf_measurer_init(RfMeasurer *measurer, const RfKeyFormat *format, ScanKey orderby)
{
	const RfColumn *column = rf_column_of_key(format, orderby);
	RfOrdering *ordering = &measurer->ordering;

	measurer->format = format;
	measurer->column = column;
	measurer->orderby = orderby;
	*ordering = (RfOrdering){0};
	column->keyclass->ordering(column, orderby, ordering);

	measurer->target = (RfTarget){rf_rect_everything(),	  ordering->scale, ordering->slack,
								  ordering->extent_slack, INFINITY,		   ordering->norm};
	for (int axis = 0; axis < column->naxes; axis++)
	{
		measurer->target.rect.lo[column->first_axis + axis] = ordering->from.lo[axis];
		measurer->target.rect.hi[column->first_axis + axis] = ordering->from.hi[axis];
	}

	measurer->greatest_key = RF_QUEUE_NULL;
	if (rf_has_several_columns(format) && ordering->empty_bound != 0)
		measurer->greatest_key = rf_ordering_key(ordering, ordering->empty_bound);
}

/* The keys of a tree that is not spatial say nothing of distance, so each bound is 0. */
static void
zero_bounds(int count, uint32 wanted, double *bounds)
{
	for (int lane = 0; lane < count; lane++)
		bounds[lane] = (wanted >> lane) & 1 ? rf_bound_with_lane(0, lane) : INFINITY;
}

/* A bound must be finite.  A negative one is lowered, as the lane in its last bits may raise it. */
static double
bound_by_class(const RfMeasurer *measurer, const RfRect *box, int lane)
{
	int axis = measurer->column->first_axis;
	double bound = measurer->ordering.bound(&measurer->ordering, box->lo + axis, box->hi + axis);

	bound = rf_clamp(bound, -2 * RF_UNBOUNDED, RF_UNBOUNDED);
	return rf_bound_with_lane(bound < 0 ? bound * (1 + 0x1p-46) - DBL_MIN : bound, lane);
}

/* A box that surely holds a bundle's keys. */
static RfRect
bundle_box(const RfSummary *summary, int bundle)
{
	RfRect box;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double origin = summary->origin[axis];
		double lo = Min(summary->bounds[axis * summary->nbundles + bundle], FLT_MAX);
		double hi = Max(summary->bounds[(RF_DIMS + axis) * summary->nbundles + bundle], -FLT_MAX);
		double error = fabs(origin) * 0x1p-50 + RF_SUMMARY_UNDERFLOW;

		box.lo[axis] = origin + lo - (fabs(lo) * RF_SUMMARY_ERROR + error);
		box.hi[axis] = origin + hi + (fabs(hi) * RF_SUMMARY_ERROR + error);
	}
	return box;
}

void
rf_bundle_bounds(const RfMeasurer *measurer, const RfNode *node, uint32 wanted, double *bounds)
{
	if (likely(node->tree->spatial && measurer->ordering.bound == NULL))
	{
		rf_kernel->bundle_bounds(&node->summary, &measurer->target, wanted, bounds);
		return;
	}

	zero_bounds(RF_MAX_BUNDLES, wanted, bounds);
	while (node->tree->spatial && wanted != 0)
	{
		int bundle = rf_next_bit(&wanted);
		RfRect box = bundle_box(&node->summary, bundle);

		bounds[bundle] = bound_by_class(measurer, &box, bundle);
	}
}

void
rf_key_bounds(const RfMeasurer *measurer, const RfTree *tree, RfKeyKind kind, const void *keys,
			  uint32 wanted, double *bounds)
{
	if (likely(tree->spatial && measurer->ordering.bound == NULL))
	{
		rf_kernel->key_bounds[kind](keys, &measurer->target, wanted, bounds);
		return;
	}

	zero_bounds(RF_LANES, wanted, bounds);
	while (tree->spatial && wanted != 0)
	{
		int lane = rf_next_bit(&wanted);
		RfRect key;

		rf_bundle_key(keys, kind, lane, &key);
		bounds[lane] = bound_by_class(measurer, &key, lane);
	}
}

uint64
rf_tight_key(const RfMeasurer *measurer, const RfRect *box)
{
	const RfOrdering *ordering = &measurer->ordering;
	const RfKeyClass *keyclass = measurer->column->keyclass;
	int axis = measurer->column->first_axis;

	Assert(rf_holds_no_lock());
	if (rf_column_reaches_edge(measurer->format, measurer->column, box->lo, box->hi))
	{
		if (box->lo[axis] == RF_NULL_PLACE)
			return RF_QUEUE_NULL;
		return box->hi[axis] == RF_EMPTY_PLACE ? rf_ordering_key(ordering, ordering->empty_bound)
											   : 0;
	}
	if (keyclass->least_distance == NULL)
		return 0;
	return rf_ordering_key(ordering, keyclass->least_distance(measurer->orderby, ordering,
															  box->lo + axis, box->hi + axis));
}
