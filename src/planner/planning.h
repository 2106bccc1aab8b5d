/*
 * planning.h
 *	  What rfamily remembers while one statement is planned.
 *
 * The planner has no place for an access method's own data, so this is kept beside it, and goes
 * with its memory.
 */
#ifndef RF_PLANNING_H
#define RF_PLANNING_H

#include "nodes/pathnodes.h"
#include "nodes/plannodes.h"

#include "scan/estimate.h"

typedef struct RfTablePlanning
{
	List *estimates; /* for windows.c */

	/* The table's blocks that rows which pass its known windows were seen in, if has_blocks. */
	bool has_blocks;
	BlockNumber first_block;
	BlockNumber last_block;
} RfTablePlanning;

/* For one PlannerInfo. */
typedef struct RfQueryPlanning
{
	PlannerInfo *root;
	bool has_row_counts;
	RfTablePlanning tables[FLEXIBLE_ARRAY_MEMBER]; /* by range table index */
} RfQueryPlanning;

typedef struct RfPlanning
{
	PlannerGlobal *glob;
	List *queries;

	/* The arguments that have been evaluated, and what came of each. */
	List *arguments;
	List *values;

	/* For generic_plan.c, about the tables that have a window among their restrictions. */
	bool has_window;
	bool estimator_sees_window; /* would GiST's costs have depended on one? */
	Selectivity other_share;	/* that their other restrictions, and ranges, pass */

	/* For rf_revise_jit. */
	bool has_overpriced_call;
	double rows_raised; /* the largest factor by which a table's row count was */
} RfPlanning;

/* These make the struct when first asked. */
extern RfPlanning *rf_planning(PlannerInfo *root);
extern RfQueryPlanning *rf_query_planning(PlannerInfo *root);

/* That of a statement which has just been planned, or NULL if none was made. */
extern RfPlanning *rf_planning_of(const PlannedStmt *statement);

static inline RfTablePlanning *
rf_table_planning(PlannerInfo *root, const RelOptInfo *rel)
{
	return &rf_query_planning(root)->tables[rel->relid];
}

/* That of a partition or other child, or NULL. */
static inline RelOptInfo *
rf_parent_of(PlannerInfo *root, const RelOptInfo *rel)
{
	const AppendRelInfo *link = root->append_rel_array ? root->append_rel_array[rel->relid] : NULL;

	return link != NULL ? root->simple_rel_array[link->parent_relid] : NULL;
}

/* An argument's value, or NULL if the planner cannot tell it.  Evaluates each only once. */
extern Const *rf_argument_value(PlannerInfo *root, Node *argument);

/* The same for an argument of type rfamily_relation. */
extern Const *rf_relation_value(PlannerInfo *root, Node *argument);

#endif /* RF_PLANNING_H */
