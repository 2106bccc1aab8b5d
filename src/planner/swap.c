/*
 * swap.c
 *	  Changes the function of each call in place.
 *
 * A twin has the same arguments and answers, so all that the planner has worked out about a clause
 * stays true, and it does not matter who else has a pointer to it.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/planmain.h"

#include "planner/clauses.h"
#include "planner/cost.h"
#include "planner/index_columns.h"
#include "planner/swap.h"

static void
swap_call(PlannerInfo *root, const RelOptInfo *rel, FuncExpr *call)
{
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);
		RfClause clause;
		Oid twin;

		if (!rf_is_rfamily_index(index) || !rf_match_clause(root, index, (Expr *) call, &clause))
			continue;
		twin = rf_twin_function(
			clause.row_is_second ? rf_mirror(clause.predicate) : clause.predicate,
			index->opcintype[clause.column], rf_schema_of_class(index, clause.column));
		if (OidIsValid(twin) && twin != call->funcid && rf_may_execute(root, twin) &&
			rf_may_execute(root, call->funcid))
		{
			/* A REVOKE on PostGIS's function must still reach a plan that has been kept. */
			record_plan_function_dependency(root, call->funcid);
			call->funcid = twin;
		}
		return;
	}
}

/* Goes as deep as the planner does when it looks for index conditions. */
static void
swap_in(PlannerInfo *root, const RelOptInfo *rel, Node *node)
{
	ListCell *cell;

	check_stack_depth();
	if (node == NULL)
		return;
	if (IsA(node, FuncExpr))
		swap_call(root, rel, (FuncExpr *) node);
	else if (is_andclause(node) || is_orclause(node))
		swap_in(root, rel, (Node *) ((BoolExpr *) node)->args);
	else if (IsA(node, List))
		foreach(cell, (List *) node)
			swap_in(root, rel, lfirst(cell));
	else if (IsA(node, RestrictInfo))
	{
		RestrictInfo *restriction = (RestrictInfo *) node;

		swap_in(root, rel, (Node *) restriction->clause);
		swap_in(root, rel, (Node *) restriction->orclause);

		/* The table on the other side of a join may have been sized already. */
		restriction->eval_cost.startup = -1;
	}
}

/* A foreign server may be sent PostGIS's function, but not ours. */
static bool
joins_foreign_table(PlannerInfo *root, const RestrictInfo *join)
{
	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		const RelOptInfo *rel = root->simple_rel_array[i];

		if (rel != NULL && OidIsValid(rel->serverid) &&
			bms_overlap(join->clause_relids,
						IS_OTHER_REL(rel) ? rel->top_parent_relids : rel->relids))
			return true;
	}
	return false;
}

void
rf_swap_calls(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	swap_in(root, rel, (Node *) rel->baserestrictinfo);
	foreach(cell, rel->joininfo)
	{
		if (!joins_foreign_table(root, lfirst_node(RestrictInfo, cell)))
			swap_in(root, rel, lfirst(cell));
	}

	/* The planner compares the clauses with these. */
	foreach(cell, rel->indexlist)
	{
		swap_in(root, rel, (Node *) lfirst_node(IndexOptInfo, cell)->indpred);
		swap_in(root, rel, (Node *) lfirst_node(IndexOptInfo, cell)->indexprs);
	}
}
