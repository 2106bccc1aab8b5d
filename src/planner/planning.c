/*
 * planning.c
 *	  Finds the state of a planner run.  Several can be under way, as functions plan queries too.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/memutils.h"

#include "planner/planning.h"
#include "postgis/predicate.h"

typedef struct Run
{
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
		if (run->planning.glob == root->glob)
			return &run->planning;
	}

	run = MemoryContextAlloc(context, sizeof(Run));
	run->planning = (RfPlanning){.glob = root->glob, .other_share = 1};
	run->on_reset = (MemoryContextCallback){.func = forget_run, .arg = run};
	MemoryContextRegisterResetCallback(context, &run->on_reset);
	dlist_push_head(&runs, &run->node);
	return &run->planning;
}

RfQueryPlanning *
rf_query_planning(PlannerInfo *root)
{
	RfPlanning *planning = rf_planning(root);
	RfQueryPlanning *query;

	for (int i = list_length(planning->queries) - 1; i >= 0; i--)
	{
		query = list_nth(planning->queries, i);
		if (query->root == root)
			return query;
	}

	query = palloc0(offsetof(RfQueryPlanning, tables) +
					sizeof(RfTablePlanning) * root->simple_rel_array_size);
	query->root = root;
	planning->queries = lappend(planning->queries, query);
	return query;
}

RfPlanning *
rf_planning_of(const PlannedStmt *statement)
{
	dlist_iter iterator;

	dlist_foreach(iterator, &runs)
	{
		RfPlanning *planning = &dlist_container(Run, node, iterator.cur)->planning;

		if (planning->glob->finalrtable == statement->rtable)
			return planning;
	}
	return NULL;
}

/* Each partition has a copy of the argument, and a stable function may be slow. */
static Const *
value_by(Node *(*evaluate)(PlannerInfo *, Node *), PlannerInfo *root, Node *argument)
{
	RfPlanning *planning;
	ListCell *known;
	ListCell *value;
	Node *result;

	if (contain_var_clause(argument))
		return NULL;
	planning = rf_planning(root);
	forboth(known, planning->arguments, value, planning->values)
	{
		if (equal(lfirst(known), argument))
			return lfirst(value);
	}
	result = evaluate(root, argument);
	planning->arguments = lappend(planning->arguments, argument);
	planning->values = lappend(planning->values, IsA(result, Const) ? result : NULL);
	return llast(planning->values);
}

Const *
rf_argument_value(PlannerInfo *root, Node *argument)
{
	return IsA(argument, Const) ? (Const *) argument
								: value_by(estimate_expression_value, root, argument);
}

/* A relation lasts as long as the FmgrInfo that made it, which the planner's own would not. */
static Node *
evaluate_relation(PlannerInfo *root, Node *node)
{
	const FuncExpr *call = (FuncExpr *) node;
	int nargs = list_length(call->args);
	FunctionCallInfo fcinfo = palloc(SizeForFunctionCallInfo(nargs));

	InitFunctionCallInfoData(*fcinfo, palloc(sizeof(FmgrInfo)), nargs, InvalidOid, NULL, NULL);
	for (int i = 0; i < nargs; i++)
	{
		const Const *value = rf_argument_value(root, list_nth(call->args, i));

		if (value == NULL)
			return node;
		if (value->constisnull)
			return (Node *) makeNullConst(call->funcresulttype, -1, InvalidOid);
		fcinfo->args[i] = (NullableDatum){value->constvalue, false};
	}
	fmgr_info(call->funcid, fcinfo->flinfo);
	return (Node *) makeConst(call->funcresulttype, -1, InvalidOid, sizeof(int64),
							  FunctionCallInvoke(fcinfo), false, FLOAT8PASSBYVAL);
}

Const *
rf_relation_value(PlannerInfo *root, Node *argument)
{
	return rf_is_relation_call(argument) ? value_by(evaluate_relation, root, argument) : NULL;
}
