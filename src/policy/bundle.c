/*
 * bundle.c
 *	  Arranges a node's entries in bundles, by halving the longer side again and again.
 *
 * This runs for every leaf that is packed or split, so an entry is boiled down to a spot: its
 * centre as a float an axis, with the entry's number in the lowest bits of each.  So no two spots
 * share a coordinate, whatever the rectangles are.  A cut is found by bisection, since counting the
 * spots below a value is a loop that compilers vectorise, and only then are any spots moved.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"

#include "policy/bundle.h"

/* The very lowest bit stays 0, which leaves a float between any two coordinates. */
#define NUMBER_MASK 0x3FEU
#define MAX_COORDINATE 1e37F

/* Enough to get from the largest float to the smallest. */
#define MAX_BISECTIONS 300

StaticAssertDecl(2 * (RF_MAX_ENTRIES - 1) <= NUMBER_MASK, "a spot must hold an entry's number");

typedef struct Spots
{
	float coordinates[RF_DIMS][RF_MAX_ENTRIES];
	int starts[RF_MAX_BUNDLES + 1];
} Spots;

static inline float
with_number(float coordinate, uint32 number)
{
	uint32 bits;

	if (unlikely(!(fabsf(coordinate) < MAX_COORDINATE)))
		coordinate = copysignf(MAX_COORDINATE, coordinate);
	memcpy(&bits, &coordinate, sizeof(bits));
	bits = (bits & ~(NUMBER_MASK | 1)) | number << 1;
	memcpy(&coordinate, &bits, sizeof(bits));
	return coordinate;
}

static inline uint16
number_of(float coordinate)
{
	uint32 bits;

	memcpy(&bits, &coordinate, sizeof(bits));
	return (bits & NUMBER_MASK) >> 1;
}

/* Returns the axis along which some spots spread furthest, and their bounds on it. */
static inline int
longest_side(const Spots *spots, int start, int end, float *low, float *high)
{
	int longest = 0;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		const float *coordinates = spots->coordinates[axis];
		float least = INFINITY;
		float most = -INFINITY;

		for (int i = start, j = end - 1; i <= j; i++, j--)
		{
			float lesser = Min(coordinates[i], coordinates[j]);
			float greater = Max(coordinates[i], coordinates[j]);

			least = Min(least, lesser);
			most = Max(most, greater);
		}
		if (axis == 0 || most - least > *high - *low)
		{
			longest = axis;
			*low = least;
			*high = most;
		}
	}
	return longest;
}

/* A value from low to high that exactly the wanted number of coordinates are below. */
static inline float
find_cut(const float *coordinates, int count, int wanted, float low, float high)
{
	float ends[2] = {low, high};
	float cut = low;

	for (int round = 0; round < MAX_BISECTIONS; round++)
	{
		int below = 0;

		cut = (ends[0] + ends[1]) * 0.5F;
		for (int i = 0; i < count; i++)
			below += coordinates[i] < cut;
		if (below == wanted)
			break;

		/* A branch here would be mispredicted half the time. */
		ends[below > wanted] = cut;
	}
	return cut;
}

/* A bit for each of up to 64 spots from start on that is on the wrong side of a cut. */
static inline uint64
find_misplaced(const float *coordinates, int start, int end, float cut, bool should_be_below)
{
	uint64 misplaced = 0;

	for (int i = Min(start + 64, end) - 1; i >= start; i--)
		misplaced = 2 * misplaced + ((coordinates[i] < cut) != should_be_below);
	return misplaced;
}

static inline void
exchange_misplaced(Spots *spots, int start, int middle, int end, int cut_axis, float cut)
{
	const float *along = spots->coordinates[cut_axis];
	int front = start - 64;
	int back = middle - 64;
	uint64 in_front = 0;
	uint64 in_back = 0;

	for (;;)
	{
		while (in_front == 0 && (front += 64) < middle)
			in_front = find_misplaced(along, front, middle, cut, true);
		while (in_back == 0 && (back += 64) < end)
			in_back = find_misplaced(along, back, end, cut, false);
		if (in_front == 0 || in_back == 0)
			return;

		for (; in_front != 0 && in_back != 0; in_front &= in_front - 1, in_back &= in_back - 1)
			for (int axis = 0; axis < RF_DIMS; axis++)
			{
				float *a = &spots->coordinates[axis][front + pg_rightmost_one_pos64(in_front)];
				float *b = &spots->coordinates[axis][back + pg_rightmost_one_pos64(in_back)];
				float held = *a;

				*a = *b;
				*b = held;
			}
	}
}

/* Arranges the bundles from first up to last, which is not included. */
static void
arrange(Spots *spots, int first, int last)
{
	int half = (first + last) / 2;
	int start = spots->starts[first];
	int middle = spots->starts[half];
	int end = spots->starts[last];

	if (start < middle && middle < end)
	{
		float low = 0;
		float high = 0;
		int axis = longest_side(spots, start, end, &low, &high);
		float cut =
			find_cut(spots->coordinates[axis] + start, end - start, middle - start, low, high);

		exchange_misplaced(spots, start, middle, end, axis, cut);
	}
	if (half - first > 1)
		arrange(spots, first, half);
	if (last - half > 1)
		arrange(spots, half, last);
}

static inline double
centre_at(const RfRect *rects, size_t stride, int i, int axis)
{
	return rf_rect_centre((const RfRect *) ((const char *) rects + i * stride), axis);
}

void
rf_arrange_bundles(const RfRect *rects, size_t stride, int count, int nbundles, uint16 *order)
{
	Spots spots = {0};

	Assert(count <= RF_MAX_ENTRIES && nbundles >= 1 && nbundles <= RF_MAX_BUNDLES);
	if (count == 0)
		return;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		/* A median of three, so that one outlier does not cost the others their precision. */
		double a = centre_at(rects, stride, 0, axis);
		double b = centre_at(rects, stride, count / 2, axis);
		double c = centre_at(rects, stride, count - 1, axis);
		double median = Max(Min(a, b), Min(Max(a, b), c));
		double origin = isfinite(median) ? median : 0.0;

		for (int i = 0; i < count; i++)
			spots.coordinates[axis][i] =
				with_number(rf_summary_offset(centre_at(rects, stride, i, axis), origin), i);
	}
	for (int bundle = 0; bundle <= nbundles; bundle++)
		spots.starts[bundle] = rf_bundle_start(count, nbundles, bundle);
	arrange(&spots, 0, nbundles);
	for (int i = 0; i < count; i++)
		order[i] = number_of(spots.coordinates[0][i]);
}
