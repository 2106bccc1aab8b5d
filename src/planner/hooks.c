/*
 * hooks.c
 *	  Where rfamily steps into the planner.
 *
 * The library is loaded at the latest when the planner opens a table's indexes, which is before it
 * makes paths.  So the hooks for paths serve even the first query of a connection.
 */
#include "postgres.h"

#include "optimizer/paths.h"
#include "optimizer/planner.h"

#include "count/node.h"
#include "planner/cost.h"
#include "planner/count_path.h"
#include "planner/generic_plan.h"
#include "planner/hooks.h"
#include "planner/paths.h"
#include "planner/row_counts.h"
#include "planner/shape_cost.h"

static set_rel_pathlist_hook_type next_pathlist_hook;
static create_upper_paths_hook_type next_upper_paths_hook;
static planner_hook_type next_planner_hook;

/* No hook runs between the sizing of a query's tables and the paths of the first. */
static void
pathlist_hook(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	bool outdated = rf_correct_row_counts(root);

	if (rf_is_plain_table(root, rel))
		rf_revise_paths(root, rel, outdated);
	if (next_pathlist_hook != NULL)
		next_pathlist_hook(root, rel, rti, rte);
}

static void
upper_paths_hook(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input, RelOptInfo *output,
				 void *extra)
{
	if (stage == UPPERREL_GROUP_AGG)
		rf_add_count_path(root, input, output, (List *) ((GroupPathExtraData *) extra)->havingQual);
	if (next_upper_paths_hook != NULL)
		next_upper_paths_hook(root, stage, input, output, extra);
}

static PlannedStmt *
plan_statement(Query *query, const char *text, int options, ParamListInfo parameters)
{
	PlannedStmt *statement = next_planner_hook(query, text, options, parameters);

	rf_revise_jit(statement);
	rf_compare_with_custom_plans(statement, text, parameters);
	return statement;
}

void
rf_install_planner_hooks(void)
{
	static bool is_hooked;

	if (GetCustomScanMethods(rf_count_node_methods.CustomName, true) != &rf_count_node_methods)
		RegisterCustomScanMethods(&rf_count_node_methods);

	/* Nothing below can fail.  A hook that was installed twice would call itself. */
	if (is_hooked)
		return;
	is_hooked = true;
	next_pathlist_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = pathlist_hook;
	next_upper_paths_hook = create_upper_paths_hook;
	create_upper_paths_hook = upper_paths_hook;
	next_planner_hook = planner_hook != NULL ? planner_hook : standard_planner;
	planner_hook = plan_statement;
}
