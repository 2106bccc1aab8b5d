/*
 * fallback.c
 *	  Has the planner make index paths once more, with the conditions that the calls imply.
 *
 * Each is in a copy of its call's RestrictInfo, so the planner uses it only where it could use the
 * call.  The table has them for just that long, and they live on only in the new paths.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"

#include "planner/clauses.h"
#include "planner/cost.h"
#include "planner/fallback.h"
#include "planner/index_columns.h"

static Node *implied_by(PlannerInfo *root, IndexOptInfo *index, Node *node);

static Node *
implied_by_call(PlannerInfo *root, IndexOptInfo *index, FuncExpr *call)
{
	RfClause clause;

	if (!rf_match_clause(root, index, (Expr *) call, &clause))
		return NULL;
	return (Node *) rf_condition_for_call(root, index, &clause, false);
}

static Node *
implied_by_arms(PlannerInfo *root, IndexOptInfo *index, const BoolExpr *expression)
{
	List *arms = NIL;
	bool has_call = false;
	ListCell *cell;

	foreach(cell, expression->args)
	{
		Node *implied = implied_by(root, index, lfirst(cell));

		has_call |= implied != NULL;
		arms = lappend(arms, implied != NULL ? implied : lfirst(cell));
	}
	return has_call ? (Node *) makeBoolExpr(expression->boolop, arms, -1) : NULL;
}

static Node *
implied_by_restriction(PlannerInfo *root, IndexOptInfo *index, const RestrictInfo *original)
{
	Node *clause = implied_by(root, index, (Node *) original->clause);
	RestrictInfo *copy;

	if (clause == NULL)
		return NULL;
	copy = makeNode(RestrictInfo);
	*copy = *original;
	copy->clause = (Expr *) clause;
	copy->orclause = (Expr *) implied_by(root, index, (Node *) original->orclause);
	copy->eval_cost.startup = -1;
	if (is_opclause(clause))
	{
		copy->left_relids = pull_varnos(root, get_leftop(clause));
		copy->right_relids = pull_varnos(root, get_rightop(clause));
	}
	return (Node *) copy;
}

/* A clause with conditions in the place of its calls, or NULL if it has no such call. */
static Node *
implied_by(PlannerInfo *root, IndexOptInfo *index, Node *node)
{
	check_stack_depth();
	if (is_funcclause(node))
		return implied_by_call(root, index, (FuncExpr *) node);
	if (is_andclause(node) || is_orclause(node))
		return implied_by_arms(root, index, (BoolExpr *) node);
	if (node != NULL && IsA(node, RestrictInfo))
		return implied_by_restriction(root, index, (RestrictInfo *) node);
	return NULL;
}

/* Returns the same list if there is nothing to add. */
static List *
with_implied(PlannerInfo *root, IndexOptInfo *index, List *restrictions)
{
	List *implied = NIL;
	ListCell *cell;

	foreach(cell, restrictions)
	{
		const Expr *clause = lfirst_node(RestrictInfo, cell)->clause;
		Node *condition;

		/* Only a TID scan can serve this. */
		if (IsA(clause, CurrentOfExpr))
			return restrictions;
		if (!rf_is_twin_call(clause) && (condition = implied_by(root, index, lfirst(cell))) != NULL)
			implied = lappend(implied, condition);
	}
	return implied != NIL ? list_concat_copy(restrictions, implied) : restrictions;
}

/* A parameterized scan's rows and filters are worked out once.  Let that be by the calls alone. */
static void
size_parameterized_scans(PlannerInfo *root, RelOptInfo *rel, const List *joins)
{
	ListCell *cell;

	for_each_from(cell, joins, list_length(rel->joininfo))
	{
		Relids outer =
			bms_union(lfirst_node(RestrictInfo, cell)->clause_relids, rel->lateral_relids);

		(void) get_baserel_parampathinfo(root, rel, bms_del_member(outer, (int) rel->relid));
	}
}

static void
add_paths_for_index(PlannerInfo *root, RelOptInfo *rel, IndexOptInfo *index)
{
	List *own_restrictions = rel->baserestrictinfo;
	List *own_index_restrictions = index->indrestrictinfo;
	List *own_joins = rel->joininfo;
	List *joins = with_implied(root, index, own_joins);

	size_parameterized_scans(root, rel, joins);
	rel->joininfo = joins;
	rel->baserestrictinfo = with_implied(root, index, own_restrictions);
	if (rel->baserestrictinfo != own_restrictions)
		index->indrestrictinfo = with_implied(root, index, own_index_restrictions);
	if (rel->baserestrictinfo != own_restrictions || rel->joininfo != own_joins)
		create_index_paths(root, rel);

	rel->baserestrictinfo = own_restrictions;
	index->indrestrictinfo = own_index_restrictions;
	rel->joininfo = own_joins;
}

void
rf_add_fallback_paths(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);

		if (rf_is_rfamily_index(index) && rf_is_plain_table(root, rel))
			add_paths_for_index(root, rel, index);
	}
}
