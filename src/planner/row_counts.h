/*
 * row_counts.h
 *	  Makes the tree's estimate of a known window the row count that the planner goes by.
 */
#ifndef RF_ROW_COUNTS_H
#define RF_ROW_COUNTS_H

#include "nodes/pathnodes.h"

/*
 * Corrects the rows of every table of a query level, and of their parents, the first time that it
 * is called for that level.  Returns true if it changed any, which outdates the paths made so far.
 */
extern bool rf_correct_row_counts(PlannerInfo *root);

/* The index condition that the planner will make of a clause, or NULL. */
extern Expr *rf_index_condition(PlannerInfo *root, IndexOptInfo *index, Expr *clause);

#endif /* RF_ROW_COUNTS_H */
