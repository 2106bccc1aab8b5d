/*
 * planning.c
 *	  Finds the state of a planner run.  Several can be under way, as functions plan queries too.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "optimizer/optimizer.h"
#include "utils/memutils.h"

#include "planner/planning.h"

typedef struct Run
{
	const PlannerGlobal *glob;
	RfPlanning planning;
	dlist_node node;
	MemoryContextCallback on_reset;
} Run;

/* The newest comes first. */
static dlist_head runs = DLIST_STATIC_INIT(runs);

static void
forget_run(void *run)
{
	dlist_delete(&((Run *) run)->node);
}

RfPlanning *
rf_planning(PlannerInfo *root)
{
	MemoryContext context = GetMemoryChunkContext(root->glob);
	dlist_iter iterator;
	Run *run;

	dlist_foreach(iterator, &runs)
	{
		run = dlist_container(Run, node, iterator.cur);
		if (run->glob == root->glob)
			return &run->planning;
	}

	run = MemoryContextAlloc(context, sizeof(Run));
	*run = (Run){root->glob, .on_reset = {.func = forget_run, .arg = run}};
	MemoryContextRegisterResetCallback(context, &run->on_reset);
	dlist_push_head(&runs, &run->node);
	return &run->planning;
}

const RfKnownSearch *
rf_known_search(PlannerInfo *root, const IndexPath *path)
{
	List *restrictions = NIL;
	ListCell *cell;

	foreach(cell, path->indexclauses)
		restrictions = lappend(restrictions, lfirst_node(IndexClause, cell)->rinfo);
	foreach(cell, rf_planning(root)->searches)
	{
		const RfKnownSearch *search = lfirst(cell);

		if (search->index == path->indexinfo &&
			list_difference_ptr(search->restrictions, restrictions) == NIL)
			return search;
	}
	return NULL;
}

/* Each partition has a copy of the argument, and a stable function may be slow. */
Const *
rf_argument_value(PlannerInfo *root, Node *argument)
{
	RfPlanning *planning;
	ListCell *known;
	ListCell *value;
	Node *result;

	if (IsA(argument, Const))
		return (Const *) argument;
	planning = rf_planning(root);
	forboth(known, planning->arguments, value, planning->values)
	{
		if (equal(lfirst(known), argument))
			return lfirst(value);
	}
	result = estimate_expression_value(root, argument);
	planning->arguments = lappend(planning->arguments, argument);
	planning->values = lappend(planning->values, IsA(result, Const) ? result : NULL);
	return llast(planning->values);
}

/* An order by anything but a column is taken for one by distance, or for one that needs a sort. */
bool
rf_stops_early(const PlannerInfo *root)
{
	const Query *query = root->parse;
	const EquivalenceClass *order;
	const Expr *key;

	if ((query->limitCount == NULL && root->tuple_fraction < 1) || query->hasAggs ||
		query->groupClause != NIL)
		return false;
	if (root->query_pathkeys == NIL)
		return true;
	order = linitial_node(PathKey, root->query_pathkeys)->pk_eclass;
	key = linitial_node(EquivalenceMember, order->ec_members)->em_expr;
	return IsA(key, Var) || IsA(key, RelabelType);
}
