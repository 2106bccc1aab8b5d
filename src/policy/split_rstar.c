/*
 * split_rstar.c
 *	  The R*-tree's split (Beckmann, Kriegel, Schneider and Seeger, 1990).
 */
#include "postgres.h"

#include "policy/rank.h"
#include "policy/split.h"

/* The first size entries of an order, against the others. */
typedef struct Distribution
{
	const RfRanked *order;
	int size;
	int imbalance;
	double overlap;
	RfSize coverage;
} Distribution;

/* What all the distributions along one axis come to. */
typedef struct AxisSummary
{
	/*
	 * Two groups' extents add up to the node's plus what they share.  The node's is the same for
	 * all, and would drown the rest if it were huge, so only the shared part is summed.
	 */
	double margins[RF_DIMS];
	Distribution best;
} AxisSummary;

static const RfRanked *
sort_by_edge(const RfRect *rects, int count, int axis, bool upper)
{
	RfRanked *order = palloc(count * sizeof(RfRanked));

	for (int i = 0; i < count; i++)
		order[i] = (RfRanked){upper ? rects[i].hi[axis] : rects[i].lo[axis], i};
	rf_rank(order, count);
	return order;
}

static bool
are_flat(const RfRect *rects, int count, int axis)
{
	for (int i = 0; i < count; i++)
		if (rects[i].lo[axis] != rects[i].hi[axis])
			return false;
	return true;
}

/* ChooseSplitIndex: least overlap, then least area. */
static bool
is_better(const Distribution *a, const Distribution *b)
{
	if (a->overlap != b->overlap)
		return a->overlap < b->overlap;
	if (!rf_size_equal(a->coverage, b->coverage))
		return rf_size_less(a->coverage, b->coverage);
	return a->imbalance < b->imbalance;
}

static void
add_distributions(const RfRect *rects, int count, const RfRanked *order, RfRect *tails,
				  AxisSummary *summary)
{
	int min_group = rf_min_group(count, RF_MIN_FILL);
	RfRect head = rf_rect_empty();
	RfRect tail = rf_rect_empty();

	for (int i = count - 1; i >= min_group; i--)
	{
		rf_rect_extend(&tail, &rects[order[i].index]);
		tails[i] = tail;
	}
	for (int size = 1; size <= count - min_group; size++)
	{
		Distribution next = {.order = order, .size = size, .imbalance = abs(count - 2 * size)};

		rf_rect_extend(&head, &rects[order[size - 1].index]);
		if (size < min_group)
			continue;
		for (int axis = 0; axis < RF_DIMS; axis++)
			summary->margins[axis] += rf_rect_shared(&head, &tails[size], axis);
		next.overlap = rf_rect_overlap(&head, &tails[size]);
		next.coverage = rf_size_sum(rf_rect_size(&head), rf_rect_size(&tails[size]));
		if (summary->best.order == NULL || is_better(&next, &summary->best))
			summary->best = next;
	}
}

static AxisSummary
summarize_axis(const RfRect *rects, int count, int axis, RfRect *tails)
{
	const RfRanked *order = sort_by_edge(rects, count, axis, false);
	AxisSummary summary = {0};

	add_distributions(rects, count, order, tails, &summary);
	if (!are_flat(rects, count, axis))
		order = sort_by_edge(rects, count, axis, true);
	add_distributions(rects, count, order, tails, &summary);
	return summary;
}

/* ChooseSplitAxis: the least sum of margins. */
static bool
has_less_margin(const AxisSummary *a, const AxisSummary *b)
{
	double difference = 0.0;

	for (int axis = 0; axis < RF_DIMS; axis++)
		difference += a->margins[axis] - b->margins[axis];
	return difference < 0.0;
}

static int
rstar_split(const RfSplitInput *input, uint8 *groups)
{
	int count = input->count;
	const RfRect *rects = input->rects;
	RfRect *tails = palloc(count * sizeof(RfRect));
	AxisSummary chosen = summarize_axis(rects, count, 0, tails);

	for (int axis = 1; axis < RF_DIMS; axis++)
	{
		AxisSummary summary = summarize_axis(rects, count, axis, tails);

		if (has_less_margin(&summary, &chosen))
			chosen = summary;
	}
	for (int i = 0; i < count; i++)
		groups[chosen.best.order[i].index] = i >= chosen.best.size;
	return 2;
}

int
rf_split_rstar(const RfSplitInput *input, uint8 *groups)
{
	return rf_split_measurably(input, groups, rstar_split);
}
