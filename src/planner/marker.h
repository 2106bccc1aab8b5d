/*
 * marker.h
 *	  Gets control once for each table with an rfamily index, just before the planner sizes it.
 *
 * By then the table has its conditions, a partition its own copies, and nothing has been costed.
 * The server has no hook there, but it does ask each condition's support function for a
 * selectivity.  So the table gets a marker, rfamily_marker(), as its first condition.  When asked,
 * the marker's support function takes it out again, and prepares the other conditions.
 */
#ifndef RF_MARKER_H
#define RF_MARKER_H

#include "nodes/pathnodes.h"

/* For a relation whose indexes have just been listed.  Does nothing unless one of them is ours. */
extern void rf_plant_marker(PlannerInfo *root, RelOptInfo *rel);

#endif /* RF_MARKER_H */
