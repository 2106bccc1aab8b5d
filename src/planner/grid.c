/*
 * grid.c
 *	  Works out the slices that the tree has been aiming at.
 */
#include "postgres.h"

#include <math.h>

#include "utils/selfuncs.h"

#include "definition/slices.h"
#include "planner/grid.h"
#include "planner/index_columns.h"

#define ROUNDS 4

static double
count_values(PlannerInfo *root, const IndexOptInfo *index, int column)
{
	Expr *key = list_nth_node(TargetEntry, index->indextlist, column)->expr;
	VariableStatData statistics;
	bool is_default;
	double count;

	examine_variable(root, (Node *) key, (int) index->rel->relid, &statistics);
	count = get_variable_numdistinct(&statistics, &is_default);
	ReleaseVariableStats(statistics);
	return count;
}

RfGrid
rf_grid_of(PlannerInfo *root, const IndexOptInfo *index)
{
	int ncolumns = Min(index->nkeycolumns, RF_MAX_AXES);
	double distinct[RF_MAX_AXES];
	RfGrid grid;

	for (int i = 0; i < ncolumns; i++)
	{
		grid.is_discrete[i] = rf_class_of_column(index, i)->is_discrete;
		distinct[i] = grid.is_discrete[i] ? count_values(root, index, i) : 0;
	}
	rf_share_slices(ncolumns, distinct, grid.slices);

	/* To the index's size.  What one column cannot take goes to the others in the next round. */
	for (int round = 0; round < ROUNDS; round++)
	{
		double factor = Max(index->pages, 1U);

		for (int i = 0; i < ncolumns; i++)
			factor /= grid.slices[i];
		factor = pow(factor, 1.0 / ncolumns);
		for (int i = 0; i < ncolumns; i++)
			grid.slices[i] = Max(
				Min(grid.slices[i] * factor, grid.is_discrete[i] ? distinct[i] : INFINITY), 1.0);
	}
	return grid;
}
