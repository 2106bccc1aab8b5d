/*
 * split_angtan.c
 *	  Ang and Tan's linear split (1997): each entry goes to the nearer border of the node.
 */
#include "postgres.h"

#include "policy/rank.h"
#include "policy/split.h"

/* The paper's two lists for one axis. */
typedef struct Lists
{
	int axis;
	uint8 *groups;
	int nlower;
	int longer;
	double overlap;
	RfSize coverage;
} Lists;

/* Moves the boundary between the lists until the lower one has nlower entries. */
static void
move_boundary(const RfRect *rects, int count, int nlower, Lists *lists)
{
	RfRanked *order = palloc(count * sizeof(RfRanked));

	for (int i = 0; i < count; i++)
		order[i] = (RfRanked){rf_rect_centre(&rects[i], lists->axis), i};
	rf_rank(order, count);
	lists->nlower = nlower;
	for (int i = 0; i < count; i++)
		lists->groups[order[i].index] = i >= nlower;
}

static Lists
make_lists(const RfRect *rects, int count, const RfRect *node, int axis)
{
	Lists lists = {.axis = axis, .groups = palloc(count)};
	int min_group = rf_min_group(count, RF_LOPSIDED_FILL);
	RfRect lower;
	RfRect upper;

	for (int i = 0; i < count; i++)
	{
		bool is_lower = rects[i].lo[axis] - node->lo[axis] < node->hi[axis] - rects[i].hi[axis];

		lists.groups[i] = !is_lower;
		lists.nlower += is_lower;
	}
	if (lists.nlower < min_group)
		move_boundary(rects, count, min_group, &lists);
	else if (lists.nlower > count - min_group)
		move_boundary(rects, count, count - min_group, &lists);

	lower = rf_group_box(rects, count, lists.groups, 0);
	upper = rf_group_box(rects, count, lists.groups, 1);
	lists.longer = Max(lists.nlower, count - lists.nlower);
	lists.overlap = rf_rect_overlap(&lower, &upper);
	lists.coverage = rf_size_sum(rf_rect_size(&lower), rf_rect_size(&upper));
	return lists;
}

static bool
is_better(const Lists *a, const Lists *b)
{
	if (a->longer != b->longer)
		return a->longer < b->longer;
	if (a->overlap != b->overlap)
		return a->overlap < b->overlap;
	return rf_size_less(a->coverage, b->coverage);
}

static int
angtan_split(const RfSplitInput *input, uint8 *groups)
{
	int count = input->count;
	const RfRect *rects = input->rects;
	RfRect node = rf_bounding_box(rects, count);
	Lists best = make_lists(rects, count, &node, 0);

	for (int axis = 1; axis < RF_DIMS; axis++)
	{
		Lists lists = make_lists(rects, count, &node, axis);

		if (is_better(&lists, &best))
			best = lists;
	}
	memcpy(groups, best.groups, count);
	return 2;
}

int
rf_split_angtan(const RfSplitInput *input, uint8 *groups)
{
	return rf_split_measurably(input, groups, angtan_split);
}
