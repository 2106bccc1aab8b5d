/*
 * cost.c
 *	  Turns a path's conditions into a share of the index, and that into a cost.
 *
 * The geometric operators' own estimators give every window the same selectivity.  So the tree is
 * asked instead, wherever the planner knows the window.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/stratnum.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "am/cost.h"
#include "am/estimate.h"

/* Of the windows in an array, this many are looked up. */
#define ARRAY_SAMPLE 8

/* Entering a page, in operator calls.  The built-in methods charge 50, and take far longer. */
#define PAGE_CPU_OPERATORS 20.0

/* For a hypothetical index, and for the cost of a descent. */
#define TYPICAL_FANOUT 128.0

/* The planner gives an index scan no credit for its first page, which decides among fewer rows. */
#define FEWEST_SORTED 8.0

/* A path's conditions, sorted by what the planner knows of their arguments. */
typedef struct Conditions
{
	ScanKey known;
	int nknown;
	ScanKey array_key; /* the one of those, if any, whose argument is an array of windows */

	bool has_unknown_window; /* a window that only the executor will know, with a local operator */
	List *others;			 /* RestrictInfos left to their operators' estimators */
	double searches;		 /* more than one with arrays */
} Conditions;

/* Does the operator ask for a whole side of the plane, rather than for what lies at a place? */
static bool
is_directional(int strategy)
{
	switch (strategy)
	{
		case RTLeftStrategyNumber:
		case RTOverLeftStrategyNumber:
		case RTOverRightStrategyNumber:
		case RTRightStrategyNumber:
		case RTOverBelowStrategyNumber:
		case RTBelowStrategyNumber:
		case RTAboveStrategyNumber:
		case RTOverAboveStrategyNumber:
		case RTOldBelowStrategyNumber:
		case RTOldAboveStrategyNumber:
			return true;
		default:
			return false;
	}
}

/* An argument's value, or NULL if the planner cannot tell it. */
static const Const *
argument_value(PlannerInfo *root, Node *argument)
{
	if (!IsA(argument, Const) && !IsA(argument, Var))
		argument = estimate_expression_value(root, argument);
	return IsA(argument, Const) ? (Const *) argument : NULL;
}

/* Returns the scan key that it made, or NULL if there is no value to make one of. */
static ScanKey
add_operator(Conditions *conditions, const IndexOptInfo *index, RestrictInfo *qual, Oid opno,
			 const Const *value)
{
	ScanKey key = &conditions->known[conditions->nknown];
	int strategy;
	Oid left_type;
	Oid right_type;

	get_op_opfamily_properties(opno, index->opfamily[0], false, &strategy, &left_type, &right_type);
	if (value == NULL)
	{
		if (is_directional(strategy))
			conditions->others = lappend(conditions->others, qual);
		else
			conditions->has_unknown_window = true;
		return NULL;
	}
	ScanKeyEntryInitialize(key, value->constisnull ? SK_ISNULL : 0, 1, strategy, right_type,
						   InvalidOid, get_opcode(opno), value->constvalue);
	conditions->nknown++;
	return key;
}

static void
add_array_operator(Conditions *conditions, PlannerInfo *root, const IndexOptInfo *index,
				   RestrictInfo *qual)
{
	const ScalarArrayOpExpr *clause = (ScalarArrayOpExpr *) qual->clause;
	const Const *array = argument_value(root, lsecond(clause->args));
	double length = rf_estimate_array_length(root, array ? (Node *) array : lsecond(clause->args));
	ScanKey key;

	conditions->searches *= Max(length, 1.0);
	if (conditions->array_key != NULL)
		array = NULL;
	key = add_operator(conditions, index, qual, clause->opno, array);
	if (key != NULL && !array->constisnull)
		conditions->array_key = key;
}

static void
add_condition(Conditions *conditions, PlannerInfo *root, const IndexOptInfo *index,
			  RestrictInfo *qual)
{
	if (IsA(qual->clause, OpExpr))
	{
		const OpExpr *clause = (OpExpr *) qual->clause;

		add_operator(conditions, index, qual, clause->opno,
					 argument_value(root, lsecond(clause->args)));
	}
	else if (IsA(qual->clause, ScalarArrayOpExpr))
		add_array_operator(conditions, root, index, qual);
	else
	{
		bool wants_null = castNode(NullTest, qual->clause)->nulltesttype == IS_NULL;

		ScanKeyEntryInitialize(&conditions->known[conditions->nknown++],
							   SK_ISNULL | (wants_null ? SK_SEARCHNULL : SK_SEARCHNOTNULL), 1,
							   InvalidStrategy, InvalidOid, InvalidOid, InvalidOid, (Datum) 0);
	}
}

static RfEstimate
estimate_keys(RfIndex *index, const Conditions *conditions)
{
	RfSearch search;

	rf_search_init(&search, index, conditions->known, conditions->nknown);
	return rf_estimate_search(index, &search);
}

