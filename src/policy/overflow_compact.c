/*
 * overflow_compact.c
 *	  The Compact R-tree (Huang, Lin and Lin, 2001): a leaf splits only when its siblings are full.
 */
#include "postgres.h"

#include "policy/overflow.h"
#include "policy/plan.h"

/* The member without which the others have the smallest box.  It touches a side of theirs. */
static int
outermost_member(const RfMembers *members)
{
	RfRect *tails = palloc((members->count + 1) * sizeof(RfRect));
	RfRect head = rf_rect_filled(RF_FAR, -RF_FAR);
	RfSize least = {INFINITY, INFINITY};
	int outermost = 0;

	tails[members->count] = head;
	for (int i = members->count - 1; i >= 0; i--)
		tails[i] = rf_rect_union(&tails[i + 1], &members->rects[i]);
	for (int i = 0; i < members->count; i++)
	{
		RfRect others = rf_rect_union(&head, &tails[i + 1]);
		RfSize size = rf_rect_size(&others);

		if (rf_size_less(size, least))
		{
			least = size;
			outermost = i;
		}
		rf_rect_extend(&head, &members->rects[i]);
	}
	return outermost;
}

/* The least enlarged of the siblings that are not known to be full, or -1. */
static int
least_enlarged_sibling(const RfPlan *plan, const RfRect *rect)
{
	const RfChildren *leaves = &plan->family->leaves;
	RfSize least = {INFINITY, INFINITY};
	int chosen = -1;

	for (int leaf = 0; leaf < leaves->count; leaf++)
	{
		RfRect box;
		RfSize enlargement;

		if (leaves->loads[leaf] == RF_LOAD_FULL || plan->sizes[leaf] != RF_NOT_OPEN)
			continue;
		box = rf_rect_finite(&leaves->boxes[leaf]);
		enlargement =
			rf_rect_is_regular(&box) ? rf_rect_enlargement(&box, rect) : rf_rect_size(rect);
		if (rf_size_less(enlargement, least))
		{
			least = enlargement;
			chosen = leaf;
		}
	}
	return chosen;
}

void
rf_overflow_compact(RfFamily *family)
{
	RfPlan plan = rf_plan_begin(family);
	RfMembers members = rf_plan_members(&plan, family->home);
	int evicted = outermost_member(&members);
	int sibling;

	do
		sibling = least_enlarged_sibling(&plan, &members.rects[evicted]);
	while (sibling >= 0 && rf_plan_open(&plan, sibling) && rf_plan_room(&plan, sibling) <= 0);

	if (sibling >= 0 && plan.sizes[sibling] != RF_NOT_OPEN)
		rf_plan_move(&plan, members.entries[evicted], sibling);
	if (rf_plan_room(&plan, family->home) < 0)
		rf_plan_split(&plan, family->home);
}
