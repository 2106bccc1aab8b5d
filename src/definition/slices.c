/*
 * slices.c
 *	  Shares the leaves' slices among the columns.
 *
 * Columns get equal shares, but a discrete one with many values gets more.  A search for one value
 * finds few rows, and then their time does not hide that of the leaves.
 */
#include "postgres.h"

#include <math.h>

#include "definition/slices.h"

/* With no more values to a slice, a leaf costs little beside the rows that it gives. */
#define VALUES_PER_SLICE 4

/* The other columns keep so many times their number, as the product of their slices. */
#define FEWEST_SLICES 10.0

void
rf_share_slices(int ncolumns, const double *distinct, double *slices)
{
	double equal = pow(RF_NOMINAL_LEAVES, 1.0 / ncolumns);
	double wanted = 1;
	int nothers = 0;
	double spare;

	/* For now, by what factor each column would like more than an equal share. */
	for (int i = 0; i < ncolumns; i++)
	{
		slices[i] = Max(distinct[i] / VALUES_PER_SLICE / equal, 1.0);
		wanted *= slices[i];
		nothers += slices[i] == 1;
	}
	spare = nothers > 0 ? Max(pow(equal, nothers) / (FEWEST_SLICES * nothers), 1.0) : 1;
	spare = Min(spare, wanted);

	for (int i = 0; i < ncolumns; i++)
		slices[i] = equal * (slices[i] > 1 ? pow(slices[i], log(spare) / log(wanted))
										   : pow(spare, -1.0 / nothers));
}
