/*
 * heap_batch.h
 *	  Matches that need a visit to the table, collected from many leaves and sorted by its pages.
 *
 * The planner often cannot know whether a scan will find one row or a million.  A scan therefore
 * starts with the matches of one leaf, and collects more at a time the more it has been asked for.
 * A large scan ends up reading the table as a bitmap scan does, and one that stops early has read
 * little of the index in vain.
 */
#ifndef RF_HEAP_BATCH_H
#define RF_HEAP_BATCH_H

#include "scan/output.h"

typedef struct RfHeapBatch RfHeapBatch;

/* Allocates in the current memory context, now and later, up to about work_mem. */
extern RfHeapBatch *rf_heap_batch_create(IndexScanDesc scan);

/* Forgets the matches, and how many the scan has been asked for. */
extern void rf_heap_batch_restart(RfHeapBatch *batch);

/* For a scan that will not stop early: its batches are as large as they can be. */
extern void rf_heap_batch_want_all(RfHeapBatch *batch);

/* Adds matches of one leaf, whose TIDs have been checked. */
extern void rf_heap_batch_add(RfHeapBatch *batch, const RfLeafVersion *leaf, const RfMatch *matches,
							  int count);

/* For the planner: how many rows the next batch has, once so many have been taken. */
extern double rf_heap_batch_size(double taken);

extern bool rf_heap_batch_is_full(const RfHeapBatch *batch);

/* Ends the adding, until the last match has been taken.  Returns false if there is none. */
extern bool rf_heap_batch_sort(RfHeapBatch *batch);

/* Fills *match and returns its leaf, or NULL after the last.  Both last until the next call. */
extern const RfLeafVersion *rf_heap_batch_next(RfHeapBatch *batch, RfMatch *match);

#endif /* RF_HEAP_BATCH_H */
