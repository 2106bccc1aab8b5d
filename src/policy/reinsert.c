/*
 * reinsert.c
 *	  The two policies that insert entries anew, within the family: the R*-tree's forced
 *	  reinsertion, and Guttman's CondenseTree.
 */
#include "postgres.h"

#include "policy/overflow.h"
#include "policy/plan.h"

/* The paper's p, as a percentage of M. */
#define REINSERTED_PERCENT 30

/* If less than this percentage leaves home, it would overflow again at once, and is split. */
#define WORTHWHILE_PERCENT 5

/* A leaf has about this many neighbours; no other sibling would be chosen. */
#define NEIGHBOURS 7

/* A leaf below this percentage of its capacity is dissolved whatever that does to the boxes. */
#define NEARLY_EMPTY_PERCENT 12

/* The leaves that compete for entries, with their boxes as they grow. */
typedef struct Receivers
{
	int count;
	int leaves[RF_MAX_PLAN_LEAVES];
	RfRect boxes[RF_MAX_PLAN_LEAVES];
} Receivers;

static void
add_receiver(Receivers *receivers, int leaf, const RfRect *box)
{
	receivers->leaves[receivers->count] = leaf;
	receivers->boxes[receivers->count++] = rf_rect_finite(box);
}

/* Returns the place among the receivers of the one that takes rect. */
static int
insert_anew(const RfFamily *family, Receivers *receivers, const RfRect *rect)
{
	RfChildren children = {
		.count = receivers->count, .are_leaves = true, .boxes = receivers->boxes};
	int chosen = family->policy->choose(&children, rect);

	rf_rect_extend(&receivers->boxes[chosen], rect);
	return chosen;
}

static const RfRanked *
sort_from_centre(const RfMembers *members, const RfRect *box)
{
	RfRanked *order = palloc(members->count * sizeof(RfRanked));

	for (int i = 0; i < members->count; i++)
	{
		order[i] = (RfRanked){0.0, i};
		for (int axis = 0; axis < RF_DIMS; axis++)
		{
			double offset = rf_rect_centre(&members->rects[i], axis) - rf_rect_centre(box, axis);

			order[i].key += offset * offset;
		}
	}
	rf_rank(order, members->count);
	return order;
}

static double
total_overlap(const Receivers *receivers)
{
	double sum = 0.0;

	for (int i = 1; i < receivers->count; i++)
		for (int j = 0; j < i; j++)
			sum += rf_rect_overlap(&receivers->boxes[i], &receivers->boxes[j]);
	return sum;
}

/*
 * ReInsert: takes the outermost members out of home and inserts them again, nearest first.  Sets
 * the leaf that each member ends up in, and returns whether that is worth carrying out.
 */
static bool
reinsert_outermost(const RfFamily *family, const RfMembers *members, int *targets)
{
	int nkept = members->count - Max((members->count - 1) * REINSERTED_PERCENT / 100, 1);
	RfRect box = rf_bounding_box(members->rects, members->count);
	const RfRanked *order = sort_from_centre(members, &box);
	RfRanked nearest[NEIGHBOURS];
	int nnearest = rf_nearest_siblings(family, &box, RF_LOAD_FULL, NEIGHBOURS, nearest);
	Receivers receivers = {0};
	double overlap;
	int nleaving = 0;

	add_receiver(&receivers, family->home, &box);
	for (int i = 0; i < nnearest; i++)
		add_receiver(&receivers, nearest[i].index, &family->leaves.boxes[nearest[i].index]);
	overlap = total_overlap(&receivers);

	receivers.boxes[0] = rf_rect_empty();
	for (int i = 0; i < nkept; i++)
	{
		rf_rect_extend(&receivers.boxes[0], &members->rects[order[i].index]);
		targets[order[i].index] = family->home;
	}
	for (int i = nkept; i < members->count; i++)
	{
		int chosen = insert_anew(family, &receivers, &members->rects[order[i].index]);

		targets[order[i].index] = receivers.leaves[chosen];
		nleaving += chosen != 0;
	}
	return nleaving * 100 >= members->count * WORTHWHILE_PERCENT &&
		   total_overlap(&receivers) <= overlap;
}

