/*
 * choose.c
 *	  Which child takes a new key: Guttman (1984), and Beckmann, Kriegel, Schneider, Seeger (1990).
 */
#include "postgres.h"

#include "policy/choose.h"
#include "policy/split.h"

/* The paper's p: overlap is worked out only for this many children, those least enlarged. */
#define OVERLAP_CANDIDATES 4

typedef struct Candidate
{
	int child;
	int load;
	RfSize enlargement;
	RfRect box;
} Candidate;

static bool
is_better(const Candidate *a, const Candidate *b)
{
	RfSize a_size;
	RfSize b_size;

	if (!rf_size_equal(a->enlargement, b->enlargement))
		return rf_size_less(a->enlargement, b->enlargement);
	a_size = rf_rect_size(&a->box);
	b_size = rf_rect_size(&b->box);
	if (!rf_size_equal(a_size, b_size))
		return rf_size_less(a_size, b_size);
	return a->load < b->load;
}

/* Fills best with up to limit children, in Guttman's order of preference. */
static pg_attribute_always_inline int
least_enlarged(const RfChildren *children, const RfRect *key, int limit, Candidate *best)
{
	bool has_loads = children->are_leaves && children->loads != NULL;
	double worst_area = INFINITY;
	int count = 0;

	for (int child = 0; child < children->count; child++)
	{
		Candidate next = {.child = child, .box = rf_rect_finite(&children->boxes[child])};
		int position = count;

		if (likely(rf_rect_is_regular(&next.box)))
			next.enlargement = rf_rect_enlargement(&next.box, key);
		else
			next.enlargement = rf_rect_size(key);
		if (next.enlargement.area > worst_area)
			continue;

		next.load = has_loads ? children->loads[child] : 0;
		for (; position > 0 && is_better(&next, &best[position - 1]); position--)
			if (position < limit)
				best[position] = best[position - 1];
		if (position < limit)
			best[position] = next;
		count = Min(count + 1, limit);
		if (count == limit)
			worst_area = best[limit - 1].enlargement.area;
	}
	return count;
}

/* A far outlier enlarges all children alike, after rounding.  Drawn in, it finds the nearest. */
static pg_attribute_always_inline int
find_candidates(const RfChildren *children, RfRect *key, int limit, Candidate *best)
{
	int count = least_enlarged(children, key, limit, best);

	if (unlikely(best->enlargement.margin > rf_rect_size(&best->box).margin * RF_OUTLIER_REACH))
	{
		RfRect world = rf_near_world(children->boxes, children->count);

		*key = rf_rect_confined(key, &world);
		count = least_enlarged(children, key, limit, best);
	}
	return count;
}

/* By how much more would a candidate overlap its siblings?  Gives up on reaching limit. */
static double
overlap_enlargement(const RfChildren *children, const Candidate *candidate, const RfRect *key,
					double limit)
{
	RfRect grown = rf_rect_union(&candidate->box, key);
	double sum = 0.0;

	for (int child = 0; child < children->count && sum < limit; child++)
	{
		RfRect sibling;

		if (!rf_rect_meets(&children->boxes[child], &grown) || child == candidate->child)
			continue;
		sibling = rf_rect_finite(&children->boxes[child]);
		sum += rf_rect_overlap(&grown, &sibling) - rf_rect_overlap(&candidate->box, &sibling);
	}
	return sum;
}

int
rf_choose_guttman(const RfChildren *children, const RfRect *key)
{
	RfRect finite = rf_rect_finite(key);
	Candidate best = {0};

	if (children->count > 1)
		find_candidates(children, &finite, 1, &best);
	return best.child;
}

int
rf_choose_rstar(const RfChildren *children, const RfRect *key)
{
	RfRect finite = rf_rect_finite(key);
	Candidate candidates[OVERLAP_CANDIDATES];
	double least = INFINITY;
	int chosen = 0;
	int count;

	if (!children->are_leaves || children->count == 1)
		return rf_choose_guttman(children, key);

	count = find_candidates(children, &finite, OVERLAP_CANDIDATES, candidates);
	for (int i = 0; i < count && least > 0.0; i++)
	{
		double overlap = 0.0;

		if (candidates[i].enlargement.area > 0.0)
			overlap = overlap_enlargement(children, &candidates[i], &finite, least);
		if (overlap < least)
		{
			least = overlap;
			chosen = candidates[i].child;
		}
	}
	return chosen;
}
