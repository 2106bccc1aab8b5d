/*
 * cost.h
 *	  What the planner is told a scan will cost.
 */
#ifndef RF_COST_H
#define RF_COST_H

#include "nodes/pathnodes.h"

extern void rf_cost_estimate(PlannerInfo *root, IndexPath *path, double loop_count,
							 Cost *startup_cost, Cost *total_cost, Selectivity *selectivity,
							 double *correlation, double *pages);

#endif /* RF_COST_H */
