/*
 * slices.h
 *	  How finely the tree should divide each of several columns.
 *
 * Think of the leaves as a grid with a dimension for each column.  A search by one column reads a
 * slice of the grid, so what one column gains the others lose.
 */
#ifndef RF_SLICES_H
#define RF_SLICES_H

/* Slices are shared out for a tree of this size.  A larger or smaller one keeps their ratios. */
#define RF_NOMINAL_LEAVES 4096.0

/*
 * For each column, distinct has the number of its values if it is discrete, and else 0.  The
 * product of the slices is RF_NOMINAL_LEAVES.
 */
extern void rf_share_slices(int ncolumns, const double *distinct, double *slices);

#endif /* RF_SLICES_H */
