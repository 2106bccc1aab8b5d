/*
 * split_rstar.c
 *	  The R*-tree's split (Beckmann, Kriegel, Schneider and Seeger, 1990).
 *
 * Leaves are split as in the paper.  An inner node's halves overlap wherever a child straddles the
 * cut, and searches there take two paths for good, since downlinks are never reinserted.  So that
 * split looks at more distributions, on every axis, and measures overlap by the children in it.
 *
 * Where rows arrive in the order of the chosen axis, the lower half would never get another.  So,
 * as at the end of a B-tree, it is left nearly full.
 */
#include "postgres.h"

#include "policy/rank.h"
#include "policy/split.h"

/* Inner nodes are too few for their fill to matter. */
#define MIN_INNER_FILL 20

/* A newest key beyond this percentage of the others is taken to show such an order. */
#define IN_ORDER_PERCENT 95
#define IN_ORDER_FILL 90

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
	const RfRanked *by_lower_edge;
	int axis;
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

/* How many children's worth of entries lie in both boxes, if each child's are spread evenly. */
static double
children_in_overlap(const RfSplitInput *input, const RfRect *a, const RfRect *b)
{
	RfRect common = *a;
	double sum = 0.0;

	rf_rect_clip(&common, b);
	for (int i = 0; i < input->count; i++)
	{
		const RfRect *child = &input->rects[i];
		double part = rf_rect_is_regular(&common) && rf_rect_meets(child, &common);

		for (int axis = 0; axis < RF_DIMS && part > 0.0; axis++)
			if (rf_rect_extent(child, axis) > 0.0)
				part *= rf_rect_shared(child, &common, axis) / rf_rect_extent(child, axis);
		sum += part;
	}
	return sum;
}

static void
add_distributions(const RfSplitInput *input, const RfRanked *order, RfRect *tails,
				  AxisSummary *summary)
{
	const RfRect *rects = input->rects;
	int count = input->count;
	int min_group = rf_min_group(count, input->are_downlinks ? MIN_INNER_FILL : RF_MIN_FILL);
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
		next.overlap = input->are_downlinks ? children_in_overlap(input, &head, &tails[size])
											: rf_rect_overlap(&head, &tails[size]);
		next.coverage = rf_size_sum(rf_rect_size(&head), rf_rect_size(&tails[size]));
		if (summary->best.order == NULL || is_better(&next, &summary->best))
			summary->best = next;
	}
}

static AxisSummary
summarize_axis(const RfSplitInput *input, int axis, RfRect *tails)
{
	const RfRanked *order = sort_by_edge(input->rects, input->count, axis, false);
	AxisSummary summary = {.by_lower_edge = order, .axis = axis};

	add_distributions(input, order, tails, &summary);
	if (!are_flat(input->rects, input->count, axis))
		order = sort_by_edge(input->rects, input->count, axis, true);
	add_distributions(input, order, tails, &summary);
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

static Distribution
allow_for_order(const RfSplitInput *input, const AxisSummary *chosen)
{
	const RfRanked *order = chosen->by_lower_edge;
	int count = input->count;
	int size = count - rf_min_group(count, 100 - IN_ORDER_FILL);

	if (input->newest == NULL ||
		!(input->newest->lo[chosen->axis] > order[(count - 1) * IN_ORDER_PERCENT / 100].key))
		return chosen->best;

	/* Equal keys stay together. */
	while (size > count / 2 && order[size - 1].key == order[size].key)
		size--;
	return size > count / 2 ? (Distribution){.order = order, .size = size} : chosen->best;
}

static int
rstar_split(const RfSplitInput *input, uint8 *groups)
{
	int count = input->count;
	RfRect *tails = palloc(count * sizeof(RfRect));
	AxisSummary chosen = summarize_axis(input, 0, tails);

	for (int axis = 1; axis < RF_DIMS; axis++)
	{
		AxisSummary summary = summarize_axis(input, axis, tails);
		bool by_overlap = input->are_downlinks && summary.best.overlap != chosen.best.overlap;

		if (by_overlap ? summary.best.overlap < chosen.best.overlap
					   : has_less_margin(&summary, &chosen))
			chosen = summary;
	}
	chosen.best = allow_for_order(input, &chosen);
	for (int i = 0; i < count; i++)
		groups[chosen.best.order[i].index] = i >= chosen.best.size;
	return 2;
}

int
rf_split_rstar(const RfSplitInput *input, uint8 *groups)
{
	return rf_split_measurably(input, groups, rstar_split);
}
