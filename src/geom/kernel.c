/*
 * kernel.c
 *	  The portable kernel, which is the reference for any other.
 *
 * Each loop has a fixed length and no branch, so that compilers vectorise it for any processor.
 */
#include "postgres.h"

#include "geom/kernel.h"

const RfKernel *rf_kernel = &rf_portable_kernel;

/* A table, since few vector units can shift each lane by a count of its own. */
static const uint32 lane_bit[] = {
	1U << 0,  1U << 1,	1U << 2,  1U << 3,	1U << 4,  1U << 5,	1U << 6,  1U << 7,
	1U << 8,  1U << 9,	1U << 10, 1U << 11, 1U << 12, 1U << 13, 1U << 14, 1U << 15,
	1U << 16, 1U << 17, 1U << 18, 1U << 19, 1U << 20, 1U << 21, 1U << 22, 1U << 23,
};

/* A bundle's keys as doubles.  For points, lo and hi are the same arrays. */
typedef struct Lanes
{
	const double *lo[RF_DIMS];
	const double *hi[RF_DIMS];
} Lanes;

static inline Lanes
lanes_of(const double *keys, int length, bool points)
{
	Lanes lanes;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		lanes.lo[axis] = keys + (ptrdiff_t) axis * length;
		lanes.hi[axis] = points ? lanes.lo[axis] : keys + (ptrdiff_t) (RF_DIMS + axis) * length;
	}
	return lanes;
}

static inline void
widen_floats(const float *keys, double *wide)
{
	for (int i = 0; i < 2 * RF_DIMS * RF_LANES; i++)
		wide[i] = keys[i];
}

static inline uint32
lanes_between(const double *values, double min, double max)
{
	uint64 mask = 0;

	for (int lane = 0; lane < RF_LANES; lane++)
	{
		uint64 bit = lane_bit[lane];

		mask |= (values[lane] >= min ? bit : 0) & (values[lane] <= max ? bit : 0);
	}
	return (uint32) mask;
}

static uint32
bundles_meeting(const RfSummary *summary, const RfRect *window)
{
	uint32 mask = (1U << summary->nbundles) - 1;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		const float *lo = summary->bounds + (ptrdiff_t) axis * summary->nbundles;
		const float *hi = lo + (ptrdiff_t) RF_DIMS * summary->nbundles;
		float from = rf_summary_offset(window->lo[axis], summary->origin[axis]);
		float to = rf_summary_offset(window->hi[axis], summary->origin[axis]);
		uint32 meeting = 0;

		for (int i = 0; i < RF_MAX_BUNDLES; i++)
			meeting |= lane_bit[i] & -(uint32) ((lo[i] <= to) & (hi[i] >= from));
		mask &= meeting;
	}
	return mask;
}

static uint32
boxes_meeting(const void *keys, const RfRect *window)
{
	Lanes lanes = lanes_of(keys, RF_LANES, false);
	uint32 mask = ~0U;

	for (int axis = 0; axis < RF_DIMS; axis++)
		mask &= lanes_between(lanes.lo[axis], -INFINITY, window->hi[axis]) &
				lanes_between(lanes.hi[axis], window->lo[axis], INFINITY);
	return mask;
}

static uint32
points_within(const void *keys, const RfRanges *ranges)
{
	Lanes lanes = lanes_of(keys, RF_LANES, true);
	RfRect window = rf_ranges_window(ranges);
	uint32 mask = ~0U;

	for (int axis = 0; axis < RF_DIMS; axis++)
		mask &= lanes_between(lanes.lo[axis], window.lo[axis], window.hi[axis]);
	return mask;
}

static uint32
boxes_within(const void *keys, const RfRanges *ranges)
{
	Lanes lanes = lanes_of(keys, RF_LANES, false);
	uint32 mask = ~0U;

	for (int axis = 0; axis < RF_DIMS; axis++)
		mask &= lanes_between(lanes.lo[axis], ranges->min.lo[axis], ranges->max.lo[axis]) &
				lanes_between(lanes.hi[axis], ranges->min.hi[axis], ranges->max.hi[axis]);
	return mask;
}

static uint32
float_boxes_within(const void *keys, const RfRanges *ranges)
{
	double wide[2 * RF_DIMS * RF_LANES];

	widen_floats(keys, wide);
	return boxes_within(wide, ranges);
}

