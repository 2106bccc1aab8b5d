/*
 * choose.c
 *	  Which child takes a new key: Guttman (1984), and Beckmann, Kriegel, Schneider, Seeger (1990).
 */
#include "postgres.h"

#include "policy/bundle.h"
#include "policy/choose.h"
#include "policy/split.h"

/* The paper's p: overlap is worked out only for this many children, those least enlarged. */
#define OVERLAP_CANDIDATES 4

/* What each child would gain by taking a key.  The area is infinite once a child is ruled out. */
typedef struct Enlargements
{
	const RfChildren *children;
	RfRect key; /* finite */
	double area[RF_MAX_ENTRIES];
	double margin[RF_MAX_ENTRIES];
} Enlargements;

static pg_noinline RfSize
unusual_enlargement(const RfRect *box, const RfRect *key)
{
	RfRect finite = rf_rect_finite(box);

	return rf_rect_is_regular(&finite) ? rf_rect_enlargement(&finite, key) : rf_rect_size(key);
}

/* Sorted input asks this of every child at every insert. */
static void
measure_enlargements(Enlargements *restrict enlargements, const RfRect *restrict boxes, int count)
{
	for (int child = 0; child < count; child++)
	{
		RfSize enlargement = likely(rf_rect_is_near(&boxes[child]))
								 ? rf_rect_enlargement(&boxes[child], &enlargements->key)
								 : unusual_enlargement(&boxes[child], &enlargements->key);

		enlargements->area[child] = enlargement.area;
		enlargements->margin[child] = enlargement.margin;
	}
}

static RfSize
size_of(const RfChildren *children, int child)
{
	RfRect box = rf_rect_finite(&children->boxes[child]);

	return rf_rect_size(&box);
}

/* Of two children that are equally enlarged, is the first smaller, or else emptier? */
static bool
wins_tie(const RfChildren *children, int child, int rival)
{
	if (!rf_rect_equal(&children->boxes[child], &children->boxes[rival]))
	{
		RfSize size = size_of(children, child);
		RfSize rival_size = size_of(children, rival);

		if (!rf_size_equal(size, rival_size))
			return rf_size_less(size, rival_size);
	}
	return children->are_leaves && children->loads != NULL &&
		   children->loads[child] < children->loads[rival];
}

static int
least_enlarged(const Enlargements *enlargements)
{
	const RfChildren *children = enlargements->children;
	double least_area = INFINITY;
	double least_margin = INFINITY;
	int best = 0;

	for (int child = 0; child < children->count; child++)
		least_area = Min(least_area, enlargements->area[child]);
	for (int child = 0; child < children->count; child++)
	{
		double margin = enlargements->margin[child];

		if (enlargements->area[child] > least_area || margin > least_margin)
			continue;
		if (margin < least_margin || wins_tie(children, child, best))
			best = child;
		least_margin = margin;
	}
	return best;
}

/* Fills *enlargements, and returns Guttman's choice. */
static int
begin_choice(Enlargements *enlargements, const RfChildren *children, const RfRect *key)
{
	int best;

	Assert(children->count > 0 && children->count <= RF_MAX_ENTRIES);
	enlargements->children = children;
	enlargements->key = rf_rect_finite(key);
	measure_enlargements(enlargements, children->boxes, children->count);
	best = least_enlarged(enlargements);

	/*
	 * A far outlier enlarges all children alike, after rounding.  Drawn in, it finds the
	 * nearest.
	 */
	if (unlikely(enlargements->margin[best] > size_of(children, best).margin * RF_OUTLIER_REACH))
	{
		RfRect world = rf_near_world(children->boxes, children->count);

		enlargements->key = rf_rect_confined(key, &world);
		measure_enlargements(enlargements, children->boxes, children->count);
		best = least_enlarged(enlargements);
	}
	return best;
}

/* By how much more would a candidate overlap its siblings?  Gives up on reaching limit. */
static double
overlap_enlargement(const Enlargements *enlargements, int candidate, double limit)
{
	const RfChildren *children = enlargements->children;
	RfRect box = rf_rect_finite(&children->boxes[candidate]);
	RfRect grown = rf_rect_union(&box, &enlargements->key);
	double sum = 0.0;

	if (enlargements->area[candidate] == 0.0)
		return 0.0;
	for (int child = 0; child < children->count && sum < limit; child++)
	{
		RfRect sibling;

		if (!rf_rect_meets(&children->boxes[child], &grown) || child == candidate)
			continue;
		sibling = rf_rect_finite(&children->boxes[child]);
		sum += rf_rect_overlap(&grown, &sibling) - rf_rect_overlap(&box, &sibling);
	}
	return sum;
}

int
rf_choose_guttman(const RfChildren *children, const RfRect *key)
{
	Enlargements enlargements;

	return begin_choice(&enlargements, children, key);
}

int
rf_choose_rstar(const RfChildren *children, const RfRect *key)
{
	Enlargements enlargements;
	int candidate = begin_choice(&enlargements, children, key);
	int chosen = candidate;
	double least;

	if (!children->are_leaves)
		return chosen;

	least = overlap_enlargement(&enlargements, candidate, INFINITY);
	for (int i = 1; i < Min(OVERLAP_CANDIDATES, children->count) && least > 0.0; i++)
	{
		double overlap;

		enlargements.area[candidate] = INFINITY;
		candidate = least_enlarged(&enlargements);
		overlap = overlap_enlargement(&enlargements, candidate, least);
		if (overlap < least)
		{
			least = overlap;
			chosen = candidate;
		}
	}
	return chosen;
}
