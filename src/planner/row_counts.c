/*
 * row_counts.c
 *	  Gives the restrictions that an rfamily index can search by the selectivity that it finds.
 *
 * The built-in operators' estimators give every window the same share, and are not ours to change.
 * But the planner caches a restriction's selectivity in its RestrictInfo, and every row count and
 * cost follows from that.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"

#include "definition/index_columns.h"
#include "planner/cost.h"
#include "planner/row_counts.h"
#include "planner/windows.h"
#include "postgis/predicate.h"

/* One table's restrictions, as they are worked through with each of its indexes. */
typedef struct Correction
{
	PlannerInfo *root;
	IndexOptInfo *index;
	List *windows;			 /* the RestrictInfos that some index can search by, known or not */
	List *corrected;		 /* those of them that have their selectivity from a tree */
	Selectivity range_share; /* of those on ranges, before that */
} Correction;

static bool
searches(const Correction *correction, Oid opno, Oid collation, Node *operand, Node *argument)
{
	IndexOptInfo *index = correction->index;
	int column = OidIsValid(opno) ? rf_searched_column(index, operand, opno) : -1;

	return column >= 0 &&
		   (!OidIsValid(index->indexcollations[column]) ||
			index->indexcollations[column] == collation) &&
		   is_pseudo_constant_for_index(correction->root, argument, index);
}

static Expr *
operator_condition(const Correction *correction, OpExpr *clause)
{
	Oid commutator;

	if (list_length(clause->args) != 2)
		return NULL;
	if (searches(correction, clause->opno, clause->inputcollid, linitial(clause->args),
				 lsecond(clause->args)))
		return (Expr *) clause;
	commutator = get_commutator(clause->opno);
	if (!searches(correction, commutator, clause->inputcollid, lsecond(clause->args),
				  linitial(clause->args)))
		return NULL;
	return make_opclause(commutator, BOOLOID, false, lsecond(clause->args), linitial(clause->args),
						 InvalidOid, InvalidOid);
}

/* The index condition that the planner will make of a clause, or NULL. */
static Expr *
index_condition(const Correction *correction, Expr *clause)
{
	const ScalarArrayOpExpr *any = (ScalarArrayOpExpr *) clause;
	const NullTest *test = (NullTest *) clause;

	switch (nodeTag(clause))
	{
		case T_OpExpr:
			return operator_condition(correction, (OpExpr *) clause);
		case T_FuncExpr:
			return (Expr *) rf_implied_condition(correction->root, correction->index,
												 (FuncExpr *) clause, false);
		case T_ScalarArrayOpExpr:
			return any->useOr && searches(correction, any->opno, any->inputcollid,
										  linitial(any->args), lsecond(any->args))
					   ? clause
					   : NULL;
		case T_NullTest:
			return !test->argisrow && rf_searched_column(correction->index, (Node *) test->arg,
														 InvalidOid) >= 0
					   ? clause
					   : NULL;
		default:
			return NULL;
	}
}

Expr *
rf_index_condition(PlannerInfo *root, IndexOptInfo *index, Expr *clause)
{
	return index_condition(&(Correction){.root = root, .index = index}, clause);
}

static void
note_window(Correction *correction, RestrictInfo *restriction, const Expr *condition)
{
	RfPlanning *planning = rf_planning(correction->root);
	const RfKeyClass *keyclass =
		rf_class_of_column(correction->index, rf_condition_column(correction->index, condition));

	if (rf_is_scalar_class(keyclass))
		return;
	correction->windows = lappend(correction->windows, restriction);
	planning->has_window = true;

	/* GiST's costs would have followed the server's own estimate for a range. */
	if (keyclass->naxes == 1)
		correction->range_share *=
			clause_selectivity(correction->root, (Node *) restriction, 0, JOIN_INNER, NULL);
	else if (IsA(condition, OpExpr))
		planning->estimator_sees_window |=
			rf_estimator_sees_window(correction->index, (OpExpr *) condition);
}

static const RfEstimate *correct_conjunction(Correction *correction, List *restrictions);

static void
correct_disjunction(Correction *correction, RestrictInfo *restriction)
{
	int nwindows = list_length(correction->windows);
	int ncorrected = list_length(correction->corrected);
	ListCell *cell;

	check_stack_depth();
	foreach(cell, ((BoolExpr *) restriction->orclause)->args)
	{
		Node *arm = lfirst(cell);

		correct_conjunction(correction,
							is_andclause(arm) ? ((BoolExpr *) arm)->args : list_make1(arm));
	}
	if (list_length(correction->windows) > nwindows)
		correction->windows = lappend(correction->windows, restriction);
	if (list_length(correction->corrected) > ncorrected)
		restriction->norm_selec = -1;
}

/*
 * How little the server's estimators know of a column: most of a scalar, less of a range, and
 * little or nothing of anything with several axes.
 */
static int
obscurity(const IndexOptInfo *index, int column)
{
	const RfKeyClass *keyclass = rf_class_of_column(index, column);

	return keyclass->naxes > 1 ? 2 : !rf_is_scalar_class(keyclass);
}

/* The column whose restrictions are to answer for the estimate, or -1 if all are scalars. */
static int
leading_column(const IndexOptInfo *index, const List *columns)
{
	int greatest = 0;
	int leading = -1;
	ListCell *cell;

	foreach(cell, columns)
	{
		int own = obscurity(index, lfirst_int(cell));

		if (own > greatest)
			leading = lfirst_int(cell);
		greatest = Max(greatest, own);
	}
	return leading;
}

/*
 * Other indexes may search by the other columns' restrictions, so those keep their selectivity.
 * Windows on one column are far from independent, so the first makes up the whole difference.
 */
