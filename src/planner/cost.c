/*
 * cost.c
 *	  Turns a path's conditions into rows and leaves, and those into a cost.
 *
 * Where the tree has been asked, they are what it found.  Otherwise they follow from the clauses'
 * selectivity, as the table's own row count does.
 */
#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/plancat.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "compat.h"
#include "planner/clauses.h"
#include "planner/cost.h"
#include "planner/grid.h"
#include "planner/index_columns.h"
#include "planner/planning.h"
#include "planner/price.h"
#include "scan/heap_batch.h"

/* Entering a page, in operator calls, as the server has it for its own access methods. */
#define PAGE_OPERATORS 50.0

#define TYPICAL_FANOUT 100.0
#define FEW_LEAVES 4

/* A window that rows must lie within tends to be large, and GiST is costed so too. */
#define RISK_OF_CONTAINMENT 10

#define ALL_COLUMNS (-1)

/* What one scan is expected to do. */
typedef struct Work
{
	const RfEstimate *known; /* NULL unless the tree has been asked about all of the conditions */
	double searches;		 /* more than one with arrays */
	double rows;
	double leaves;
	double first_leaves; /* those of them that come before the first row, if they are many */
} Work;

/* The column is on the left of a condition or of an ordering. */
static bool
narrows_nothing(const IndexOptInfo *index, int column, const Expr *expression)
{
	const OpExpr *call = (const OpExpr *) expression;

	return IsA(call, OpExpr) &&
		   rf_narrowing_of(index, column, call->opno, lsecond(call->args)) == RF_NARROWS_NOTHING;
}

/* The restrictions by which a path searches a column, but for those of a known search. */
static List *
restrictions_on(const IndexPath *path, int column, const RfKnownSearch *known)
{
	List *restrictions = NIL;
	ListCell *cell;

	foreach(cell, path->indexclauses)
	{
		const IndexClause *clause = lfirst_node(IndexClause, cell);

		if ((column == ALL_COLUMNS || clause->indexcol == column) &&
			(known == NULL || !list_member_ptr(known->restrictions, clause->rinfo)) &&
			!narrows_nothing(path->indexinfo, clause->indexcol,
							 linitial_node(RestrictInfo, clause->indexquals)->clause))
			restrictions = lappend(restrictions, clause->rinfo);
	}
	return restrictions;
}

static Selectivity
share_of(PlannerInfo *root, const IndexOptInfo *index, List *restrictions)
{
	return clauselist_selectivity(root, restrictions, (int) index->rel->relid, JOIN_INNER, NULL);
}

static double
count_searches(PlannerInfo *root, const List *restrictions)
{
	double searches = 1;
	ListCell *cell;

	foreach(cell, restrictions)
	{
		const ScalarArrayOpExpr *any =
			(ScalarArrayOpExpr *) lfirst_node(RestrictInfo, cell)->clause;

		if (IsA(any, ScalarArrayOpExpr))
			searches *= Max(rf_estimate_array_length(root, lsecond(any->args)), 1);
	}
	return searches;
}

/* With several columns, a search reads far more than its share of the leaves. */
static void
count_leaves_of_grid(PlannerInfo *root, const IndexPath *path, const RfKnownSearch *known,
					 Work *work)
{
	const IndexOptInfo *index = path->indexinfo;
	RfGrid grid = rf_grid_of(root, index);

	for (int column = 0; column < Min(index->nkeycolumns, RF_MAX_AXES); column++)
	{
		List *own = restrictions_on(path, column, known);
		double searches = count_searches(root, own);

		if (own != NIL)
			work->leaves *= searches *
							rf_slices_met(&grid, column, share_of(root, index, own) / searches) /
							grid.slices[column];
	}

	/* An ordered scan first reads all the leaves at its origin, whatever their other columns. */
	if (path->indexorderbys != NIL)
		work->first_leaves = work->leaves / grid.slices[linitial_int(path->indexorderbycols)];
}

/* It matters only beside other clauses, which may offer a surer way to the rows. */
static double
risk_of_unknown_window(PlannerInfo *root, const IndexPath *path)
{
	ListCell *cell;

	foreach(cell, path->indexclauses)
	{
		const IndexClause *clause = lfirst_node(IndexClause, cell);
		const Expr *expression = clause->rinfo->clause;
		RfClause call;

		if (clause->lossy && IsA(expression, FuncExpr) &&
			rf_match_call(root, path->indexinfo, clause->indexcol, (FuncExpr *) expression,
						  &call) &&
			call.predicate->boxes == RF_BOX_IS_INSIDE && !IsA(linitial(call.arguments), Const))
			return RISK_OF_CONTAINMENT;
	}
	return 1;
}

