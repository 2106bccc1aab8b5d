/*
 * hooks.c
 *	  Where rfamily steps into the planner.
 *
 * The library is loaded at the latest when the planner opens a table's indexes, and the first hook
 * runs just after that.  So a connection's first statement is planned as any other is.
 */
#include "postgres.h"

#include "optimizer/paths.h"
#include "optimizer/plancat.h"

#include "planner/fallback.h"
#include "planner/hooks.h"
#include "planner/marker.h"

static get_relation_info_hook_type next_relation_info_hook;
static set_rel_pathlist_hook_type next_pathlist_hook;

/* The others go first, as they may add indexes or hide them. */
static void
relation_info_hook(PlannerInfo *root, Oid table, bool is_parent, RelOptInfo *rel)
{
	if (next_relation_info_hook != NULL)
		next_relation_info_hook(root, table, is_parent, rel);
	rf_plant_marker(root, rel);
}

static void
pathlist_hook(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	rf_add_fallback_paths(root, rel);
	if (next_pathlist_hook != NULL)
		next_pathlist_hook(root, rel, rti, rte);
}

void
rf_install_planner_hooks(void)
{
	static bool is_hooked;

	/* A hook that was installed twice would call itself. */
	if (is_hooked)
		return;
	is_hooked = true;
	next_relation_info_hook = get_relation_info_hook;
	get_relation_info_hook = relation_info_hook;
	next_pathlist_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = pathlist_hook;
}
