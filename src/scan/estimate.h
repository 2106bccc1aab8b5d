/*
 * estimate.h
 *	  Estimates from a few pages what a search will return, and where in the table.
 *
 * The caller holds no page lock.  One page is locked at a time, and one that has changed since its
 * downlink was read only makes the estimate worse.
 */
#ifndef RF_ESTIMATE_H
#define RF_ESTIMATE_H

#include "access/skey.h"
#include "storage/itemptr.h"
#include "utils/relcache.h"

#define RF_SAMPLED_TIDS 8

typedef struct RfEstimate
{
	double rows;
	double doubtful_rows; /* those of them that the limits of the conditions leave in doubt */
	double leaves;		  /* that the search reads */

	/* Of the matches that were seen; if there were none, first_block is above last_block. */
	double blocks_per_row; /* among those of one leaf */
	BlockNumber first_block;
	BlockNumber last_block;
	int ntids;
	ItemPointerData tids[RF_SAMPLED_TIDS];
} RfEstimate;

#define RF_NO_ESTIMATE ((RfEstimate){.blocks_per_row = 1, .first_block = MaxBlockNumber})

extern RfEstimate rf_estimate(Relation rel, ScanKey keys, int nkeys);

/* How many of an estimate's TIDs are those of live rows? */
extern int rf_count_live_rows(Relation rel, const RfEstimate *estimate);

#endif /* RF_ESTIMATE_H */
