/*
 * row_counts.c
 *	  Asks the tree about each set of windows that are joined by AND, and shares out its answer.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"

#include "planner/cost.h"
#include "planner/index_columns.h"
#include "planner/planning.h"
#include "planner/price.h"
#include "planner/row_counts.h"
#include "planner/windows.h"

/* Planning a search for more rows than this takes little time beside running it. */
#define FEW_ROWS 1000

/*
 * When so many partitions in a row have a search reach a leaf and find a small share of their rows,
 * they are taken to be alike.  Only one in so many is then asked, for as long as that holds.
 */
#define ALIKE_IN_A_ROW 4
#define SMALL_SHARE 0.02
#define ASK_ONE_IN 8

/*
 * A window is slow to sort if to walk the whole table is to read at most eight times its rows.  So
 * it is if it has thousands of times the rows that are wanted, where GiST's plans turn too.
 */
#define LARGE_SHARE 0.125
#define MANY_TIMES_LIMIT 8000

/* What PostGIS's estimators give a window that they cannot see. */
#define POSTGIS_UNKNOWN_SHARE 0.0001

bool rf_enable_estimates = true;

typedef struct Sizing
{
	PlannerInfo *root;
	IndexOptInfo *index;
	List *estimated; /* the restrictions that have their selectivity from some index */
} Sizing;

/* How the children of one parent have answered for one set of values. */
typedef struct Siblings
{
	const RelOptInfo *parent;
	List *values;
	int nalike;
	int nskipped;
	Selectivity total_share; /* of those that were alike */
} Siblings;

static Siblings *
siblings_of(const Sizing *sizing, const List *windows)
{
	RfPlanning *planning = rf_planning(sizing->root);
	const RelOptInfo *parent = rf_parent_of(sizing->root, sizing->index->rel);
	List *values = NIL;
	Siblings *siblings;
	ListCell *cell;

	if (parent == NULL)
		return NULL;
	foreach(cell, windows)
		values = list_concat(values, ((RfWindow *) lfirst(cell))->values);
	foreach(cell, planning->siblings)
	{
		siblings = lfirst(cell);
		if (siblings->parent == parent && equal(siblings->values, values))
			return siblings;
	}
	siblings = palloc(sizeof(Siblings));
	*siblings = (Siblings){.parent = parent, .values = values};
	planning->siblings = lappend(planning->siblings, siblings);
	return siblings;
}

/* Too high a share would have a sibling scanned whole.  Under LIMIT a low one is harmless. */
static void
note_answer(PlannerInfo *root, Siblings *siblings, const RfEstimate *estimate, Selectivity share)
{
	bool is_alike = estimate->leaves > 0 && (share < SMALL_SHARE || rf_stops_early(root));

	siblings->nalike = is_alike ? siblings->nalike + 1 : 0;
	siblings->total_share = is_alike ? siblings->total_share + Min(share, SMALL_SHARE) : 0;
}

static List *
restrictions_of(const List *windows)
{
	List *restrictions = NIL;
	ListCell *cell;

	foreach(cell, windows)
		restrictions = lappend(restrictions, ((RfWindow *) lfirst(cell))->restriction);
	return restrictions;
}

static bool
has_costly_output(PlannerInfo *root)
{
	List *expressions = list_copy(root->processed_tlist);
	QualCost cost;
	ListCell *cell;

	foreach(cell, pull_var_clause((Node *) root->processed_tlist, PVC_INCLUDE_AGGREGATES |
																	  PVC_RECURSE_WINDOWFUNCS |
																	  PVC_RECURSE_PLACEHOLDERS))
	{
		if (IsA(lfirst(cell), Aggref))
			expressions = list_concat(expressions, lfirst_node(Aggref, cell)->args);
	}
	cost_qual_eval(&cost, expressions, root);
	return cost.per_tuple >= RF_POSTGIS_PRICE;
}

