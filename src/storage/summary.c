/*
 * summary.c
 *	  Ranks a node's bundles by how much they would grow.
 */
#include "postgres.h"

#include "storage/summary.h"

/* Of a bundle's margin.  From further off, all bundles look alike after rounding. */
#define OUTLIER_GROWTH 0x1p16F

static inline float
axis_factor(const RfNode *node, int axis)
{
	if (!node->tree->is_scaled)
		return 1;
	return (float) Max(Min(node->index->settings.scales.factor[axis], 1e30), 1e-30);
}

/* How much each bundle's margin would grow: never negative or NaN, and infinite if it is empty. */
static inline void
measure_growth(const RfNode *node, const RfBounds *by, float *restrict growth)
{
	memset(growth, 0, sizeof(float) * RF_MAX_BUNDLES);
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		const float *lo = rf_bound_at(node, axis, 0);
		const float *hi = rf_bound_at(node, RF_DIMS + axis, 0);
		float factor = axis_factor(node, axis);

		/* A fixed length vectorises.  As in the kernels, what lies past the summary is ignored. */
		for (int i = 0; i < RF_MAX_BUNDLES; i++)
			growth[i] +=
				factor * (Max(lo[i] - by->lo[axis], 0.0F) + Max(by->hi[axis] - hi[i], 0.0F));
	}
}

int
rf_choose_bundle(const RfNode *node, const RfBounds *bounds, bool *is_best)
{
	float growth[RF_MAX_BUNDLES];
	uint64 least_open = PG_UINT64_MAX;
	uint64 least = PG_UINT64_MAX;

	/* Such floats order as their bits do, and comparing integers needs no branch. */
	measure_growth(node, bounds, growth);
	for (int bundle = 0; bundle < node->summary.nbundles; bundle++)
	{
		uint64 if_full = -(uint64) (node->header->used[bundle] == PG_UINT16_MAX);
		uint32 bits;
		uint64 rank;

		memcpy(&bits, &growth[bundle], sizeof(bits));
		rank = (uint64) bits << 32 | (uint64) bundle;
		least = Min(least, rank);
		least_open = Min(least_open, rank | if_full);
	}
	*is_best = least_open >> 32 == least >> 32;
	return least_open == PG_UINT64_MAX ? -1 : (int) (uint32) least_open;
}

static float
bundle_margin(const RfNode *node, int bundle)
{
	RfBounds bounds = rf_get_bounds(node, bundle);
	float margin = 0;

	for (int axis = 0; axis < RF_DIMS; axis++)
		margin += axis_factor(node, axis) * (bounds.hi[axis] - bounds.lo[axis]);
	return margin;
}

uint32
rf_nearest_bundles(const RfNode *node, const RfRect *place, int count)
{
	RfBounds bounds = rf_bounds_of(place, node->summary.origin);
	float growth[RF_MAX_BUNDLES];
	uint32 nearest = 0;
	uint32 others = 0;

	measure_growth(node, &bounds, growth);
	for (int bundle = 0; bundle < node->summary.nbundles; bundle++)
		if (node->header->used[bundle] != 0)
			*(growth[bundle] == 0 ? &nearest : &others) |= 1U << bundle;

	for (count -= pg_popcount32(nearest); count > 0 && others != 0; count--)
	{
		int best = pg_rightmost_one_pos32(others);

		for (uint32 left = others; left != 0;)
		{
			int bundle = rf_next_bit(&left);

			best = growth[bundle] < growth[best] ? bundle : best;
		}

		if (growth[best] > OUTLIER_GROWTH * bundle_margin(node, best))
			return nearest | others;
		nearest |= 1U << best;
		others &= ~(1U << best);
	}
	return nearest;
}
