/*
 * generic_plan.c
 *	  Gives a generic plan the cost of the custom plans that it is the same as.
 *
 * The plan cache turns to the generic plan if that costs no more than the custom ones did.  Where
 * an operator's share is fixed, a GiST plan costs the same either way.  Ours is cheap once a small
 * window is known, so each execution would plan again, for several times the work of its search,
 * only to arrive at the same plan.  The generic plan is still chosen with all caution; only the
 * figure that the plan cache compares is changed, afterwards.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"

#include "planner/generic_plan.h"
#include "planner/planning.h"

/* A statement that loses its place to another is only planned more often. */
#define REMEMBERED_STATEMENTS 256

/* Custom plans remain worth making if they find the other restrictions this much more selective. */
#define NOTABLY 2.0

typedef struct CustomPlans
{
	uint64 statement; /* a hash of its text and of its plan's outline */
	Selectivity other_share;
	Cost least_cost;
} CustomPlans;

static CustomPlans remembered[REMEMBERED_STATEMENTS];

static uint64 hash_plans(uint64 hash, const List *plans);

/* Hashes the kinds of nodes, and what they scan. */
static uint64
hash_plan(uint64 hash, const Plan *plan)
{
	check_stack_depth();
	if (plan == NULL)
		return hash_combine64(hash, T_Invalid);
	hash = hash_combine64(hash, nodeTag(plan));
	hash = hash_plan(hash_plan(hash, plan->lefttree), plan->righttree);

	switch (nodeTag(plan))
	{
		case T_SeqScan:
			return hash_combine64(hash, ((const Scan *) plan)->scanrelid);
		case T_IndexScan:
			return hash_combine64(hash, ((const IndexScan *) plan)->indexid);
		case T_IndexOnlyScan:
			return hash_combine64(hash, ((const IndexOnlyScan *) plan)->indexid);
		case T_BitmapIndexScan:
			return hash_combine64(hash, ((const BitmapIndexScan *) plan)->indexid);
		case T_BitmapAnd:
			return hash_plans(hash, ((const BitmapAnd *) plan)->bitmapplans);
		case T_BitmapOr:
			return hash_plans(hash, ((const BitmapOr *) plan)->bitmapplans);
		case T_Append:
			return hash_plans(hash, ((const Append *) plan)->appendplans);
		case T_MergeAppend:
			return hash_plans(hash, ((const MergeAppend *) plan)->mergeplans);
		case T_CustomScan:
			return hash_plans(hash, ((const CustomScan *) plan)->custom_plans);
		case T_SubqueryScan:
			return hash_plan(hash, ((const SubqueryScan *) plan)->subplan);
		default:
			return hash;
	}
}

static uint64
hash_plans(uint64 hash, const List *plans)
{
	ListCell *cell;

	foreach(cell, plans)
		hash = hash_plan(hash, lfirst(cell));
	return hash;
}

/* The text may be that of a thousand statements. */
static uint64
hash_text(const PlannedStmt *statement, const char *text)
{
	int start = Max(statement->stmt_location, 0);
	size_t end = statement->stmt_len > 0 ? strnlen(text, (size_t) start + statement->stmt_len)
										 : strlen(text);

	if (end < (size_t) start)
		start = 0;
	return hash_bytes_extended((const unsigned char *) text + start, (int) end - start, 0);
}

void
rf_compare_with_custom_plans(PlannedStmt *statement, const char *text, ParamListInfo parameters)
{
	const RfPlanning *planning = rf_planning_of(statement);
	Plan *top = statement->planTree;
	CustomPlans *custom;
	uint64 hash;

	if (planning == NULL || !planning->has_window || planning->estimator_sees_window ||
		text == NULL)
		return;
	hash = hash_text(statement, text);
	custom = &remembered[hash % REMEMBERED_STATEMENTS];
	hash = hash_plans(hash_plan(hash, top), statement->subplans);

	if (parameters != NULL)
	{
		if (custom->statement != hash)
			*custom = (CustomPlans){hash, planning->other_share, top->total_cost};
		custom->other_share = Min(custom->other_share, planning->other_share);
		custom->least_cost = Min(custom->least_cost, top->total_cost);
	}
	else if (custom->statement == hash && planning->other_share <= NOTABLY * custom->other_share)
	{
		top->total_cost = Min(top->total_cost, custom->least_cost);
		top->startup_cost = Min(top->startup_cost, top->total_cost);
	}
}
