/*
 * shape_cost.h
 *	  When a PostGIS call that shapes will answer may be priced at what that really takes.
 */
#ifndef RF_SHAPE_COST_H
#define RF_SHAPE_COST_H

#include "nodes/pathnodes.h"
#include "nodes/plannodes.h"

/* exact is the condition that stands for the call in a scan of rel. */
extern bool rf_shapes_are_cheap(PlannerInfo *root, const RelOptInfo *rel, const RestrictInfo *call,
								const OpExpr *exact);
extern QualCost rf_shape_cost(PlannerInfo *root, const OpExpr *exact);

/* Will PostGIS have to see most of the rows that the index finds, even if they are points? */
extern bool rf_leaves_most_to_postgis(PlannerInfo *root, const RelOptInfo *rel,
									  const OpExpr *exact);

/* For a PostGIS column of an index that is not hypothetical. */
extern bool rf_indexes_only_points(const IndexOptInfo *info, int column);

extern void rf_revise_jit(PlannedStmt *statement);

/* Is the table joined on other terms than this clause? */
extern bool rf_has_other_joins(const RelOptInfo *rel, const RestrictInfo *clause);

#endif /* RF_SHAPE_COST_H */
