/*
 * planning.h
 *	  What rfamily remembers while one statement is planned.
 *
 * The planner has no place for an access method's own data, so this is kept beside it, and goes
 * with its memory.  It is added to only while tables are sized, and so outlasts GEQO's trials.
 */
#ifndef RF_PLANNING_H
#define RF_PLANNING_H

#include "nodes/pathnodes.h"

#include "scan/estimate.h"

/* What the tree has said of some of a table's restrictions together. */
typedef struct RfKnownSearch
{
	const IndexOptInfo *index;
	List *restrictions;
	RfEstimate estimate;
} RfKnownSearch;

typedef struct RfPlanning
{
	List *searches; /* of RfKnownSearch */
	List *siblings; /* for row_counts.c */
	Relids marked;	/* the child that was last given a marker */

	/* The arguments that have been evaluated, and what came of each. */
	List *arguments;
	List *values;
} RfPlanning;

extern RfPlanning *rf_planning(PlannerInfo *root);

/* One whose restrictions are all among the clauses of a path, or NULL. */
extern const RfKnownSearch *rf_known_search(PlannerInfo *root, const IndexPath *path);

/* An argument's value, or NULL if the planner cannot tell it.  Evaluates each only once. */
extern Const *rf_argument_value(PlannerInfo *root, Node *argument);

/* That of a partition or other child, or NULL. */
static inline RelOptInfo *
rf_parent_of(PlannerInfo *root, const RelOptInfo *rel)
{
	const AppendRelInfo *link = root->append_rel_array ? root->append_rel_array[rel->relid] : NULL;

	return link != NULL ? root->simple_rel_array[link->parent_relid] : NULL;
}

/* Might the planner pick a scan that filters, since it expects the first few matches soon? */
extern bool rf_stops_early(const PlannerInfo *root);

#endif /* RF_PLANNING_H */
