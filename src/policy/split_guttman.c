/*
 * split_guttman.c
 *	  Guttman's quadratic and linear splits (1984): two seeds, and the other entries one by one.
 */
#include "postgres.h"

#include "policy/split.h"

/* An entry that is in no group yet. */
typedef struct Waiting
{
	int index;
	RfSize enlargement[2];
} Waiting;

typedef struct Split
{
	const RfRect *rects;
	uint8 *groups;
	int min_group;
	RfRect box[2];
	int size[2];
	Waiting *waiting;
	int nwaiting;
} Split;

static Split
start_split(const RfRect *rects, int count, const int *seeds, uint8 *groups)
{
	Split split = {.rects = rects, .groups = groups, .min_group = rf_min_group(count, RF_MIN_FILL)};

	for (int group = 0; group < 2; group++)
	{
		groups[seeds[group]] = (uint8) group;
		split.box[group] = rects[seeds[group]];
		split.size[group] = 1;
	}
	split.waiting = palloc(count * sizeof(Waiting));
	for (int i = count - 1; i >= 0; i--)
		if (i != seeds[0] && i != seeds[1])
			split.waiting[split.nwaiting++].index = i;
	return split;
}

static inline void
measure(const Split *split, Waiting *entry, int group)
{
	entry->enlargement[group] =
		rf_rect_enlargement(&split->box[group], &split->rects[entry->index]);
}

/* A group that needs all the rest; else the less enlarged, the smaller, the one with fewer. */
static int
preferred_group(const Split *split, const Waiting *entry)
{
	RfSize sizes[2];

	for (int group = 0; group < 2; group++)
		if (split->size[group] + split->nwaiting <= split->min_group)
			return group;
	if (!rf_size_equal(entry->enlargement[0], entry->enlargement[1]))
		return rf_size_less(entry->enlargement[1], entry->enlargement[0]);
	sizes[0] = rf_rect_size(&split->box[0]);
	sizes[1] = rf_rect_size(&split->box[1]);
	if (!rf_size_equal(sizes[0], sizes[1]))
		return rf_size_less(sizes[1], sizes[0]);
	return split->size[1] < split->size[0];
}

/* Puts a waiting entry in its group.  Returns the group if its box has grown, else -1. */
static int
assign(Split *split, Waiting *entry)
{
	int group = preferred_group(split, entry);
	bool grows = entry->enlargement[group].margin > 0.0;

	split->groups[entry->index] = (uint8) group;
	split->size[group]++;
	rf_rect_extend(&split->box[group], &split->rects[entry->index]);
	*entry = split->waiting[--split->nwaiting];
	return grows ? group : -1;
}

/* PickSeeds: the pair that would waste most in one group. */
static void
pick_seeds(const RfRect *rects, int count, int *seeds)
{
	RfSize *sizes = palloc(count * sizeof(RfSize));
	RfRect all = rf_bounding_box(rects, count);
	RfSize most = {-INFINITY, -INFINITY};

	for (int i = 0; i < count; i++)
		sizes[i] = rf_rect_size(&rects[i]);
	for (int i = 0; i < count; i++)
	{
		double reach = 1.0;

		/* Most entries lie too near the middle to beat the best pair with any partner. */
		for (int axis = 0; axis < RF_DIMS; axis++)
			reach *= Max(rects[i].hi[axis] - all.lo[axis], all.hi[axis] - rects[i].lo[axis]);
		if (reach - sizes[i].area < most.area)
			continue;

		for (int j = i + 1; j < count; j++)
		{
			RfRect both = rf_rect_union(&rects[i], &rects[j]);
			RfSize waste = rf_rect_size(&both);

			waste.area = waste.area - sizes[i].area - sizes[j].area;
			waste.margin = waste.margin - sizes[i].margin - sizes[j].margin;
			if (rf_size_less(most, waste))
			{
				most = waste;
				seeds[0] = i;
				seeds[1] = j;
			}
		}
	}
}

/* PickNext: the entry with the strongest preference for one group. */
static Waiting *
pick_next(const Split *split)
{
	Waiting *next = split->waiting;
	RfSize strongest = {-1.0, -1.0};

	for (int i = 0; i < split->nwaiting; i++)
	{
		const RfSize *enlargement = split->waiting[i].enlargement;
		RfSize preference = {fabs(enlargement[0].area - enlargement[1].area),
							 fabs(enlargement[0].margin - enlargement[1].margin)};

		if (unlikely(rf_size_less(strongest, preference)))
		{
			strongest = preference;
			next = &split->waiting[i];
		}
	}
	return next;
}

static void
measure_waiting(Split *split, int group)
{
	for (int i = 0; i < split->nwaiting; i++)
		measure(split, &split->waiting[i], group);
}

static int
quadratic_split(const RfSplitInput *input, uint8 *groups)
{
	const RfRect *rects = input->rects;
	int seeds[2] = {0, 1};
	Split split;

	pick_seeds(rects, input->count, seeds);
	split = start_split(rects, input->count, seeds, groups);
	measure_waiting(&split, 0);
	measure_waiting(&split, 1);
	while (split.nwaiting > 0)
	{
		int grown = assign(&split, pick_next(&split));

		if (grown >= 0)
			measure_waiting(&split, grown);
	}
	return 2;
}

/* LinearPickSeeds: the pair that is furthest apart on some axis, for the width of the node. */
static void
linear_pick_seeds(const RfRect *rects, int count, int *seeds)
{
	RfRect all = rf_bounding_box(rects, count);
	double greatest = -INFINITY;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double width = rf_rect_extent(&all, axis);
		int highest_low = 0;
		int lowest_high;
		double separation;

		if (width == 0.0)
			continue;
		for (int i = 1; i < count; i++)
			if (rects[i].lo[axis] > rects[highest_low].lo[axis])
				highest_low = i;
		lowest_high = highest_low == 0 ? 1 : 0;
		for (int i = 1; i < count; i++)
			if (i != highest_low && rects[i].hi[axis] < rects[lowest_high].hi[axis])
				lowest_high = i;

		separation = (rects[highest_low].lo[axis] - rects[lowest_high].hi[axis]) / width;
		if (separation > greatest)
		{
			greatest = separation;
			seeds[0] = lowest_high;
			seeds[1] = highest_low;
		}
	}
}

static int
linear_split(const RfSplitInput *input, uint8 *groups)
{
	const RfRect *rects = input->rects;
	int seeds[2] = {0, 1};
	Split split;

	linear_pick_seeds(rects, input->count, seeds);
	split = start_split(rects, input->count, seeds, groups);
	while (split.nwaiting > 0)
	{
		Waiting *next = &split.waiting[split.nwaiting - 1];

		measure(&split, next, 0);
		measure(&split, next, 1);
		assign(&split, next);
	}
	return 2;
}

int
rf_split_quadratic(const RfSplitInput *input, uint8 *groups)
{
	return rf_split_measurably(input, groups, quadratic_split);
}

int
rf_split_linear(const RfSplitInput *input, uint8 *groups)
{
	return rf_split_measurably(input, groups, linear_split);
}
