/*
 * build_scan.h
 *	  Reads a table into a packer's piles.
 */
#ifndef RF_BUILD_SCAN_H
#define RF_BUILD_SCAN_H

#include "access/relscan.h"
#include "nodes/execnodes.h"

#include "tree/build_pack.h"

/* Returns the number of live rows that this process saw.  shared is NULL in a serial build. */
extern double rf_scan_table(RfPacker *packer, Relation heap, IndexInfo *info,
							ParallelTableScanDesc shared);

#endif /* RF_BUILD_SCAN_H */
