/*
 * grid.h
 *	  How many leaves a search of several columns reads, when the tree is not asked.
 *
 * That is far more than its share of the rows if it leaves a column out: see definition/slices.h.
 */
#ifndef RF_GRID_H
#define RF_GRID_H

#include "nodes/pathnodes.h"

#include "geom/axes.h"

typedef struct RfGrid
{
	double slices[RF_MAX_AXES]; /* of each column; each is at least 1 */
	bool is_discrete[RF_MAX_AXES];
} RfGrid;

/* By the index's size and the columns' statistics.  Reads no page of the index. */
extern RfGrid rf_grid_of(PlannerInfo *root, const IndexOptInfo *index);

/* Those that conditions on a column meet, if they pass this share of the rows. */
static inline double
rf_slices_met(const RfGrid *grid, int column, Selectivity share)
{
	double slices = grid->slices[column];

	/* One value lies within a slice, and a window across their edges. */
	return grid->is_discrete[column] ? Max(share * slices, 1.0) : Min(share * slices + 1, slices);
}

#endif /* RF_GRID_H */
