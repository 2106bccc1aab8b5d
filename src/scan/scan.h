/*
 * scan.h
 *	  The access method's scan callbacks.
 */
#ifndef RF_SCAN_H
#define RF_SCAN_H

#include "access/genam.h"

#include "compat.h"
#include "scan/tally.h"

extern IndexScanDesc rf_begin_scan(Relation rel, int nkeys, int norderbys);
extern void rf_rescan(IndexScanDesc scan, ScanKey keys, int nkeys, ScanKey orderbys, int norderbys);
extern bool rf_get_tuple(IndexScanDesc scan, ScanDirection direction);
extern int64 rf_get_bitmap(IndexScanDesc scan, TIDBitmap *bitmap);
extern void rf_end_scan(IndexScanDesc scan);

/* For a scan that has not started: from now on it counts, as count.h says. */
extern void rf_keep_tally(IndexScanDesc scan, RfTally *tally);

extern Size rf_estimate_parallel_scan(RF_PARALLEL_ESTIMATE_ARGS);
extern void rf_init_parallel_scan(void *area);
extern void rf_parallel_rescan(IndexScanDesc scan);

#endif /* RF_SCAN_H */