/*
 * A count is only as good as what the planner multiplies it by.  With PostGIS's functions in the
 * select list, that is their declared costs.  Under LIMIT, it is the hope of meeting the rows early
 * in a B-tree, which is worth the risk only if sorting them all would be slow too.
 */
static bool
high_count_misleads(PlannerInfo *root, const RelOptInfo *rel, double rows)
{
	if (!rf_stops_early(root))
		return has_costly_output(root);
	return root->query_pathkeys != NIL &&
		   rows < Min(LARGE_SHARE * rel->tuples, MANY_TIMES_LIMIT * Max(root->limit_tuples, 1.0));
}

static inline Selectivity
own_estimate(PlannerInfo *root, const RfKnownSearch *search)
{
	return clauselist_selectivity(root, search->restrictions, 0, JOIN_INNER, NULL);
}

/*
 * The plan cache turns to the generic plan only if the custom ones were no cheaper.  With GiST,
 * PostGIS's estimator sees to it that they are, which is worth the planning if there is a choice.
 */
static Selectivity
least_in_custom_plan(PlannerInfo *root, const RfKnownSearch *search, const RfWindow *leading)
{
	const RelOptInfo *rel = search->index->rel;

	if (!leading->replaces_estimator)
		return own_estimate(root, search);
	if (list_length(rel->baserestrictinfo) > 1 || rel->joininfo != NIL || rel->has_eclass_joins ||
		high_count_misleads(root, rel, search->estimate.rows))
		return 0;
	return POSTGIS_UNKNOWN_SHARE;
}

/*
 * Returns the share to tell the planner, and keeps the search if scans are to be costed by it.
 * Where the truth would lead to a worse plan than GiST gets, the planner is told what GiST's is.
 */
static Selectivity
report(PlannerInfo *root, RfKnownSearch *search, const RfWindow *leading)
{
	double rows = search->estimate.rows;
	Selectivity share = Min(rows / Max(search->index->tuples, 1.0), 1.0);
	bool keep = true;

	if (leading->count_is_blind && share > own_estimate(root, search) &&
		high_count_misleads(root, search->index->rel, rows))
	{
		share = own_estimate(root, search);
		keep = leading->replaces_estimator;
	}
	else if (root->glob->boundParams != NULL && rows < FEW_ROWS)
	{
		Selectivity least = least_in_custom_plan(root, search, leading);

		share = Max(share, least);
		keep = false;
	}
	if (keep)
		rf_planning(root)->searches = lappend(rf_planning(root)->searches, search);
	return share;
}

/* The share of the index's rows that pass all of the windows. */
static Selectivity
find_share(Sizing *sizing, const List *windows, const RfWindow *leading)
{
	Siblings *siblings = siblings_of(sizing, windows);
	RfKnownSearch *search;
	Selectivity share;

	if (siblings != NULL && siblings->nalike >= ALIKE_IN_A_ROW &&
		++siblings->nskipped % ASK_ONE_IN != 0)
		return siblings->total_share / siblings->nalike;

	search = palloc(sizeof(RfKnownSearch));
	*search = (RfKnownSearch){sizing->index, restrictions_of(windows),
							  rf_ask_tree(sizing->index, windows)};
	share = report(sizing->root, search, leading);
	if (siblings != NULL)
		note_answer(sizing->root, siblings, &search->estimate, share);
	return share;
}

/*
 * The first window on the column that the server's estimators know least of: they know all of a
 * scalar, much of a range, and little of anything with several axes.  NULL if all are on scalars.
 */
static const RfWindow *
leading_window(const IndexOptInfo *index, const List *windows)
{
	const RfWindow *leading = NULL;
	ListCell *cell;

	foreach(cell, windows)
	{
		const RfWindow *window = lfirst(cell);
		const RfKeyClass *keyclass = rf_class_of_column(index, window->clause.column);

		if (keyclass->naxes > 1)
			return window;
		if (leading == NULL && !rf_is_scalar_class(keyclass))
			leading = window;
	}
	return leading;
}

