/*
 * estimate.h
 *	  Guesses from a few pages how much of an index a search will return.
 *
 * The caller holds no page lock.  One page is locked at a time, and one that has changed since its
 * downlink was read only makes the guess worse.
 */
#ifndef RF_ESTIMATE_H
#define RF_ESTIMATE_H

#include "tree/search.h"

typedef struct RfEstimate
{
	double share;	   /* of the index's rows, 0 to 1 */
	double edge_pages; /* nodes that the search enters without returning all their rows */
} RfEstimate;

extern RfEstimate rf_estimate_search(RfIndex *index, const RfSearch *search);

#endif /* RF_ESTIMATE_H */
