/*
 * marker.c
 *	  The condition that tells us when the planner is about to size a table.
 *
 * It is always true, so no answer depends on its being taken out.  Its argument is any column of
 * the table, by which it knows its table again.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_am.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "planner/cost.h"
#include "planner/marker.h"
#include "planner/planning.h"
#include "planner/row_counts.h"
#include "planner/swap.h"
#include "postgis/value/catalog.h"

/* InvalidOid before the extension's update. */
static Oid
marker_function(const IndexOptInfo *index)
{
	Oid handler = GetSysCacheOid1(AMOID, Anum_pg_am_amhandler, ObjectIdGetDatum(index->relam));
	Oid argument_type = ANYOID;

	return rf_own_function(get_func_namespace(handler), "rfamily_marker", &argument_type, 1);
}

/* Makes a new list, since the planner may be going through the old one. */
static List *
without_markers(const List *restrictions, Oid marker)
{
	List *others = NIL;
	ListCell *cell;

	foreach(cell, restrictions)
	{
		const Expr *clause = lfirst_node(RestrictInfo, cell)->clause;

		if (!is_funcclause(clause) || ((const FuncExpr *) clause)->funcid != marker)
			others = lappend(others, lfirst(cell));
	}
	return others;
}

/* A column of the parent that becomes one of the child's, or NULL if there is none. */
static Var *
inherited_column(PlannerInfo *root, const RelOptInfo *child)
{
	const AppendRelInfo *link = root->append_rel_array[child->relid];
	ListCell *cell;

	foreach(cell, link->translated_vars)
	{
		Node *column = lfirst(cell);

		if (column != NULL && bms_equal(pull_varnos(root, column), child->relids))
			return makeVar((int) link->parent_relid, (AttrNumber) (foreach_current_index(cell) + 1),
						   exprType(column), exprTypmod(column), exprCollation(column), 0);
	}
	return NULL;
}

/* A child is about to get copies of its parent's conditions, so its marker goes to the parent. */
void
rf_plant_marker(PlannerInfo *root, RelOptInfo *rel)
{
	const IndexOptInfo *index = rf_first_rfamily_index(rel);
	RelOptInfo *holder = rel;
	RestrictInfo *restriction;
	Var *column;
	Oid marker;

	/* CLUSTER and CREATE INDEX have the planner look at a table without any query. */
	if (index == NULL || root->parse->jointree == NULL ||
		!OidIsValid(marker = marker_function(index)))
		return;

	if (rel->reloptkind == RELOPT_BASEREL)
		column =
			makeVar((int) rel->relid, SelfItemPointerAttributeNumber, TIDOID, -1, InvalidOid, 0);
	else
	{
		holder = rf_parent_of(root, rel);
		rf_planning(root)->marked = rel->relids;
		if ((column = inherited_column(root, rel)) == NULL)
			return;
	}
	restriction = make_simple_restrictinfo(
		root, (Expr *) makeFuncExpr(marker, BOOLOID, list_make1(column), InvalidOid, InvalidOid,
									COERCE_EXPLICIT_CALL));

	/* At a lower level it would keep the child's other conditions from its indexes. */
	restriction->security_level = holder->baserestrict_min_security;
	holder->baserestrictinfo =
		lcons(restriction, without_markers(holder->baserestrictinfo, marker));
}

/* A parent's marker is not for its next child, which may be a foreign table or a subquery. */
static bool
is_for_this_child(const SupportRequestSimplify *request)
{
	PlannerInfo *root = request->root;

	return root != NULL && root->append_rel_array != NULL &&
		   bms_equal(pull_varnos(root, (Node *) request->fcall), rf_planning(root)->marked);
}

/* The table that a marker with these arguments is for, or NULL if it has no index of ours. */
static RelOptInfo *
marked_table(PlannerInfo *root, List *arguments)
{
	RelOptInfo *rel;
	int relid;

	if (!bms_get_singleton_member(pull_varnos(root, (Node *) arguments), &relid))
		return NULL;
	rel = root->simple_rel_array[relid];
	return rel != NULL && rf_first_rfamily_index(rel) != NULL ? rel : NULL;
}

static void
remove_marker(PlannerInfo *root, RelOptInfo *rel, Oid marker)
{
	RelOptInfo *parent = rf_parent_of(root, rel);
	ListCell *cell;

	rel->baserestrictinfo = without_markers(rel->baserestrictinfo, marker);
	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);

		index->indrestrictinfo = without_markers(index->indrestrictinfo, marker);
	}
	if (parent != NULL)
		parent->baserestrictinfo = without_markers(parent->baserestrictinfo, marker);
}

PG_FUNCTION_INFO_V1(rfamily_marker_support);

Datum
rfamily_marker_support(PG_FUNCTION_ARGS)
{
	Node *request = (Node *) PG_GETARG_POINTER(0);

	/* The server simplifies the conditions that a child inherits, and drops one that is true. */
	if (IsA(request, SupportRequestSimplify))
	{
		if (!is_for_this_child((SupportRequestSimplify *) request))
			PG_RETURN_POINTER(makeBoolConst(true, false));
	}
	else if (IsA(request, SupportRequestSelectivity))
	{
		SupportRequestSelectivity *sizing = (SupportRequestSelectivity *) request;
		RelOptInfo *rel = marked_table(sizing->root, sizing->args);

		if (rel != NULL)
		{
			remove_marker(sizing->root, rel, sizing->funcid);
			rf_swap_calls(sizing->root, rel);
			rf_estimate_row_counts(sizing->root, rel);
		}
		sizing->selectivity = 1;
		PG_RETURN_POINTER(sizing);
	}
	PG_RETURN_POINTER(NULL);
}

PG_FUNCTION_INFO_V1(rfamily_marker);

Datum
rfamily_marker(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(true);
}