/* Gives a sibling the members meant for it.  If they overfill it, it splits or turns some away. */
static void
hand_over(RfPlan *plan, const RfMembers *members, const int *targets, int sibling)
{
	bool may_split = rf_plan_spare(plan) > 0 && rf_plan_room(plan, plan->family->home) >= -1;

	for (int i = 0; i < members->count; i++)
		if (targets[i] == sibling && (may_split || rf_plan_room(plan, sibling) > 0))
			rf_plan_move(plan, members->entries[i], sibling);
	if (may_split && rf_plan_room(plan, sibling) < 0)
		rf_plan_split(plan, sibling);
}

void
rf_overflow_reinsert(RfFamily *family)
{
	RfPlan plan = rf_plan_begin(family);
	RfMembers members = rf_plan_members(&plan, family->home);
	int *targets = palloc(members.count * sizeof(int));

	if (reinsert_outermost(family, &members, targets))
	{
		for (int i = 0; i < members.count; i++)
			if (plan.sizes[targets[i]] == RF_NOT_OPEN && rf_plan_open(&plan, targets[i]))
				hand_over(&plan, &members, targets, targets[i]);
	}
	if (rf_plan_room(&plan, family->home) < 0)
		rf_plan_split(&plan, family->home);
}

/* Opens the nearest siblings with room: all the neighbours, and more until count entries fit. */
static bool
find_room(RfPlan *plan, const RfRect *box, int count, Receivers *receivers)
{
	const RfFamily *family = plan->family;
	RfRanked nearest[RF_MAX_PLAN_LEAVES];
	int nnearest = rf_nearest_siblings(family, box, RF_LOAD_FULL - 1, lengthof(nearest), nearest);
	int room = 0;

	for (int i = 0; i < nnearest && (i < NEIGHBOURS || room < count); i++)
	{
		int leaf = nearest[i].index;

		if (!rf_plan_open(plan, leaf) || rf_plan_room(plan, leaf) <= 0)
			continue;
		add_receiver(receivers, leaf, &family->leaves.boxes[leaf]);
		room += rf_plan_room(plan, leaf);
	}
	return room >= count;
}

/* Moves all members to the receivers, and returns the margin that their boxes gain. */
static double
scatter(RfPlan *plan, const RfMembers *members, Receivers *receivers)
{
	double gained = 0.0;

	for (int i = 0; i < members->count; i++)
	{
		Receivers before = *receivers;
		int chosen = insert_anew(plan->family, receivers, &members->rects[i]);
		int leaf = receivers->leaves[chosen];

		if (rf_rect_is_regular(&before.boxes[chosen]))
			gained += rf_rect_enlargement(&before.boxes[chosen], &members->rects[i]).margin;
		rf_plan_move(plan, members->entries[i], leaf);
		if (rf_plan_room(plan, leaf) == 0)
		{
			receivers->count--;
			receivers->leaves[chosen] = receivers->leaves[receivers->count];
			receivers->boxes[chosen] = receivers->boxes[receivers->count];
		}
	}
	return gained;
}

/*
 * Home is dissolved unless the siblings with room are so far off that their boxes would gain more
 * than twice the margins of home and its nearest receiver.
 */
void
rf_underflow_condense(RfFamily *family)
{
	RfPlan plan = rf_plan_begin(family);
	RfMembers members = rf_plan_members(&plan, family->home);
	RfRect box = rf_bounding_box(members.rects, members.count);
	Receivers receivers = {0};
	double tolerated;

	if (members.count == 0 || !find_room(&plan, &box, members.count, &receivers))
		return;
	tolerated = 2 * (rf_rect_size(&box).margin + rf_rect_size(&receivers.boxes[0]).margin);
	if (scatter(&plan, &members, &receivers) > tolerated &&
		members.count > Max(family->capacity * NEARLY_EMPTY_PERCENT / 100, 1))
	{
		for (int i = 0; i < members.count; i++)
			rf_plan_move(&plan, members.entries[i], family->home);
	}
}
