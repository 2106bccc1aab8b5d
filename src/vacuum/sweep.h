/*
 * sweep.h
 *	  Lists the pages that can be reused in the free space map.
 */
#ifndef RF_SWEEP_H
#define RF_SWEEP_H

#include "access/genam.h"

#include "tree/reader.h"

/* Reads no leaf.  Sets the numbers of all, deleted and free pages.  Hold no lock. */
extern void rf_sweep_pages(RfReader *reader, IndexBulkDeleteResult *stats);

#endif /* RF_SWEEP_H */