/*
 * Other indexes may search by the other columns' restrictions, so those keep their selectivity.
 * Windows on one column are far from independent, so the leading one makes up the whole difference.
 */
static void
share_out(Sizing *sizing, const List *windows, const RfWindow *leading, Selectivity share)
{
	List *others = NIL;
	Selectivity of_others;
	ListCell *cell;

	foreach(cell, windows)
	{
		const RfWindow *window = lfirst(cell);

		if (window->clause.column != leading->clause.column ||
			list_member_ptr(sizing->estimated, window->restriction))
			others = lappend(others, window->restriction);
		else
		{
			window->restriction->norm_selec = 1;
			sizing->estimated = lappend(sizing->estimated, window->restriction);
		}
	}
	if (list_member_ptr(others, leading->restriction))
		return;
	of_others = clauselist_selectivity(sizing->root, others, 0, JOIN_INNER, NULL);
	if (share < of_others)
		leading->restriction->norm_selec = share / of_others;
}

static void
estimate_conjunction(Sizing *sizing, const List *restrictions)
{
	List *windows = NIL;
	bool has_array = false;
	bool is_rough = false;
	const RfWindow *leading;
	ListCell *cell;

	check_stack_depth();
	foreach(cell, restrictions)
	{
		RestrictInfo *restriction = lfirst_node(RestrictInfo, cell);
		RfWindow *window;
		ListCell *arm;

		/* The estimate would tell of rows that a policy hides. */
		if (!restriction_is_securely_promotable(restriction, sizing->index->rel))
			continue;
		if (restriction->orclause != NULL)
		{
			foreach(arm, ((BoolExpr *) restriction->orclause)->args)
				estimate_conjunction(sizing, is_andclause(lfirst(arm))
												 ? lfirst_node(BoolExpr, arm)->args
												 : list_make1(lfirst(arm)));
			restriction->norm_selec = -1;
		}
		else if ((window = rf_known_window(sizing->root, sizing->index, restriction)) != NULL &&
				 !(has_array && window->clause.is_array))
		{
			windows = lappend(windows, window);
			has_array |= window->clause.is_array;
			is_rough |= window->is_rough;
		}
	}

	/* Candidates are what a scan costs, but rough ones say nothing of the rows that it returns. */
	if (is_rough)
	{
		(void) find_share(sizing, windows, linitial(windows));
		return;
	}
	if ((leading = leading_window(sizing->index, windows)) != NULL)
		share_out(sizing, windows, leading, find_share(sizing, windows, leading));
}

/* The count is one row anyway, and no search of ours is a better way to it. */
static void
leave_to_unique_key(const Sizing *sizing)
{
	ListCell *cell;

	foreach(cell, sizing->index->indrestrictinfo)
	{
		RestrictInfo *restriction = lfirst_node(RestrictInfo, cell);
		RfClause clause;

		if (restriction->mergeopfamilies == NIL &&
			rf_match_clause(sizing->root, sizing->index, restriction->clause, &clause))
			restriction->norm_selec = 1;
	}
}

void
rf_estimate_row_counts(PlannerInfo *root, RelOptInfo *rel)
{
	Sizing sizing = {.root = root};
	bool has_unique_key;
	ListCell *cell;

	if (!rf_enable_estimates || rel->baserestrictinfo == NIL)
		return;
	has_unique_key = relation_has_unique_index_for(root, rel, NIL, NIL, NIL);
	foreach(cell, rel->indexlist)
	{
		sizing.index = lfirst_node(IndexOptInfo, cell);
		if (!rf_is_rfamily_index(sizing.index) || !rf_index_is_usable(sizing.index) ||
			!rf_may_read_index(sizing.index))
			continue;
		if (has_unique_key)
			leave_to_unique_key(&sizing);
		else
			estimate_conjunction(&sizing, sizing.index->indrestrictinfo);
	}
}
