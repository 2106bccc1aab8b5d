/*
 * scan_path.c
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

#include "count/scan_path.h"
#include "planner/clauses.h"
#include "planner/cost.h"
#include "planner/index_columns.h"
#include "planner/planning.h"
#include "planner/price.h"
#include "postgis/opclass/geometry.h"

/* Is it a PostGIS predicate, or an operator with a token, which stands for one? */
static bool
calls_postgis(const IndexOptInfo *index, const RfClause *match)
{
	const RfKeyClass *keyclass = rf_class_of_column(index, match->column);

	return match->predicate != NULL ||
		   ((keyclass == &rf_geometry_class || keyclass == &rf_geography_class ||
			 keyclass == &rf_geometry_nd_class) &&
			rf_is_token_strategy(
				get_op_opfamily_strategy(match->opno, index->opfamily[match->column])));
}

static IndexClause *
make_index_clause(RestrictInfo *restriction, int column, RestrictInfo *condition)
{
	IndexClause *clause = makeNode(IndexClause);

	clause->rinfo = restriction;
	clause->indexcol = (AttrNumber) column;
	clause->indexquals = list_make1(condition);
	return clause;
}

static IndexClause *
clause_for_null_test(IndexOptInfo *index, RestrictInfo *restriction)
{
	const NullTest *test = (NullTest *) restriction->clause;

	for (int column = 0; column < index->nkeycolumns && !test->argisrow; column++)
		if (match_index_to_operand((Node *) test->arg, column, index))
			return make_index_clause(restriction, column, restriction);
	return NULL;
}

/* Only a twin may be left out of the plan, since the user's privileges were checked for that. */
static IndexClause *
clause_for_call(PlannerInfo *root, IndexOptInfo *index, RestrictInfo *restriction,
				const RfClause *call)
{
	OpExpr *condition;

	if (!rf_is_twin_call(restriction->clause) ||
		!rf_shapes_can_answer(call->predicate, linitial(call->arguments)) ||
		(condition = rf_condition_for_call(root, index, call, true)) == NULL)
		return NULL;
	return make_index_clause(restriction, call->column,
							 make_simple_restrictinfo(root, (Expr *) condition));
}

/* NULL unless the index can decide the restriction for most rows, and a policy allows that. */
static IndexClause *
index_clause(PlannerInfo *root, IndexOptInfo *index, RestrictInfo *restriction, bool *is_call)
{
	RfClause match;

	*is_call = false;
	if (!restriction_is_securely_promotable(restriction, index->rel))
		return NULL;
	if (IsA(restriction->clause, NullTest))
		return clause_for_null_test(index, restriction);
	if (!rf_match_clause(root, index, restriction->clause, &match) || match.is_array)
		return NULL;

	*is_call = calls_postgis(index, &match);
	if (*is_call && !rf_holds_only_points(index, match.column))
		return NULL;
	if (match.predicate != NULL)
		return clause_for_call(root, index, restriction, &match);
	return make_index_clause(restriction, match.column,
							 match.row_is_second ? commute_restrictinfo(restriction, match.opno)
												 : restriction);
}

/*
 * NIL if a restriction is left over.  Conditions are rechecked in this order, so PostGIS's calls
 * come last, as they do among filters.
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
		bool is_call;

		if (restriction->pseudoconstant)
			continue;
		if ((clause = index_clause(root, index, restriction, &is_call)) == NULL)
			return NIL;
		if (is_call)
			calls = lappend(calls, clause);
		else
			clauses = lappend(clauses, clause);
	}
	*has_call = calls != NIL;
	return list_concat(clauses, calls);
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
	const RfKnownSearch *known = rf_known_search(root, scan);
	const RfEstimate *estimate = known != NULL ? &known->estimate : NULL;
	double rows = clamp_row_est(scan->indexselectivity * rel->tuples);
	double doubt = Min(share_in_doubt(scan, estimate, has_call), 1.0);
	double unseen = rel->allvisfrac * (1 - doubt);
	Cost in_index = scan->indextotalcost;
	Cost in_table = scan->path.total_cost - in_index;

	if (estimate != NULL)
	{
		in_index -= unseen * rows *
					(cpu_index_tuple_cost + list_length(scan->indexclauses) * cpu_operator_cost);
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

	if (!rf_is_rfamily_index(index) || index->hypothetical || !rf_index_is_usable(index) ||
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
