/*
 * count.h
 *	  A scan that counts its matches, and returns only those that the executor must recheck.
 *
 * It is for a heap, under an MVCC snapshot, and is neither ordered, parallel nor index-only.
 */
#ifndef RF_COUNT_H
#define RF_COUNT_H

#include "scan/output.h"
#include "scan/tally.h"
#include "tree/reader.h"

typedef struct RfCountScan RfCountScan;

/* Allocates in the current memory context, now and later. */
extern RfCountScan *rf_count_create(RfReader *reader, RfOutput *output, RfTally *tally);

/* Starts over, with what output's search is now. */
extern void rf_count_start(RfCountScan *count);

/* Counts on until there is a row to return. */
extern bool rf_count_next(RfCountScan *count);

#endif /* RF_COUNT_H */
