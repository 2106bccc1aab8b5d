/*
 * rplus_leaf_cut.c
 *	  Where to cut a full leaf of an R+-tree (Sellis, Roussopoulos and Faloutsos, 1987).
 *
 * A sweep along each axis weighs balance against the keys that a cut would copy.  A leaf that has
 * no good cut stays full and is asked again by every insert, so linear tests come first.
 */
#include "postgres.h"

#include <float.h>
#include <limits.h>

#include "policy/rank.h"
#include "policy/rplus_cell.h"
#include "policy/split.h"

/*
 * Each row has its lowest corner in exactly one cell.  Cutting only leaves in which this percentage
 * of the keys do bounds the pages a row, however often earlier cuts have copied.
 */
#define MIN_OWN_PERCENT 45

/* One cut copies at most this percentage of the keys. */
#define MAX_COPIED_PERCENT 35

/* A side that the incoming key meets must come out with this percentage free. */
#define MIN_ROOM_PERCENT 12

/* A larger side of up to this percentage is as good as an even cut. */
#define BALANCED_PERCENT 58

/* One of more than this holds a cluster that no cut divides. */
#define LOPSIDED_PERCENT 75

/* The preferred axis is given up only for a cost that is lower by this percentage of the keys. */
#define AXIS_LOYALTY_PERCENT 8

#define SLICES 64

typedef struct Leaf
{
	const RfRect *keys;
	int count;
	const RfRect *cell;
	const RfRect *incoming;
	bool is_promising[RF_DIMS];
} Leaf;

/* What a cut puts on each side. */
typedef struct Outcome
{
	int nkeys[2];
	bool incoming[2];
} Outcome;

typedef struct Choice
{
	int cost; /* INT_MAX if there is no cut */
	double gap;
	RfCut cut;
} Choice;

static inline int
share(const Leaf *leaf, int percent)
{
	return leaf->count * percent / 100;
}

static bool
is_mostly_copies(const Leaf *leaf)
{
	int own = 0;

	for (int i = 0; i < leaf->count; i++)
	{
		bool is_own = true;

		for (int axis = 0; axis < RF_DIMS; axis++)
			is_own &= leaf->keys[i].lo[axis] >= leaf->cell->lo[axis];
		own += is_own;
	}
	return own < share(leaf, MIN_OWN_PERCENT);
}

/* More keys on a side, or the incoming key on more sides, never makes this true. */
static inline bool
is_acceptable(const Leaf *leaf, const Outcome *outcome)
{
	int fullest = leaf->count - Max(share(leaf, MIN_ROOM_PERCENT), 1);
	int copied = outcome->nkeys[0] + outcome->nkeys[1] - leaf->count;
	int spared = leaf->count - Max(outcome->nkeys[0], outcome->nkeys[1]);

	for (int side = 0; side < 2; side++)
		if (outcome->incoming[side] && outcome->nkeys[side] > fullest)
			return false;

	/* Without the second limit, slivers of nothing but copies could be cut off again and again. */
	return copied <= share(leaf, MAX_COPIED_PERCENT) && copied <= 2 * spared;
}

static inline int
slice_of(double coordinate, double from, double scale)
{
	return (int) rf_clamp((rf_clamp(coordinate, -RF_FAR, RF_FAR) - from) * scale, 0.0, SLICES - 1);
}

/*
 * Could any cut on this axis be acceptable?  A cut must lie above the lowest upper edge and not
 * above the highest lower edge.  That stretch is sliced, and a cut in a slice is given the benefit
 * of the doubt about the edges in the same slice.
 */
static bool
is_promising(const Leaf *leaf, int axis)
{
	double from = leaf->incoming->hi[axis];
	double to = leaf->incoming->lo[axis];
	int starts[SLICES] = {0};
	int ends[SLICES] = {0};
	Outcome outcome = {.nkeys = {0, leaf->count}};
	double scale;

	for (int i = 0; i < leaf->count; i++)
	{
		from = Min(leaf->keys[i].hi[axis], from);
		to = Max(leaf->keys[i].lo[axis], to);
	}
	if (!(from < to))
		return false;
	from = rf_clamp(from, -RF_FAR, RF_FAR);
	scale = SLICES / Max(rf_clamp(to, -RF_FAR, RF_FAR) - from, 1 / RF_FAR);

	for (int i = 0; i < leaf->count; i++)
	{
		starts[slice_of(leaf->keys[i].lo[axis], from, scale)]++;
		if (leaf->keys[i].hi[axis] < to)
			ends[slice_of(leaf->keys[i].hi[axis], from, scale)]++;
	}
	for (int slice = 0; slice < SLICES; slice++)
	{
		outcome.nkeys[1] -= ends[slice];
		outcome.incoming[0] = slice_of(leaf->incoming->lo[axis], from, scale) < slice;
		outcome.incoming[1] = slice_of(leaf->incoming->hi[axis], from, scale) > slice;
		if (is_acceptable(leaf, &outcome))
			return true;
		outcome.nkeys[0] += starts[slice];
	}
	return false;
}

/*
 * Places a cut above one edge and not above the next.  Next to a cluster it leaves no space, so
 * that no later key can come between and ask for another cut.
 */
