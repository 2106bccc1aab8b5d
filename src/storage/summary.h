/*
 * summary.h
 *	  Reads a node's summary, to find the bundles that suit a key.
 */
#ifndef RF_SUMMARY_H
#define RF_SUMMARY_H

#include "storage/node.h"

/* A bundle's bounding box as the summary holds it. */
typedef struct RfBounds
{
	float lo[RF_DIMS];
	float hi[RF_DIMS];
} RfBounds;

static inline float *
rf_bound_at(const RfNode *node, int array, int bundle)
{
	return node->summary.bounds + (ptrdiff_t) array * node->summary.nbundles + bundle;
}

static inline RfBounds
rf_get_bounds(const RfNode *node, int bundle)
{
	RfBounds bounds;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		bounds.lo[axis] = *rf_bound_at(node, axis, bundle);
		bounds.hi[axis] = *rf_bound_at(node, RF_DIMS + axis, bundle);
	}
	return bounds;
}

static inline RfBounds
rf_bounds_of(const RfRect *rect, const double *origin)
{
	RfBounds bounds;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		bounds.lo[axis] = rf_summary_offset(rect->lo[axis], origin[axis]);
		bounds.hi[axis] = rf_summary_offset(rect->hi[axis], origin[axis]);
	}
	return bounds;
}

/* The bundle with a free lane that grows least, or -1.  *is_best: does no full one beat it? */
extern int rf_choose_bundle(const RfNode *node, const RfBounds *bounds, bool *is_best);

/* The bundles that cover a place, and those that would grow least until there are count. */
extern uint32 rf_nearest_bundles(const RfNode *node, const RfRect *place, int count);

#endif /* RF_SUMMARY_H */
