/*
 * path.c
 *	  The path and the plan for a query level that only counts the rows of one table.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/planner.h"
#include "optimizer/tlist.h"
#include "utils/fmgroids.h"

#include "compat.h"
#include "count/node.h"
#include "count/path.h"
#include "count/scan_path.h"

bool rf_enable_count = true;

static create_upper_paths_hook_type next_upper_paths_hook;

static bool
counts_every_row(const Node *node)
{
	const Aggref *aggregate = (const Aggref *) node;
	const Const *argument;

	if (!IsA(node, Aggref) || aggregate->aggfilter != NULL || aggregate->aggdistinct != NIL ||
		aggregate->aggorder != NIL)
		return false;
	if (aggregate->aggfnoid != F_COUNT_ANY)
		return aggregate->aggfnoid == F_COUNT_;
	argument = (Const *) linitial_node(TargetEntry, aggregate->args)->expr;
	return IsA(argument, Const) && !argument->constisnull;
}

/* The aggregates that a query level computes, or NIL unless they are all the number of rows. */
static List *
counts_in(const PathTarget *target, List *having)
{
	List *aggregates = pull_var_clause((Node *) list_make2(target->exprs, having),
									   PVC_INCLUDE_AGGREGATES | PVC_INCLUDE_PLACEHOLDERS);
	ListCell *cell;

	foreach(cell, aggregates)
	{
		if (!counts_every_row(lfirst(cell)))
			return NIL;
	}
	return aggregates;
}

/* Is it a table of the hierarchy that has to be read?  Those of an excluded parent have no path. */
static bool
is_live_member(PlannerInfo *root, RelOptInfo *rel, const RelOptInfo *top)
{
	return rel != NULL && bms_equal(rel->top_parent_relids, top->relids) &&
		   !root->simple_rte_array[rel->relid]->inh && rel->cheapest_total_path != NULL &&
		   !IS_DUMMY_REL(rel);
}

/* Is a scan that counts cheaper than counting another's rows? */
static inline bool
is_worth_it(const Path *counting, const Path *other)
{
	return counting != NULL &&
		   (counting->total_cost <= other->total_cost + other->rows * cpu_operator_cost ||
			rf_disabled_nodes(other) > 0);
}

/* Scans each member in its best way.  The Append prunes partitions at run time, as any does. */
static Path *
append_members(PlannerInfo *root, RelOptInfo *top)
{
	List *paths = NIL;
	bool any_counts = false;

	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		RelOptInfo *rel = root->simple_rel_array[i];
		Path *path;

		if (!is_live_member(root, rel, top))
			continue;
		if (rel->reltarget->exprs != NIL)
			return NULL;
		path = rf_counting_scan_path(root, rel);
		if (is_worth_it(path, rel->cheapest_total_path))
			any_counts = true;
		else
			path = rel->cheapest_total_path;
		paths = lappend(paths, path);
	}
	return any_counts ? (Path *) create_append_path(root, top, paths, NIL, NIL, NULL, 0, false, -1)
					  : NULL;
}

static Cost
cost_per_row(PlannerInfo *root, Node *clause)
{
	QualCost cost;

	cost_qual_eval_node(&cost, clause, root);
	return cost.per_tuple;
}

/* As in an Aggregate.  A query may rely on a cheap clause to keep a count of 0 from another. */
static List *
cheapest_first(PlannerInfo *root, const List *clauses)
{
	List *sorted = NIL;
	ListCell *cell;

	foreach(cell, clauses)
	{
		Cost cost = cost_per_row(root, lfirst(cell));
		int place = list_length(sorted);

		while (place > 0 && cost_per_row(root, list_nth(sorted, place - 1)) > cost)
			place--;
		sorted = list_insert_nth(sorted, place, lfirst(cell));
	}
	return sorted;
}

static Plan *
make_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *tlist, List *clauses,
		  List *children)
{
	CustomScan *plan = makeNode(CustomScan);

	plan->scan.plan.targetlist = tlist;
	plan->scan.plan.qual = cheapest_first(root, lsecond(path->custom_private));
	plan->custom_scan_tlist = add_to_flat_tlist(NIL, linitial(path->custom_private));
	plan->custom_plans = children;
	plan->methods = &rf_count_node_methods;
	return (Plan *) plan;
}

static const CustomPathMethods path_methods = {
	.CustomName = RF_COUNT_NODE_NAME,
	.PlanCustomPath = make_plan,
};

/* Unlike an Aggregate, it calls no function for the rows that its child returns. */
static Cost
total_cost(PlannerInfo *root, const Path *child, const PathTarget *target, List *having)
{
	QualCost qual;

	cost_qual_eval(&qual, having, root);
	return child->total_cost + cpu_tuple_cost + qual.startup + qual.per_tuple +
		   target->cost.startup + target->cost.per_tuple;
}

static Path *
make_path(PlannerInfo *root, RelOptInfo *grouped, Path *child, List *counts, List *having)
{
	CustomPath *custom = makeNode(CustomPath);
	Path *path = &custom->path;

	path->pathtype = T_CustomScan;
	path->parent = grouped;
	path->pathtarget = grouped->reltarget;
	path->parallel_safe = grouped->consider_parallel && child->parallel_safe;
	path->rows = 1;
	path->startup_cost = path->total_cost = total_cost(root, child, path->pathtarget, having);
	rf_inherit_disabled_nodes(path, child);
	custom->custom_paths = list_make1(child);
	custom->custom_private = list_make2(counts, having);
	custom->methods = &path_methods;
	return path;
}

static bool
aggregates_one_table(PlannerInfo *root, RelOptInfo *input)
{
	return root->parse->groupClause == NIL && root->parse->groupingSets == NIL &&
		   input->reloptkind == RELOPT_BASEREL && input->rtekind == RTE_RELATION &&
		   input->baserestrictinfo != NIL && input->reltarget->exprs == NIL && !IS_DUMMY_REL(input);
}

static void
add_count_path(PlannerInfo *root, RelOptInfo *input, RelOptInfo *grouped, List *having)
{
	List *counts;
	Path *child;

	/* It trusts the visibility map as an index-only scan does. */
	if (!rf_enable_count || !enable_indexscan || !enable_indexonlyscan ||
		!aggregates_one_table(root, input) ||
		(counts = counts_in(grouped->reltarget, having)) == NIL)
		return;
	child = root->simple_rte_array[input->relid]->inh ? append_members(root, input)
													  : rf_counting_scan_path(root, input);
	if (child != NULL)
		add_path(grouped, make_path(root, grouped, child, counts, having));
}

static void
upper_paths_hook(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input, RelOptInfo *output,
				 void *extra)
{
	if (stage == UPPERREL_GROUP_AGG)
		add_count_path(root, input, output, (List *) ((GroupPathExtraData *) extra)->havingQual);
	if (next_upper_paths_hook != NULL)
		next_upper_paths_hook(root, stage, input, output, extra);
}

void
rf_install_count_node(void)
{
	static bool is_hooked;

	if (GetCustomScanMethods(rf_count_node_methods.CustomName, true) != &rf_count_node_methods)
		RegisterCustomScanMethods(&rf_count_node_methods);

	/* Nothing below can fail.  A hook that was installed twice would call itself. */
	if (is_hooked)
		return;
	is_hooked = true;
	next_upper_paths_hook = create_upper_paths_hook;
	create_upper_paths_hook = upper_paths_hook;
}
