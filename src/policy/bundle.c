/*
 * bundle.c
 *	  Arranges a node's entries in bundles, by halving the longer side again and again.
 *
 * This runs for every leaf that is packed or split, so an entry is boiled down to one word, a spot.
 * Each half of a spot has a coordinate of the entry's centre, as the leading bits of a float made
 * to sort like an integer, and then half of the entry's number.  No two spots are equal, whatever
 * the rectangles are, and exchanging the halves exchanges the axes.
 */
#include "postgres.h"

#include "policy/bundle.h"

StaticAssertDecl(RF_DIMS == 2, "a spot has two halves");

#define NUMBER_BITS 5
#define NUMBER_MASK ((1U << NUMBER_BITS) - 1)
#define SIGN_BIT 0x80000000U

StaticAssertDecl(RF_MAX_ENTRIES <= 1 << (2 * NUMBER_BITS), "a spot must hold an entry's number");

typedef uint64 Spot;

typedef struct Arrangement
{
	int count;
	int nbundles;
	uint16 *order;
	Spot spots[RF_MAX_ENTRIES];
} Arrangement;

static inline uint32
encode_half(float coordinate, uint32 number)
{
	uint32 bits;

	memcpy(&bits, &coordinate, sizeof(bits));
	bits ^= -(bits >> 31) | SIGN_BIT;
	return (bits & ~NUMBER_MASK) | (number & NUMBER_MASK);
}

static inline float
decode_half(uint32 half)
{
	uint32 bits = (half & SIGN_BIT ? half ^ SIGN_BIT : ~half) & ~NUMBER_MASK;
	float coordinate;

	memcpy(&coordinate, &bits, sizeof(bits));
	return coordinate;
}

static inline Spot
turn(Spot spot)
{
	return spot << 32 | spot >> 32;
}

static inline bool
lower_half_is_longer(const Spot *spots, int count)
{
	Spot least = PG_UINT64_MAX;
	Spot most = 0;
	uint32 least_lower = PG_UINT32_MAX;
	uint32 most_lower = 0;

	for (int i = 0; i < count; i++)
	{
		least = Min(spots[i], least);
		most = Max(spots[i], most);
		least_lower = Min((uint32) spots[i], least_lower);
		most_lower = Max((uint32) spots[i], most_lower);
	}
	return decode_half(most_lower) - decode_half(least_lower) >
		   decode_half(most >> 32) - decode_half(least >> 32);
}

/* Moves the wanted least spots to the front.  No branch in the inner loop depends on the data. */
static inline void
select_least(Spot *spots, int count, int wanted)
{
	while (wanted > 0 && wanted < count)
	{
		/* The median of three, or the greater of two: some spot is below it, and some is not. */
		Spot a = spots[count / 4];
		Spot b = spots[count / 2];
		Spot c = count > 2 ? spots[count - 1 - count / 8] : PG_UINT64_MAX;
		Spot pivot = Max(Min(a, b), Min(Max(a, b), c));
		int below = 0;

		for (int i = 0; i < count; i++)
		{
			Spot spot = spots[i];

			spots[i] = spots[below];
			spots[below] = spot;
			below += spot < pivot;
		}
		if (below > wanted)
			count = below;
		else
		{
			spots += below;
			count -= below;
			wanted -= below;
		}
	}
}

/* Arranges the bundles from first up to end.  turned says whether axis 1 is in the upper halves. */
static void
arrange(Arrangement *all, int first, int end, bool turned)
{
	int start = rf_bundle_start(all->count, all->nbundles, first);
	int count = rf_bundle_start(all->count, all->nbundles, end) - start;
	int middle = (first + end) / 2;
	Spot *spots = all->spots + start;

	if (middle == first)
	{
		for (int i = 0; i < count; i++)
		{
			Spot spot = turned ? turn(spots[i]) : spots[i];

			all->order[start + i] =
				(uint16) ((spot >> 32 & NUMBER_MASK) << NUMBER_BITS | (spot & NUMBER_MASK));
		}
		return;
	}
	if (lower_half_is_longer(spots, count))
	{
		for (int i = 0; i < count; i++)
			spots[i] = turn(spots[i]);
		turned = !turned;
	}
	select_least(spots, count, rf_bundle_start(all->count, all->nbundles, middle) - start);
	arrange(all, first, middle, turned);
	arrange(all, middle, end, turned);
}

static inline double
centre_at(const RfRect *rects, size_t stride, int i, int axis)
{
	return rf_rect_centre((const RfRect *) ((const char *) rects + i * stride), axis);
}

void
rf_arrange_bundles(const RfRect *rects, size_t stride, int count, int nbundles, uint16 *order)
{
	Arrangement all;
	double origin[RF_DIMS];

	Assert(count <= RF_MAX_ENTRIES && nbundles >= 1);
	if (count == 0)
		return;

	/* A median of three, so that one outlier does not cost the others their precision. */
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double a = centre_at(rects, stride, 0, axis);
		double b = centre_at(rects, stride, count / 2, axis);
		double c = centre_at(rects, stride, count - 1, axis);
		double median = Max(Min(a, b), Min(Max(a, b), c));

		origin[axis] = isfinite(median) ? median : 0.0;
	}
	for (int i = 0; i < count; i++)
	{
		float x = rf_summary_offset(centre_at(rects, stride, i, 0), origin[0]);
		float y = rf_summary_offset(centre_at(rects, stride, i, 1), origin[1]);

		all.spots[i] = (Spot) encode_half(x, i >> NUMBER_BITS) << 32 | encode_half(y, i);
	}
	all.count = count;
	all.nbundles = nbundles;
	all.order = order;
	arrange(&all, 0, nbundles, false);
}
