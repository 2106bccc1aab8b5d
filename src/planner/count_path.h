/*
 * count_path.h
 *	  Offers the planner the count node in place of an Aggregate.
 */
#ifndef RF_COUNT_PATH_H
#define RF_COUNT_PATH_H

#include "nodes/pathnodes.h"

extern bool rf_enable_count;

/* For the hook at UPPERREL_GROUP_AGG.  having is a list of clauses. */
extern void rf_add_count_path(PlannerInfo *root, RelOptInfo *input, RelOptInfo *grouped,
							  List *having);

#endif /* RF_COUNT_PATH_H */
