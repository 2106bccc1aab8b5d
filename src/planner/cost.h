/*
 * cost.h
 *	  What the planner is told a scan will cost.  That is also how it knows an index for ours.
 */
#ifndef RF_COST_H
#define RF_COST_H

#include "nodes/pathnodes.h"

extern void rf_cost_estimate(PlannerInfo *root, IndexPath *path, double loop_count,
							 Cost *startup_cost, Cost *total_cost, Selectivity *selectivity,
							 double *correlation, double *pages);

/* The cost of reading the pages of at least one scattered row, in the largest batches. */
extern Cost rf_full_batches_io(const RelOptInfo *rel, double rows);

static inline bool
rf_is_rfamily_index(const IndexOptInfo *index)
{
	return index->amcostestimate == rf_cost_estimate;
}

/* Returns NULL if the relation has none. */
static inline IndexOptInfo *
rf_first_rfamily_index(const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		if (rf_is_rfamily_index(lfirst_node(IndexOptInfo, cell)))
			return lfirst(cell);
	}
	return NULL;
}

/* Does the planner make index paths for this relation? */
static inline bool
rf_is_plain_table(PlannerInfo *root, RelOptInfo *rel)
{
	const RangeTblEntry *entry = root->simple_rte_array[rel->relid];

	/* A table that an excluded parent left unsized has no rows. */
	return rel->indexlist != NIL && !entry->inh && entry->tablesample == NULL && rel->rows > 0 &&
		   !IS_DUMMY_REL(rel);
}

#endif /* RF_COST_H */
