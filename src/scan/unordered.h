/*
 * unordered.h
 *	  A scan in no particular order: the matches of one leaf at a time.
 */
#ifndef RF_UNORDERED_H
#define RF_UNORDERED_H

#include "nodes/tidbitmap.h"

#include "scan/output.h"
#include "scan/parallel_scan.h"

typedef struct RfUnorderedScan RfUnorderedScan;

/* Allocates in the current memory context, now and later. */
extern RfUnorderedScan *rf_unordered_create(RfReader *reader, RfOutput *output);

/* Starts over, with what output's search is now.  shared is NULL unless the scan is parallel. */
extern void rf_unordered_start(RfUnorderedScan *scan, RfSharedScan *shared);

/* Makes the next match the current row.  Returns false at the end. */
extern bool rf_unordered_next(RfUnorderedScan *scan);

/* Runs the whole scan instead, and returns the number of TIDs that it has added. */
extern int64 rf_unordered_fill_bitmap(RfUnorderedScan *scan, TIDBitmap *bitmap);

#endif /* RF_UNORDERED_H */
