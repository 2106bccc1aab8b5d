/*
 * cost.c
 *	  Turns a path's conditions into a share of the index, and that into a cost.
 *
 * A window that the planner knows is looked up in the tree.  One that it does not know may hold one
 * row or most of the table, so it gets the share and the price that a GiST index would give it:
 * then it displaces no B-tree and no hash join that GiST would have left alone.  Conditions on
 * scalars alone go by the server's statistics, known or not.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/plancat.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "definition/index_columns.h"
#include "planner/cost.h"
#include "planner/grid.h"
#include "planner/windows.h"
#include "postgis/predicate.h"
#include "scan/heap_batch.h"

/* Entering a page, in operator calls. */
#define PAGE_OPERATORS 20.0
#define GIST_PAGE_OPERATORS 50.0

#define TYPICAL_FANOUT 100.0
#define FEW_LEAVES 16

/* What one scan is expected to do. */
typedef struct Work
{
	const RfEstimate *known; /* for the known windows, or NULL */
	bool has_unknown_window;
	double searches; /* more than one with arrays */
	double rows;
	double leaves;
	double first_leaves; /* those of them that come before the first row, if they are many */
} Work;

bool
rf_estimator_sees_window(const IndexOptInfo *index, const OpExpr *condition)
{
	RegProcedure estimator = get_oprrest(rf_gist_operator(index, condition));

	return estimator != F_CONTSEL && estimator != F_AREASEL && estimator != F_POSITIONSEL;
}

/* For one of our own operators, by the one that GiST would search with. */
static Selectivity
unknown_share(PlannerInfo *root, const IndexOptInfo *index, const OpExpr *condition, Oid opno)
{
	Param *unknown = makeNode(Param);

	unknown->paramkind = PARAM_EXEC;
	unknown->paramtype = index->opcintype[rf_condition_column(index, (const Expr *) condition)];
	return restriction_selectivity(root, opno, list_make2(linitial(condition->args), unknown),
								   InvalidOid, (int) index->rel->relid);
}

/* The two ends of a stretch must be estimated together, as must columns with joint statistics. */
static Selectivity
share_of(PlannerInfo *root, const IndexOptInfo *index, const List *quals, const List *known_quals)
{
	Selectivity share = 1;
	List *usual = NIL;
	ListCell *cell;

	foreach(cell, quals)
	{
		RestrictInfo *qual = lfirst_node(RestrictInfo, cell);
		const OpExpr *condition = (OpExpr *) qual->clause;
		Oid opno;

		if (IsA(condition, OpExpr) && !list_member_ptr(known_quals, qual) &&
			(opno = rf_gist_operator(index, condition)) != condition->opno)
			share *= unknown_share(root, index, condition, opno);
		else
			usual = lappend(usual, qual);
	}
	return share * clauselist_selectivity(root, usual, (int) index->rel->relid, JOIN_INNER, NULL);
}

static double
count_searches(PlannerInfo *root, const List *quals)
{
	double searches = 1;
	ListCell *cell;

	foreach(cell, quals)
	{
		const ScalarArrayOpExpr *any =
			(ScalarArrayOpExpr *) lfirst_node(RestrictInfo, cell)->clause;

		if (IsA(any, ScalarArrayOpExpr))
			searches *= Max(rf_estimate_array_length(root, lsecond(any->args)), 1);
	}
	return searches;
}

static List *
quals_on(const IndexOptInfo *index, const List *quals, int column)
{
	List *own = NIL;
	ListCell *cell;

	foreach(cell, quals)
	{
		if (rf_condition_column(index, lfirst_node(RestrictInfo, cell)->clause) == column)
			own = lappend(own, lfirst(cell));
	}
	return own;
}

/* With several columns, the share of the leaves that these conditions leave to be read. */
static double
share_of_grid(PlannerInfo *root, const IndexOptInfo *index, const RfGrid *grid, const List *quals)
{
	double share = 1;

	for (int column = 0; column < Min(index->nkeycolumns, RF_MAX_AXES); column++)
	{
		List *own = quals_on(index, quals, column);
		double searches = count_searches(root, own);

		if (own != NIL)
			share *= searches *
					 rf_slices_met(grid, column, share_of(root, index, own, NIL) / searches) /
					 grid->slices[column];
	}
	return share;
}

/* An ordered scan first reads all the leaves at its origin, whatever their other columns. */
static void
count_leaves_of_grid(PlannerInfo *root, const IndexPath *path, const List *unasked, Work *work)
{
	const IndexOptInfo *index = path->indexinfo;
	RfGrid grid = rf_grid_of(root, index);

	work->leaves *= share_of_grid(root, index, &grid, unasked);
	if (path->indexorderbys != NIL)
		work->first_leaves = work->leaves / grid.slices[linitial_int(path->indexorderbycols)];
}

