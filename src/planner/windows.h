/*
 * windows.h
 *	  The index conditions whose arguments the planner knows, and what the tree says of them.
 */
#ifndef RF_WINDOWS_H
#define RF_WINDOWS_H

#include "planner/planning.h"

/*
 * Adds a condition to a list of known ones, unless its argument is unknown or the tree must not be
 * asked.  It is an OpExpr or ScalarArrayOpExpr with the column on the left, or a NullTest.
 */
extern bool rf_add_known_window(PlannerInfo *root, const IndexOptInfo *index, Expr *condition,
								List **known);

/* For all of those conditions together, or NULL if each is IS NOT NULL or on a scalar. */
extern const RfEstimate *rf_estimate_windows(PlannerInfo *root, const IndexOptInfo *index,
											 List *known);

/* The share of the index's rows that the estimate makes. */
static inline Selectivity
rf_share_of_index(const IndexOptInfo *index, const RfEstimate *estimate)
{
	return Min(estimate->rows / Max(index->tuples, 1.0), 1.0);
}

#endif /* RF_WINDOWS_H */