static Work
estimate_work(PlannerInfo *root, const IndexPath *path)
{
	const IndexOptInfo *index = path->indexinfo;
	const RfKnownSearch *known = rf_known_search(root, path);
	List *others = restrictions_on(path, ALL_COLUMNS, known);
	double risk = known == NULL ? risk_of_unknown_window(root, path) : 1;
	Selectivity expected = risk * share_of(root, index, others);
	Selectivity share = Min(expected, 1.0);
	Work work = {
		.known = known != NULL && others == NIL ? &known->estimate : NULL,
		.searches = count_searches(root, restrictions_on(path, ALL_COLUMNS, NULL)),
		.rows = share * (known != NULL ? Min(known->estimate.rows, index->tuples) : index->tuples),
		.leaves = known != NULL ? known->estimate.leaves : index->pages,
	};

	if (index->nkeycolumns == 1)
		work.leaves = ceil(share * work.leaves);
	else if (others != NIL || path->indexorderbys != NIL)
		count_leaves_of_grid(root, path, known, &work);
	work.leaves = Max(work.leaves, work.searches);
	return work;
}

typedef struct PageCosts
{
	double random;
	double sequential;
} PageCosts;

/* What the planner charges a bitmap scan for so many pages out of a stretch of the table. */
static Cost
sorted_io(PageCosts costs, double pages, double stretch)
{
	pages = Min(ceil(pages), stretch);
	if (pages < 2)
		return pages * costs.random;
	return pages * (costs.random - (costs.random - costs.sequential) * sqrt(pages / stretch));
}

/* The cost of reading pages for one scan, given that repeated searches find some in the cache. */
static Cost
index_io(PlannerInfo *root, const IndexOptInfo *index, const Work *work, double loop_count)
{
	double pages = work->leaves;
	PageCosts costs;

	get_tablespace_page_costs(index->reltablespace, &costs.random, &costs.sequential);
	if (work->searches * loop_count > 1)
		pages = index_pages_fetched(pages * loop_count, index->pages, index->pages, root);

	/* Searches by some of the columns may read much of the index, from its start to its end. */
	if (index->nkeycolumns > 1 && work->leaves > FEW_LEAVES * work->searches)
		return sorted_io(costs, pages, Max(index->pages, pages)) / loop_count;
	return pages * costs.random / loop_count;
}

static inline double
pages_touched(double rows, double stretch)
{
	return 2 * stretch * rows / (2 * stretch + rows);
}

Cost
rf_full_batches_io(const RelOptInfo *rel, double rows)
{
	double table_pages = Max(rel->pages, 1U);
	double batches = Max(ceil(rows / rf_heap_batch_size(rows)), 1.0);
	PageCosts costs;

	get_tablespace_page_costs(rel->reltablespace, &costs.random, &costs.sequential);
	return batches * sorted_io(costs, pages_touched(rows / batches, table_pages), table_pages);
}

/* The cost of the growing batches in which an index scan fetches the rows of a known window. */
static Cost
batches_io(PageCosts costs, const Work *work, double table_pages)
{
	const RfEstimate *known = work->known;
	double rows = clamp_row_est(work->rows);
	double batch = RF_MAX_ENTRIES;
	double stretch = table_pages;
	double taken = 0;
	Cost cost = 0;

	/* The span of a few rows says little. */
	if (known->ntids > 1 && rows > RF_LANES)
		stretch = Min(known->last_block - known->first_block + 1.0, table_pages);

	while (taken < rows)
	{
		batch = Min(batch, rows - taken);
		cost += sorted_io(costs, Min(pages_touched(batch, stretch), batch * known->blocks_per_row),
						  stretch);
		taken += batch;
		batch = rf_heap_batch_size(taken);
	}
	return cost;
}

/*
 * An index scan reads the table in sorted batches.  An access method can only say so through a
 * correlation, by whose square cost_index moves from the cost of scattered rows to that of adjacent
 * ones.  With an unknown window there is taken to be one batch.  That puts the index scan just
 * under our own bitmap scan, whose set-up costs several times a small search.
 */