static void
set_selectivity(Correction *correction, const List *members, const List *columns, int leading,
				Selectivity share)
{
	List *own = NIL;
	List *others = NIL;
	const ListCell *member;
	const ListCell *column;
	Selectivity of_others;

	forboth(member, members, column, columns)
	{
		if (lfirst_int(column) == leading)
			own = lappend(own, lfirst(member));
		else
			others = lappend(others, lfirst(member));
	}
	of_others = clauselist_selectivity(correction->root, others, 0, JOIN_INNER, NULL);
	foreach(member, own)
		lfirst_node(RestrictInfo, member)->norm_selec =
			foreach_current_index(member) == 0 && share < of_others ? share / of_others : 1;
	correction->corrected = list_concat(correction->corrected, own);
}

/* Returns the estimate for those of the restrictions that are known windows, or NULL. */
static const RfEstimate *
correct_conjunction(Correction *correction, List *restrictions)
{
	const RfEstimate *estimate;
	List *members = NIL;
	List *columns = NIL;
	List *known = NIL;
	int leading;
	ListCell *cell;

	foreach(cell, restrictions)
	{
		RestrictInfo *restriction = lfirst_node(RestrictInfo, cell);
		Expr *condition;

		/* The estimate would tell of rows that a policy hides. */
		if (restriction->pseudoconstant ||
			!restriction_is_securely_promotable(restriction, correction->index->rel))
			continue;
		if (restriction->orclause != NULL)
			correct_disjunction(correction, restriction);
		else if (!list_member_ptr(correction->corrected, restriction) &&
				 (condition = index_condition(correction, restriction->clause)) != NULL)
		{
			note_window(correction, restriction, condition);
			if (rf_add_known_window(correction->root, correction->index, condition, &known))
			{
				members = lappend(members, restriction);
				columns = lappend_int(columns, rf_condition_column(correction->index, condition));
			}
		}
	}

	leading = leading_column(correction->index, columns);
	estimate =
		leading >= 0 ? rf_estimate_windows(correction->root, correction->index, known) : NULL;
	if (estimate != NULL)
		set_selectivity(correction, members, columns, leading,
						rf_share_of_index(correction->index, estimate));
	return estimate;
}

static void
note_blocks(RfTablePlanning *table, const RfEstimate *estimate)
{
	if (estimate == NULL || estimate->first_block > estimate->last_block)
		return;
	table->has_blocks = true;
	table->first_block = estimate->first_block;
	table->last_block = estimate->last_block;
}

static void
note_other_restrictions(const Correction *correction, const RelOptInfo *rel)
{
	List *others = list_difference_ptr(rel->baserestrictinfo, correction->windows);
	Selectivity share = clauselist_selectivity(correction->root, others, 0, JOIN_INNER, NULL);

	/* Less than a row costs as much as one. */
	rf_planning(correction->root)->other_share *=
		Max(share * correction->range_share, 1 / Max(rel->tuples, 1.0));
}

/* A row for each partition would add up to many, so those that seem empty share one. */
static double
clamp_rows(PlannerInfo *root, const RelOptInfo *rel, double rows)
{
	const RelOptInfo *parent = rf_parent_of(root, rel);

	if (rows >= 1 || parent == NULL || bms_is_empty(parent->live_parts))
		return clamp_row_est(rows);
	return Max(rows, 1.0 / bms_num_members(parent->live_parts));
}

static void
set_rows(PlannerInfo *root, RelOptInfo *rel, double rows)
{
	RelOptInfo *parent = rf_parent_of(root, rel);

	if (parent != NULL)
		set_rows(root, parent, Max(parent->rows + rows - rel->rows, 1.0));

	/* Before version 18 a parent's tuples are just its rows. */
	if (root->simple_rte_array[rel->relid]->inh && rel->tuples == rel->rows)
		rel->tuples = rows;
	rel->rows = rows;
}

static bool
correct_table(PlannerInfo *root, RelOptInfo *rel)
{
	Correction correction = {.root = root, .range_share = 1};
	RfPlanning *planning = rf_planning(root);
	double rows;
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);
		const RfEstimate *estimate;

		if (!rf_is_rfamily_index(index) || (index->indpred != NIL && !index->predOK))
			continue;
		correction.index = index;
		estimate = correct_conjunction(&correction, index->indrestrictinfo);
		if (estimate != NULL)
			note_blocks(rf_table_planning(root, rel), estimate);
	}
	if (correction.windows != NIL)
		note_other_restrictions(&correction, rel);
	if (correction.corrected == NIL)
		return false;

	rows = clamp_rows(root, rel,
					  rel->tuples *
						  clauselist_selectivity(root, rel->baserestrictinfo, 0, JOIN_INNER, NULL));
	planning->rows_raised = Max(planning->rows_raised, rows / Max(rel->rows, 1.0));
	set_rows(root, rel, rows);
	return true;
}

static bool
may_have_window(PlannerInfo *root, RelOptInfo *rel)
{
	return rel != NULL && IS_SIMPLE_REL(rel) && rel->baserestrictinfo != NIL &&
		   rf_has_rfamily_index(rel) && rf_is_plain_table(root, rel);
}

bool
rf_correct_row_counts(PlannerInfo *root)
{
	RfQueryPlanning *query = rf_query_planning(root);
	bool changed = false;

	if (query->has_row_counts)
		return false;
	query->has_row_counts = true;
	for (int i = 1; i < root->simple_rel_array_size; i++)
		if (may_have_window(root, root->simple_rel_array[i]))
			changed |= correct_table(root, root->simple_rel_array[i]);
	return changed;
}