/* Max and Min give their second argument on a NaN, as the vector instructions do. */
static pg_attribute_always_inline void
fill_by_norm(RfNorm norm, const Lanes *lanes, int count, const RfRect *from, const RfTarget *target,
			 uint32 wanted, double *bounds)
{
	double totals[RF_MAX_BUNDLES] = {0};

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		for (int i = 0; i < count; i++)
		{
			double lo = lanes->lo[axis][i];
			double hi = lanes->hi[axis][i];
			double gap = Max(lo - from->hi[axis], from->lo[axis] - hi);

			gap -= target->extent_slack * Min(hi - lo, target->longest_key);
			gap = Max(gap, 0.0);
			gap = Min(gap, RF_MAX_GAP);
			totals[i] = norm == RF_CHEBYSHEV ? Max(totals[i], gap)
											 : totals[i] + (norm == RF_TAXICAB ? gap : gap * gap);
		}
	}
	for (int i = 0; i < count; i++)
	{
		double length = norm == RF_EUCLIDEAN ? sqrt(totals[i]) : totals[i];
		double bound = length * target->scale - (target->slack + RF_UNDERFLOW_SLACK);

		bound = Max(bound, 0.0);
		bounds[i] = (wanted & lane_bit[i]) ? rf_bound_with_lane(bound, i) : INFINITY;
	}
}

/* Inlined once for each norm, which takes that test out of the loops. */
static inline void
fill_bounds(const Lanes *lanes, int count, const RfRect *from, const RfTarget *target,
			uint32 wanted, double *bounds)
{
	if (likely(target->norm == RF_EUCLIDEAN))
		fill_by_norm(RF_EUCLIDEAN, lanes, count, from, target, wanted, bounds);
	else if (target->norm == RF_TAXICAB)
		fill_by_norm(RF_TAXICAB, lanes, count, from, target, wanted, bounds);
	else
		fill_by_norm(RF_CHEBYSHEV, lanes, count, from, target, wanted, bounds);
}

static void
bundle_bounds(const RfSummary *summary, const RfTarget *target, uint32 wanted, double *bounds)
{
	double wide[2 * RF_DIMS * RF_MAX_BUNDLES];
	Lanes lanes = lanes_of(wide, RF_MAX_BUNDLES, false);
	RfRect from = rf_summary_target(summary, target);

	for (int side = 0; side < 2 * RF_DIMS; side++)
	{
		const float *offsets = summary->bounds + (ptrdiff_t) side * summary->nbundles;
		double outward = side < RF_DIMS ? -1.0 : 1.0;

		for (int i = 0; i < RF_MAX_BUNDLES; i++)
		{
			double error = fabs((double) offsets[i]) * RF_SUMMARY_ERROR + RF_SUMMARY_UNDERFLOW;

			wide[side * RF_MAX_BUNDLES + i] = offsets[i] + outward * error;
		}
	}
	fill_bounds(&lanes, RF_MAX_BUNDLES, &from, target, wanted, bounds);
}

static void
point_bounds(const void *keys, const RfTarget *target, uint32 wanted, double *bounds)
{
	Lanes lanes = lanes_of(keys, RF_LANES, true);

	fill_bounds(&lanes, RF_LANES, &target->rect, target, wanted, bounds);
}

static void
box_bounds(const void *keys, const RfTarget *target, uint32 wanted, double *bounds)
{
	Lanes lanes = lanes_of(keys, RF_LANES, false);

	fill_bounds(&lanes, RF_LANES, &target->rect, target, wanted, bounds);
}

static void
float_box_bounds(const void *keys, const RfTarget *target, uint32 wanted, double *bounds)
{
	double wide[2 * RF_DIMS * RF_LANES];

	widen_floats(keys, wide);
	box_bounds(wide, target, wanted, bounds);
}

static double
least_bound(const double *bounds, int count)
{
	double least[4] = {bounds[0], bounds[1], bounds[2], bounds[3]};

	for (int i = 4; i < count; i += 4)
		for (int j = 0; j < 4; j++)
			least[j] = Min(least[j], bounds[i + j]);
	least[0] = Min(least[0], least[2]);
	least[1] = Min(least[1], least[3]);
	return Min(least[0], least[1]);
}

const RfKernel rf_portable_kernel = {
	.name = "portable",
	.bundles_meeting = bundles_meeting,
	.boxes_meeting = boxes_meeting,
	.keys_within = {points_within, boxes_within, float_boxes_within},
	.bundle_bounds = bundle_bounds,
	.key_bounds = {point_bounds, box_bounds, float_box_bounds},
	.least_bound = least_bound,
};
