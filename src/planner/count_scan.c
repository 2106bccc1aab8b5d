/*
 * count_scan.c
 *	  Makes and prices an index scan that counts.
 *
 * The table's own index paths are of no use here: they may have lost to a plan that returns rows
 * more cheaply, and beside other clauses they leave an exact PostGIS condition to a filter.
 */
#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"

#include "definition/index_columns.h"
#include "planner/cost.h"
#include "planner/count_scan.h"
#include "planner/row_counts.h"
#include "planner/shape_cost.h"
#include "planner/windows.h"
#include "postgis/predicate.h"

/* NULL unless the index can search by the very restriction, and a policy allows that. */
static IndexClause *
index_clause(PlannerInfo *root, IndexOptInfo *index, RestrictInfo *restriction)
{
	Expr *condition;
	IndexClause *clause;

	if (!(IsA(restriction->clause, OpExpr) || IsA(restriction->clause, NullTest)) ||
		!restriction_is_securely_promotable(restriction, index->rel) ||
		(condition = rf_index_condition(root, index, restriction->clause)) == NULL)
		return NULL;

	clause = makeNode(IndexClause);
	clause->rinfo = restriction;
	clause->indexcol = (AttrNumber) rf_condition_column(index, condition);
	if (condition != restriction->clause)
		restriction = commute_restrictinfo(restriction, ((OpExpr *) condition)->opno);
	clause->indexquals = list_make1(restriction);
	return clause;
}

static inline Expr *
condition_of(const IndexClause *clause)
{
	return linitial_node(RestrictInfo, clause->indexquals)->clause;
}

static bool
stands_for_call(const IndexOptInfo *index, const IndexClause *clause)
{
	const OpExpr *condition = (OpExpr *) condition_of(clause);

	return IsA(condition, OpExpr) && rf_is_postgis_column(index, clause->indexcol) &&
		   rf_is_relation_operator(index, clause->indexcol, condition->opno);
}

/*
 * NIL if a restriction is left over, or if PostGIS would have to see most rows.  Conditions are
 * rechecked in this order, so its calls come last, as they do among filters.
 */
static List *
index_clauses(PlannerInfo *root, IndexOptInfo *index, bool *has_call)
{
	List *clauses = NIL;
	List *calls = NIL;
	ListCell *cell;

	foreach(cell, index->indrestrictinfo)
	{
		RestrictInfo *restriction = lfirst_node(RestrictInfo, cell);
		IndexClause *clause;

		if (restriction->pseudoconstant)
			continue;
		if ((clause = index_clause(root, index, restriction)) == NULL)
			return NIL;
		if (!stands_for_call(index, clause))
			clauses = lappend(clauses, clause);
		else if (rf_indexes_only_points(index, clause->indexcol) &&
				 !rf_leaves_most_to_postgis(root, index->rel, (OpExpr *) condition_of(clause)))
			calls = lappend(calls, clause);
		else
			return NIL;
	}
	*has_call = calls != NIL;
	return list_concat(clauses, calls);
}

/* NULL unless all of the conditions are known. */
static const RfEstimate *
estimate_of(PlannerInfo *root, const IndexPath *path)
{
	List *known = NIL;
	ListCell *cell;

	foreach(cell, path->indexclauses)
	{
		if (!rf_add_known_window(root, path->indexinfo, condition_of(lfirst(cell)), &known))
			return NULL;
	}
	return rf_estimate_windows(root, path->indexinfo, known);
}

static bool
has_exact_keys(const IndexPath *path)
{
	ListCell *cell;

	foreach(cell, path->indexclauses)
	{
		if (!path->indexinfo->canreturn[lfirst_node(IndexClause, cell)->indexcol])
			return false;
	}
	return true;
}

/* The share of the rows that the executor must recheck.  Shapes decide on nearly all points. */
static double
share_in_doubt(const IndexPath *path, const RfEstimate *estimate, bool has_call)
{
	if (has_call || has_exact_keys(path))
		return 0;
	return estimate != NULL ? estimate->doubtful_rows / Max(estimate->rows, 1.0) : 1;
}

/*
 * Only some rows cost a visit to the table, and as a count cannot stop early, its batches do not
 * start small.  The other rows cost next to nothing, but with an unknown window the index keeps its
 * cautious price.
 */
static void
discount(PlannerInfo *root, IndexPath *scan, bool has_call)
{
	const RelOptInfo *rel = scan->path.parent;
	const RfEstimate *estimate = estimate_of(root, scan);
	double rows = clamp_row_est(scan->indexselectivity * rel->tuples);
	double doubt = Min(share_in_doubt(scan, estimate, has_call), 1.0);
	double unseen = rel->allvisfrac * (1 - doubt);
	Cost in_index = scan->indextotalcost;
	Cost in_table = scan->path.total_cost - in_index;

	if (estimate != NULL)
	{
		in_index -= unseen * rows * cpu_index_tuple_cost;
		in_table = Min(in_table, rf_full_batches_io(rel, rows) + rows * cpu_tuple_cost);
	}
	scan->path.total_cost = Max(in_index + (1 - unseen) * in_table, scan->path.startup_cost);
	scan->path.rows = clamp_row_est(scan->path.rows * doubt);
}

static Path *
path_for_index(PlannerInfo *root, IndexOptInfo *index)
{
	bool has_call;
	List *clauses;
	IndexPath *scan;

	if (!rf_is_rfamily_index(index) || index->hypothetical ||
		(index->indpred != NIL && !index->predOK) ||
		(clauses = index_clauses(root, index, &has_call)) == NIL)
		return NULL;
	scan = create_index_path(root, index, clauses, NIL, NIL, NIL, ForwardScanDirection, false, NULL,
							 1.0, false);
	discount(root, scan, has_call);
	return &scan->path;
}

Path *
rf_counting_scan_path(PlannerInfo *root, RelOptInfo *rel)
{
	Path *cheapest = NULL;
	ListCell *cell;

	if (!rf_is_plain_table(root, rel))
		return NULL;
	foreach(cell, rel->indexlist)
	{
		Path *path = path_for_index(root, lfirst_node(IndexOptInfo, cell));

		if (path != NULL && (cheapest == NULL || path->total_cost < cheapest->total_cost))
			cheapest = path;
	}
	return cheapest;
}
