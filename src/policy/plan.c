/*
 * plan.c
 *	  The bookkeeping of a plan, and the plan that only splits.
 */
#include "postgres.h"

#include "policy/plan.h"

RfRegroupPlan
rf_plan_begin(RfFamily *family)
{
	int nleaves = family->leaves.count + RF_MAX_PLAN_LEAVES;
	RfRegroupPlan plan = {.family = family, .sizes = palloc(nleaves * sizeof(int)), .nopen = 1};
	int at_home = 0;

	for (int leaf = 0; leaf < nleaves; leaf++)
		plan.sizes[leaf] = RF_NOT_OPEN;
	for (int entry = 0; entry < family->nentries; entry++)
		at_home += family->leaf_of[entry] == family->home;
	plan.sizes[family->home] = at_home;
	return plan;
}

bool
rf_plan_open(RfRegroupPlan *plan, int leaf)
{
	if (plan->sizes[leaf] != RF_NOT_OPEN)
		return true;
	if (plan->nopen + 1 >= RF_MAX_PLAN_LEAVES)
		return false;
	plan->sizes[leaf] = plan->family->open(plan->family, leaf);
	plan->nopen++;
	return true;
}

int
rf_plan_spare(const RfRegroupPlan *plan)
{
	return Min(plan->family->spare_slots - plan->ncreated, RF_MAX_PLAN_LEAVES - plan->nopen);
}

int
rf_plan_create(RfRegroupPlan *plan)
{
	int leaf = plan->family->leaves.count + plan->ncreated;

	Assert(rf_plan_spare(plan) > 0);
	plan->ncreated++;
	plan->nopen++;
	plan->sizes[leaf] = 0;
	return leaf;
}

RfMembers
rf_plan_members(const RfRegroupPlan *plan, int leaf)
{
	const RfFamily *family = plan->family;
	RfMembers members = {.entries = palloc(plan->sizes[leaf] * sizeof(int)),
						 .rects = palloc(plan->sizes[leaf] * sizeof(RfRect))};

	for (int entry = 0; entry < family->nentries; entry++)
	{
		if (family->leaf_of[entry] != leaf)
			continue;
		members.entries[members.count] = entry;
		members.rects[members.count++] = rf_rect_finite(&family->rects[entry]);
	}
	return members;
}

static const RfCurveValue *
hilbert_values(const RfFamily *family, const RfMembers *members)
{
	RfCurveValue *values = palloc(members->count * sizeof(RfCurveValue));

	for (int i = 0; i < members->count; i++)
	{
		int entry = members->entries[i];

		values[i] = rf_hilbert_value(&family->rects[entry], family->tiebreaks[entry]);
	}
	return values;
}

/* Fills sizes, and returns the largest group. */
static int
count_groups(const uint8 *groups, int count, int *sizes)
{
	int largest = 0;

	memset(sizes, 0, RF_MAX_GROUPS * sizeof(int));
	for (int i = 0; i < count; i++)
		sizes[groups[i]]++;
	for (int group = 1; group < RF_MAX_GROUPS; group++)
		if (sizes[group] > sizes[largest])
			largest = group;
	return largest;
}

int
rf_plan_group(const RfRegroupPlan *plan, const RfMembers *members, int max_groups, uint8 *groups)
{
	const RfFamily *family = plan->family;
	RfSplitInput input = {
		.count = members->count, .rects = members->rects, .max_groups = max_groups};
	int sizes[RF_MAX_GROUPS];
	int ngroups;
	int largest;

	if (family->policy->routing == RF_ROUTE_BY_HILBERT)
		input.values = hilbert_values(family, members);
	for (int i = 0; i < members->count && family->may_be_in_order; i++)
		if (members->entries[i] == family->incoming)
			input.newest = &members->rects[i];
	ngroups = family->policy->split(&input, groups);

	largest = count_groups(groups, members->count, sizes);
	if (sizes[largest] > family->capacity && members->count <= 2 * family->capacity)
		rf_move_nearest(members->rects, members->count, groups, largest, largest == 0 ? 1 : 0,
						sizes[largest] - family->capacity);
	return ngroups;
}

void
rf_plan_split(RfRegroupPlan *plan, int leaf)
{
	RfMembers members = rf_plan_members(plan, leaf);
	uint8 *groups = palloc(members.count);
	int max_groups = Min(1 + rf_plan_spare(plan), RF_MAX_GROUPS);
	int ngroups = rf_plan_group(plan, &members, max_groups, groups);
	int sizes[RF_MAX_GROUPS];
	int staying = count_groups(groups, members.count, sizes);
	int leaves[RF_MAX_GROUPS];

	for (int group = 0; group < ngroups; group++)
		leaves[group] = group == staying ? leaf : rf_plan_create(plan);
	for (int i = 0; i < members.count; i++)
		rf_plan_move(plan, members.entries[i], leaves[groups[i]]);
}

int
rf_nearest_siblings(const RfFamily *family, const RfRect *box, int max_load, int limit,
					RfRanked *nearest)
{
	const RfChildren *leaves = &family->leaves;
	int count = 0;

	for (int leaf = 0; leaf < leaves->count; leaf++)
	{
		RfRect sibling = rf_rect_finite(&leaves->boxes[leaf]);
		double shared = INFINITY;

		if (leaf == family->home || leaves->loads[leaf] > max_load)
			continue;
		for (int axis = 0; axis < RF_DIMS; axis++)
			shared = Min(shared, rf_rect_shared(box, &sibling, axis));
		count = rf_rank_offer(nearest, count, limit, (RfRanked){-shared, leaf});
	}
	return count;
}

void
rf_overflow_split(RfFamily *family)
{
	RfRegroupPlan plan = rf_plan_begin(family);

	rf_plan_split(&plan, family->home);
}