static Work
estimate_work(PlannerInfo *root, const IndexPath *path, List *quals)
{
	const IndexOptInfo *index = path->indexinfo;
	Work work = {.searches = count_searches(root, quals)};
	List *known = NIL;
	List *known_quals = NIL;
	List *unasked;
	Selectivity share;
	ListCell *cell;

	foreach(cell, quals)
	{
		RestrictInfo *qual = lfirst_node(RestrictInfo, cell);

		if (rf_add_known_window(root, index, qual->clause, &known))
			known_quals = lappend(known_quals, qual);
		else
			work.has_unknown_window = true;
	}
	work.known = rf_estimate_windows(root, index, known);
	unasked = work.known != NULL ? list_difference_ptr(quals, known_quals) : quals;
	share = share_of(root, index, unasked, known_quals);

	/* A generic plan for scalars must cost what its custom plans do, or it would never be used. */
	foreach(cell, unasked)
		work.has_unknown_window |= !IsA(lfirst_node(RestrictInfo, cell)->clause, NullTest);

	work.rows = share * index->tuples * (work.known ? rf_share_of_index(index, work.known) : 1);
	work.leaves = work.known ? work.known->leaves : index->pages;
	if (index->nkeycolumns == 1)
		work.leaves = ceil(share * work.leaves);
	else if (unasked != NIL || path->indexorderbys != NIL)
		count_leaves_of_grid(root, path, unasked, &work);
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
		pages =
			index_pages_fetched(pages * loop_count, index->pages, index->pages, root) / loop_count;

	/* A search by some of the columns may read much of the index, from its start to its end. */
	else if (index->nkeycolumns > 1 && pages > FEW_LEAVES)
		return sorted_io(costs, pages, Max(index->pages, pages));
	return pages * costs.random;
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
		expected = work->known != NULL && !work->has_unknown_window
					   ? batches_io(costs, work, table_pages)
					   : sorted_io(costs, pages_touched(rows, table_pages), table_pages);
	}
	return expected >= worst || best >= worst ? 0
											  : sqrt(Min((worst - expected) / (worst - best), 1.0));
}

static Cost
descent_cost(const IndexOptInfo *index, const Work *work)
{
	double height = 1 + floor(log(Max(index->pages, 1U)) / log(TYPICAL_FANOUT));

	if (!work->has_unknown_window)
		return height * PAGE_OPERATORS * cpu_operator_cost;
	return (height * GIST_PAGE_OPERATORS + ceil(log(Max(index->tuples, 1.0)))) * cpu_operator_cost;
}

/* Repeated searches find their leaves in the cache, but still have to look through each. */
static Cost
further_leaves_cost(const IndexOptInfo *index, const Work *work)
{
	if (index->nkeycolumns == 1)
		return 0;
	return (work->leaves - work->searches) * GIST_PAGE_OPERATORS * cpu_operator_cost;
}

void
rf_cost_estimate(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
				 Cost *total_cost, Selectivity *selectivity, double *correlation, double *pages)
{
	const IndexOptInfo *index = path->indexinfo;
	List *quals = get_quals_from_indexclauses(path->indexclauses);
	Work work = estimate_work(root, path, quals);
	Cost leaves = index_io(root, index, &work, loop_count) + further_leaves_cost(index, &work);
	Cost descent = descent_cost(index, &work);
	bool is_ordered = path->indexorderbys != NIL;

	/* Conditions are tested a bundle at a time, so only caution charges for their operators. */
	int operators =
		list_length(path->indexorderbys) + (work.has_unknown_window ? list_length(quals) : 0);

	/* An index-only scan makes each of several columns' values again from the key. */
	if (path->path.pathtype == T_IndexOnlyScan && index->nkeycolumns > 1)
		operators += index->nkeycolumns;

	*startup_cost = index_other_operands_eval_cost(root, quals) +
					index_other_operands_eval_cost(root, path->indexorderbys) + descent;
	*total_cost = *startup_cost + (work.searches - 1) * descent +
				  Max(work.rows, 1.0) * (cpu_index_tuple_cost + operators * cpu_operator_cost) +
				  leaves;
	*startup_cost += leaves * work.first_leaves / work.leaves;

	/* A partial index has fewer rows than its table. */
	*selectivity = work.rows / Max(index->rel->tuples, 1.0);
	CLAMP_PROBABILITY(*selectivity);
	*correlation = is_ordered ? 0 : heap_correlation(root, index, &work, *selectivity, loop_count);

	/* The planner picks the number of workers by this, and they cannot share an ordered scan. */
	*pages = is_ordered ? 0 : work.leaves;
}
