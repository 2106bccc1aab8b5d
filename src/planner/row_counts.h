/*
 * row_counts.h
 *	  Gives a table's known windows the selectivity that an rfamily index finds for them.
 *
 * The operators' estimators are not ours to change.  But the planner caches a restriction's
 * selectivity in its RestrictInfo, and asks no estimator if it finds one there.
 */
#ifndef RF_ROW_COUNTS_H
#define RF_ROW_COUNTS_H

#include "nodes/pathnodes.h"

extern bool rf_enable_estimates;

/* For a table that is about to be sized. */
extern void rf_estimate_row_counts(PlannerInfo *root, RelOptInfo *rel);

#endif /* RF_ROW_COUNTS_H */
