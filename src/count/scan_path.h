/*
 * scan_path.h
 *	  The index scan under a count node.
 */
#ifndef RF_COUNT_SCAN_PATH_H
#define RF_COUNT_SCAN_PATH_H

#include "nodes/pathnodes.h"

/*
 * The cheapest scan of an rfamily index that leaves none of a table's restrictions to a filter, or
 * NULL.  Its rows and its cost are those of a scan that keeps a tally.
 */
extern Path *rf_counting_scan_path(PlannerInfo *root, RelOptInfo *rel);

#endif /* RF_COUNT_SCAN_PATH_H */
