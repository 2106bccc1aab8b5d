/*
 * cost.c
 *	  Turns a path's conditions into a share of the index, and that into a cost.
 *
 * A window that the planner knows is looked up in the tree.  One that it does not know may hold one
 * row or most of the table, so it gets the share and the price that a GiST index would give it:
 * then it displaces no B-tree and no hash join that GiST would have left alone.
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
#include "planner/windows.h"
#include "postgis/predicate.h"
#include "scan/heap_batch.h"

/* Entering a page, in operator calls. */
#define PAGE_OPERATORS 20.0
#define GIST_PAGE_OPERATORS 50.0

#define TYPICAL_FANOUT 100.0

/* What one scan is expected to do. */
typedef struct Work
{
	const RfEstimate *known; /* for the known windows, or NULL */
	bool has_unknown_window;
	double searches; /* more than one with arrays */
	double rows;
	double leaves;
} Work;

bool
rf_estimator_sees_window(const IndexOptInfo *index, const OpExpr *condition)
{
	RegProcedure estimator = get_oprrest(rf_gist_operator(index, condition));

	return estimator != F_CONTSEL && estimator != F_AREASEL && estimator != F_POSITIONSEL;
}

static Selectivity
unknown_share(PlannerInfo *root, const IndexOptInfo *index, RestrictInfo *qual)
{
	int relid = (int) index->rel->relid;
	const OpExpr *condition = (OpExpr *) qual->clause;
	Oid opno;
	Param *unknown;

	if (!IsA(condition, OpExpr) || (opno = rf_gist_operator(index, condition)) == condition->opno)
		return clause_selectivity(root, (Node *) qual, relid, JOIN_INNER, NULL);

	unknown = makeNode(Param);
	unknown->paramkind = PARAM_EXEC;
	unknown->paramtype = index->opcintype[rf_condition_column(index, qual->clause)];
	return restriction_selectivity(root, opno, list_make2(linitial(condition->args), unknown),
								   InvalidOid, relid);
}

static Work
estimate_work(PlannerInfo *root, const IndexOptInfo *index, List *quals)
{
	Work work = {.searches = 1};
	Selectivity share = 1;
	List *known = NIL;
	List *known_quals = NIL;
	ListCell *cell;

	foreach(cell, quals)
	{
		RestrictInfo *qual = lfirst_node(RestrictInfo, cell);

		if (IsA(qual->clause, ScalarArrayOpExpr))
			work.searches *= Max(
				rf_estimate_array_length(root, lsecond(((ScalarArrayOpExpr *) qual->clause)->args)),
				1);
		if (rf_add_known_window(root, index, qual->clause, &known))
			known_quals = lappend(known_quals, qual);
		else
		{
			share *= unknown_share(root, index, qual);
			work.has_unknown_window = true;
		}
	}

	work.known = rf_estimate_windows(root, index, known);
	if (work.known == NULL)
		share *=
			clauselist_selectivity(root, known_quals, (int) index->rel->relid, JOIN_INNER, NULL);
	work.rows = share * index->tuples * (work.known ? rf_share_of_index(index, work.known) : 1);
	work.leaves =
		Max(ceil(share * (work.known ? work.known->leaves : index->pages)), work.searches);
	return work;
}

/* The cost of reading pages for one scan, given that repeated searches find some in the cache. */
static Cost
index_io(PlannerInfo *root, const IndexOptInfo *index, const Work *work, double loop_count)
{
	double pages = work->leaves;
	double random_cost;

	get_tablespace_page_costs(index->reltablespace, &random_cost, NULL);
	if (work->searches * loop_count > 1)
		pages =
			index_pages_fetched(pages * loop_count, index->pages, index->pages, root) / loop_count;
	return pages * random_cost;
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

static inline double
pages_touched(double rows, double stretch)
{
	return 2 * stretch * rows / (2 * stretch + rows);
}

/* The same for each of the batches in which an index scan fetches the rows of a known window. */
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

void
rf_cost_estimate(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
				 Cost *total_cost, Selectivity *selectivity, double *correlation, double *pages)
{
	const IndexOptInfo *index = path->indexinfo;
	List *quals = get_quals_from_indexclauses(path->indexclauses);
	Work work = estimate_work(root, index, quals);
	Cost descent = descent_cost(index, &work);
	bool is_ordered = path->indexorderbys != NIL;

	/* Conditions are tested a bundle at a time, so only caution charges for their operators. */
	int operators =
		list_length(path->indexorderbys) + (work.has_unknown_window ? list_length(quals) : 0);

	*startup_cost = index_other_operands_eval_cost(root, quals) +
					index_other_operands_eval_cost(root, path->indexorderbys) + descent;
	*total_cost = *startup_cost + (work.searches - 1) * descent +
				  Max(work.rows, 1.0) * (cpu_index_tuple_cost + operators * cpu_operator_cost) +
				  index_io(root, index, &work, loop_count);

	/* A partial index has fewer rows than its table. */
	*selectivity = work.rows / Max(index->rel->tuples, 1.0);
	CLAMP_PROBABILITY(*selectivity);
	*correlation = is_ordered ? 0 : heap_correlation(root, index, &work, *selectivity, loop_count);

	/* The planner picks the number of workers by this, and they cannot share an ordered scan. */
	*pages = is_ordered ? 0 : work.leaves;
}
