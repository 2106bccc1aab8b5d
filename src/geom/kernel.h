/*
 * kernel.h
 *	  The loops that search a page, in a portable and an AVX2 version that agree bit for bit.
 *
 * A node keeps its entries in bundles of RF_LANES.  A bundle's keys are one array a coordinate:
 * all lo[0], all lo[1], then, unless they are points, all hi[0] and all hi[1].  The node's summary
 * has a bounding box for each bundle, in the same order of coordinates, as arrays of nbundles
 * floats.  Kernels answer for every lane, in use or not, with a bit or an array element a lane.
 */
#ifndef RF_KERNEL_H
#define RF_KERNEL_H

#include "geom/rect.h"

#define RF_LANES 16

/* As many as a page of 8 kB has room for, and at least RF_LANES. */
#define RF_MAX_BUNDLES (RF_DIMS == 2 ? 24 : 16)

/* Kernels may read, and ignore, up to RF_MAX_BUNDLES floats from the start of each array. */
typedef struct RfSummary
{
	float *bounds;
	double *origin; /* finite */
	int nbundles;
} RfSummary;

/*
 * A coordinate as a summary holds it.  Both steps round, but neither can reverse the order of two
 * coordinates.  So a window that goes through the same function still meets every box that it met,
 * and nothing has to be rounded outward.
 */
static inline float
rf_summary_offset(double coordinate, double origin)
{
	return (float) (coordinate - origin);
}

/*
 * What an ordered scan measures from.  The lower bound for the distance to a rectangle is
 *
 *		scale * norm(gap[0], gap[1], ...) - slack
 *
 * where an axis's gap is that between the rectangle and rect, less extent_slack times the
 * rectangle's own extent or longest_key, whichever is less; a gap or a bound that is negative or
 * NaN counts as 0.  The bound for a box never exceeds that for a rectangle inside it.  With
 * rf_rect_everything(), all bounds are 0.
 */
typedef struct RfTarget
{
	RfRect rect;
	double scale; /* must fall short by 1e-14 of itself, for the kernel's own rounding */
	double slack;
	double extent_slack;
	double longest_key; /* no key is longer on any axis; the scan sets this, not the class */
	RfNorm norm;
} RfTarget;

/* Gaps are cut off here, so that their squares, and with them all bounds, are finite. */
#define RF_MAX_GAP 1e150

/* Taken off every bound: the square of a smaller gap underflows, and may round up. */
#define RF_UNDERFLOW_SLACK 1e-150

/* How far outward a summary's offset must move to be sure of its side: relative, and absolute. */
#define RF_SUMMARY_ERROR 0x1p-22
#define RF_SUMMARY_UNDERFLOW 0x1p-125

/* A target as seen from a summary's origin, grown by more than the subtraction can round. */
static inline RfRect
rf_summary_target(const RfSummary *summary, const RfTarget *target)
{
	RfRect rect;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double lo = target->rect.lo[axis] - summary->origin[axis];
		double hi = target->rect.hi[axis] - summary->origin[axis];

		rect.lo[axis] = lo - fabs(lo) * 0x1p-50;
		rect.hi[axis] = hi + fabs(hi) * 0x1p-50;
	}
	return rect;
}

/*
 * A bound gives up its lowest bits to carry the number of its lane, so that one minimum finds both
 * the least bound and whose it is.
 */
#define RF_LANE_BITS UINT64CONST(31)

static inline double
rf_bound_with_lane(double bound, int lane)
{
	uint64 bits;

	memcpy(&bits, &bound, sizeof(bits));
	bits = (bits & ~RF_LANE_BITS) | (uint64) lane;
	memcpy(&bound, &bits, sizeof(bits));
	return bound;
}

static inline int
rf_bound_lane(double bound)
{
	uint64 bits;

	memcpy(&bits, &bound, sizeof(bits));
	return (int) (bits & RF_LANE_BITS);
}

typedef struct RfKernel
{
	const char *name;

	/* The bundles that may hold a key that meets window. */
	uint32 (*bundles_meeting)(const RfSummary *summary, const RfRect *window);
	/* The RF_KEY_BOX keys of one bundle that meet window. */
	uint32 (*boxes_meeting)(const void *keys, const RfRect *window);
	uint32 (*keys_within[RF_KEY_KINDS])(const void *keys, const RfRanges *ranges);

	/* These fill RF_MAX_BUNDLES and RF_LANES bounds, with infinity for the lanes not wanted. */
	void (*bundle_bounds)(const RfSummary *summary, const RfTarget *target, uint32 wanted,
						  double *bounds);
	void (*key_bounds[RF_KEY_KINDS])(const void *keys, const RfTarget *target, uint32 wanted,
									 double *bounds);
	/* count is RF_LANES or RF_MAX_BUNDLES. */
	double (*least_bound)(const double *bounds, int count);
} RfKernel;

extern const RfKernel rf_portable_kernel;

/* NULL if this build or this processor lacks AVX2. */
extern const RfKernel *rf_avx2_kernel(void);

/* The kernel in use. */
extern const RfKernel *rf_kernel;

#endif /* RF_KERNEL_H */