/* The mean for the windows in the array. */
static RfEstimate
estimate_array(RfIndex *index, const Conditions *conditions)
{
	ScanKey key = conditions->array_key;
	ArrayType *array = DatumGetArrayTypeP(key->sk_argument);
	RfEstimate mean = {0};
	Datum *windows;
	bool *isnull;
	int count;
	int sampled;
	int16 length;
	bool by_value;
	char alignment;

	get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &by_value, &alignment);
	deconstruct_array(array, ARR_ELEMTYPE(array), length, by_value, alignment, &windows, &isnull,
					  &count);
	sampled = Min(count, ARRAY_SAMPLE);
	for (int i = 0; i < sampled; i++)
	{
		int64 element = (int64) i * count / sampled;
		RfEstimate one;

		key->sk_argument = windows[element];
		key->sk_flags = isnull[element] ? SK_ISNULL : 0;
		one = estimate_keys(index, conditions);
		mean.share += one.share / sampled;
		mean.edge_pages += one.edge_pages / sampled;
	}
	return mean;
}

static RfEstimate
ask_tree(const IndexOptInfo *info, const Conditions *conditions)
{
	/* The planner holds a lock already. */
	Relation rel = index_open(info->indexoid, NoLock);
	RfEstimate estimate;
	RfIndex index;

	rf_index_open(&index, rel);
	estimate = conditions->array_key != NULL ? estimate_array(&index, conditions)
											 : estimate_keys(&index, conditions);
	index_close(rel, NoLock);
	return estimate;
}

/* What one search returns and reads.  Sets *searches to how many a scan makes. */
static RfEstimate
estimate_quals(PlannerInfo *root, const IndexOptInfo *index, List *quals, double *searches)
{
	Conditions conditions = {.searches = 1};
	RfEstimate estimate = {.share = 1};
	ListCell *cell;

	/* Turning index scans off is how users get past a damaged index: do not read it then. */
	bool may_read = !index->hypothetical && (enable_indexscan || enable_bitmapscan);

	conditions.known = palloc(list_length(quals) * sizeof(ScanKeyData));
	foreach(cell, quals)
		add_condition(&conditions, root, index, lfirst_node(RestrictInfo, cell));
	*searches = conditions.searches;

	if (conditions.nknown > 0 && !may_read)
		conditions.others = quals;
	else if (conditions.nknown > 0)
		estimate = ask_tree(index, &conditions);

	if (conditions.others != NIL)
		estimate.share *= clauselist_selectivity(root, conditions.others, (int) index->rel->relid,
												 JOIN_INNER, NULL) /
						  conditions.searches;

	/*
	 * Joins and prepared statements mostly probe for a handful of rows.  Any guess above one row
	 * makes a bitmap scan look cheaper, whose set-up then costs several times the probe.
	 */
	if (conditions.has_unknown_window)
		estimate = (RfEstimate){.share = Min(estimate.share, 1 / Max(index->tuples, 1.0))};
	return estimate;
}

/* The cost of reading pages for one scan, given that repeated searches find some in the cache. */
static Cost
page_cost(PlannerInfo *root, const IndexOptInfo *index, double pages, double searches,
		  double loop_count)
{
	double random_cost;

	get_tablespace_page_costs(index->reltablespace, &random_cost, NULL);
	if (searches * loop_count > 1)
		pages =
			index_pages_fetched(pages * searches * loop_count, index->pages, index->pages, root) /
			loop_count;
	return pages * random_cost;
}

/*
 * A scan sorts each leaf's rows by heap page, as a bitmap scan sorts all of them.  The planner
 * credits that with the root of the share of pages read, and squares a correlation.  With the same
 * credit, a window within a leaf or so is spared the making of a bitmap.
 */
static double
heap_order(const IndexOptInfo *index, double rows)
{
	double sorted_together = Min(Max(rows, FEWEST_SORTED), index->tuples / Max(index->pages, 1U));

	return pow(Min(sorted_together / Max(index->rel->pages, 1U), 1.0), 0.25);
}

void
rf_cost_estimate(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
				 Cost *total_cost, Selectivity *selectivity, double *correlation, double *pages)
{
	const IndexOptInfo *index = path->indexinfo;
	List *quals = get_quals_from_indexclauses(path->indexclauses);
	double searches;
	RfEstimate estimate = estimate_quals(root, index, quals, &searches);
	double rows = estimate.share * index->tuples;
	double leaves = Max(ceil(estimate.share * index->pages), estimate.edge_pages);
	double height = 1 + ceil(log(Max(index->pages, 2U) - 1) / log(TYPICAL_FANOUT));
	Cost descent = height * PAGE_CPU_OPERATORS * cpu_operator_cost;

	/* Conditions are tested a bundle at a time, with no call of their operators. */
	Cost per_row = cpu_index_tuple_cost + list_length(path->indexorderbys) * cpu_operator_cost;

	leaves = Max(leaves, 1.0);
	*startup_cost = index_other_operands_eval_cost(root, quals) +
					index_other_operands_eval_cost(root, path->indexorderbys) + descent;
	*total_cost = *startup_cost + (searches - 1) * descent + searches * rows * per_row +
				  page_cost(root, index, leaves, searches, loop_count);

	/* A partial index has fewer rows than its table. */
	*selectivity = searches * rows / Max(index->rel->tuples, 1.0);
	CLAMP_PROBABILITY(*selectivity);
	*correlation = path->indexorderbys != NIL ? 0 : heap_order(index, rows);

	/* The planner picks the number of workers by this, and they cannot share an ordered scan. */
	*pages = path->indexorderbys != NIL ? 0 : leaves;
}