static double
place_cut(const Leaf *leaf, const Outcome *outcome, double above, double up_to)
{
	double lowest = nextafter(above, INFINITY);
	double highest = Min(up_to, DBL_MAX);

	if (outcome->nkeys[0] > share(leaf, LOPSIDED_PERCENT))
		return lowest;
	if (outcome->nkeys[1] > share(leaf, LOPSIDED_PERCENT))
		return highest;
	return rf_clamp(Max(above, -DBL_MAX) * 0.5 + highest * 0.5, lowest, highest);
}

static int
cost_of(const Leaf *leaf, const Outcome *outcome)
{
	int larger = Max(outcome->nkeys[0], outcome->nkeys[1]);

	return 2 * Max(larger - share(leaf, BALANCED_PERCENT), 0) + outcome->nkeys[0] +
		   outcome->nkeys[1] - leaf->count;
}

/* Of cuts that cost the same, the one through the widest gap leaves the smallest boxes. */
static void
consider_gap(const Leaf *leaf, const Outcome *outcome, int axis, double above, double up_to,
			 Choice *best)
{
	Choice next = {.cost = cost_of(leaf, outcome), .gap = up_to - above};

	if (next.cost > best->cost || (next.cost == best->cost && next.gap <= best->gap) ||
		!is_acceptable(leaf, outcome))
		return;
	next.cut = (RfCut){axis, place_cut(leaf, outcome, above, up_to)};
	if (next.cut.at > above && rf_cut_crosses(&next.cut, leaf->cell))
		*best = next;
}

/* Edge 2i is the lower one of key i, and 2i + 1 its upper one.  The incoming key comes last. */
static const RfRanked *
sort_edges(const Leaf *leaf, int axis)
{
	RfRanked *edges = palloc((leaf->count + 1) * sizeof(RfRanked) * 2);
	int nedges = 0;

	for (int i = 0; i <= leaf->count; i++)
	{
		const RfRect *key = i < leaf->count ? &leaf->keys[i] : leaf->incoming;
		double lo = leaf->cell->lo[axis];
		double hi = leaf->cell->hi[axis];

		edges[nedges++] = (RfRanked){rf_clamp(key->lo[axis], lo, hi), 2 * i};
		edges[nedges++] = (RfRanked){rf_clamp(key->hi[axis], lo, hi), 2 * i + 1};
	}
	rf_rank(edges, nedges);
	return edges;
}

static Choice
sweep(const Leaf *leaf, int axis)
{
	Choice best = {.cost = INT_MAX};
	Outcome outcome = {.nkeys = {0, leaf->count}, .incoming = {false, true}};
	const RfRanked *edges;

	if (!leaf->is_promising[axis])
		return best;
	edges = sort_edges(leaf, axis);
	for (int i = 0; i < 2 * leaf->count + 1; i++)
	{
		int is_upper = edges[i].index % 2;

		if (edges[i].index / 2 == leaf->count)
			outcome.incoming[is_upper] = !is_upper;
		else
			outcome.nkeys[is_upper] += is_upper ? -1 : 1;
		if (edges[i].key < edges[i + 1].key)
			consider_gap(leaf, &outcome, axis, edges[i].key, edges[i + 1].key, &best);
	}
	return best;
}

/*
 * The axis along which the keys spread most, with a bias to one that has been cut before and to the
 * first.  Cuts that alternate along a diagonal would make a staircase, which has no balanced cut.
 */
static int
preferred_axis(const Leaf *leaf, const RfScales *scales)
{
	RfRect world = rf_near_world(leaf->keys, leaf->count);
	RfRect box = rf_rect_empty();
	double greatest = 0.0;
	int preferred = 0;

	/* An outlier would pick the same axis every time, and end up in a strip across all the data. */
	for (int i = 0; i < leaf->count; i++)
		if (rf_rect_meets(&leaf->keys[i], &world))
			rf_rect_extend(&box, &leaf->keys[i]);
	rf_rect_clip(&box, leaf->cell);
	box = rf_rect_scaled(&box, scales);
	box = rf_rect_finite(&box);
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		bool was_cut = isfinite(leaf->cell->lo[axis]) || isfinite(leaf->cell->hi[axis]);
		double spread =
			rf_rect_extent(&box, axis) * (was_cut ? 2.0 : 1.0) * (axis == 0 ? 1.1 : 1.0);

		if (spread > greatest)
		{
			greatest = spread;
			preferred = axis;
		}
	}
	return preferred;
}

bool
rf_rplus_leaf_cut(const RfRect *keys, int count, const RfRect *cell, const RfRect *incoming,
				  const RfScales *scales, RfCut *cut)
{
	Leaf leaf = {.keys = keys, .count = count, .cell = cell, .incoming = incoming};
	bool has_hope = false;
	int loyalty = share(&leaf, AXIS_LOYALTY_PERCENT);
	int preferred;
	Choice best;

	if (!rf_rect_is_regular(cell) || is_mostly_copies(&leaf))
		return false;
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		leaf.is_promising[axis] = is_promising(&leaf, axis);
		has_hope |= leaf.is_promising[axis];
	}
	if (!has_hope)
		return false;

	preferred = preferred_axis(&leaf, scales);
	best = sweep(&leaf, preferred);
	for (int axis = 0; axis < RF_DIMS && best.cost > loyalty; axis++)
	{
		Choice other = axis == preferred ? best : sweep(&leaf, axis);

		if (other.cost < best.cost - loyalty)
			best = other;
	}
	*cut = best.cut;
	return best.cost != INT_MAX;
}