static double
heap_correlation(PlannerInfo *root, const IndexOptInfo *index, const Work *work,
				 Selectivity selectivity, double loop_count)
{
	const RelOptInfo *rel = index->rel;
	double table_pages = Max(rel->pages, 1U);
	double rows = clamp_row_est(work->rows);
	double scattered = index_pages_fetched(rows * loop_count, rel->pages, index->pages, root);
	double adjacent = ceil(selectivity * rel->pages);
	PageCosts costs;
	Cost worst;
	Cost best;
	Cost expected;

	get_tablespace_page_costs(rel->reltablespace, &costs.random, &costs.sequential);
	worst = scattered * costs.random / loop_count;
	if (loop_count > 1)
	{
		adjacent = index_pages_fetched(adjacent * loop_count, rel->pages, index->pages, root);
		best = adjacent * costs.random / loop_count;
		expected = sorted_io(costs, scattered / loop_count, table_pages);
	}
	else
	{
		best = costs.random + Max(adjacent - 1, 0.0) * costs.sequential;
		expected = work->known != NULL
					   ? batches_io(costs, work, table_pages)
					   : sorted_io(costs, pages_touched(rows, table_pages), table_pages);
	}
	return expected >= worst || best >= worst ? 0
											  : sqrt(Min((worst - expected) / (worst - best), 1.0));
}

static Cost
descent_cost(const IndexOptInfo *index)
{
	double height = 1 + floor(log(Max(index->pages, 1U)) / log(TYPICAL_FANOUT));

	return (height * PAGE_OPERATORS + ceil(log(Max(index->tuples, 1.0)))) * cpu_operator_cost;
}

/* Repeated searches find their leaves in the cache, but still have to look through each. */
static Cost
further_leaves_cost(const IndexOptInfo *index, const Work *work)
{
	if (index->nkeycolumns == 1)
		return 0;
	return (work->leaves - work->searches) * PAGE_OPERATORS * cpu_operator_cost;
}

static Cost
cost_per_row(const IndexPath *path)
{
	const IndexOptInfo *index = path->indexinfo;
	int operators = list_length(path->indexclauses) + list_length(path->indexorderbys);
	Cost predicates = 0;
	ListCell *cell;

	/* An index-only scan makes each of several columns' values again from the key. */
	if (path->path.pathtype == T_IndexOnlyScan && index->nkeycolumns > 1)
		operators += index->nkeycolumns;

	/* No filter pays for a predicate that is an exact condition.  Points are judged in bulk. */
	foreach(cell, path->indexclauses)
	{
		const IndexClause *clause = lfirst_node(IndexClause, cell);

		if (!clause->lossy && rf_is_twin_call(clause->rinfo->clause) &&
			!rf_holds_only_points(index, clause->indexcol))
			predicates += RF_SHAPE_PRICE;
	}
	return cpu_index_tuple_cost + operators * cpu_operator_cost + predicates;
}

void
rf_cost_estimate(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
				 Cost *total_cost, Selectivity *selectivity, double *correlation, double *pages)
{
	const IndexOptInfo *index = path->indexinfo;
	Work work = estimate_work(root, path);
	Cost leaves = index_io(root, index, &work, loop_count) + further_leaves_cost(index, &work);
	Cost descent = descent_cost(index);
	bool is_ordered = path->indexorderbys != NIL;

	*startup_cost =
		index_other_operands_eval_cost(root, get_quals_from_indexclauses(path->indexclauses)) +
		index_other_operands_eval_cost(root, path->indexorderbys) + descent;
	*total_cost = *startup_cost + (work.searches - 1) * descent +
				  Max(work.rows, 1.0) * cost_per_row(path) + leaves;
	*startup_cost += leaves * work.first_leaves / work.leaves;

	/* A partial index has fewer rows than its table. */
	*selectivity = work.rows / Max(index->rel->tuples, 1.0);
	CLAMP_PROBABILITY(*selectivity);

	/* With no bound on distances, every row is fetched before the first is returned. */
	if (is_ordered &&
		narrows_nothing(index, linitial_int(path->indexorderbycols), linitial(path->indexorderbys)))
		*startup_cost = *total_cost +=
			rf_full_batches_io(index->rel, Max(work.rows, 1.0)) + work.rows * cpu_tuple_cost;
	*correlation = is_ordered ? 0 : heap_correlation(root, index, &work, *selectivity, loop_count);

	/* The planner picks the number of workers by this, and they cannot share an ordered scan. */
	*pages = is_ordered ? 0 : work.leaves;
}
