/*
 * rplus_merge.h
 *	  Joins two cells of an R+-tree.
 */
#ifndef RF_RPLUS_MERGE_H
#define RF_RPLUS_MERGE_H

#include "storage/node.h"

/* A merged leaf should not be about to split again. */
#define RF_MAX_MERGED_LOAD (RF_LOAD_FULL * 9 / 10)

/*
 * Merges a vacant cell or a leaf with a sibling, if one suits.  The parent is locked exclusively,
 * and none of its children is locked.
 */
extern bool rf_rplus_merge(RfNode *parent, int slot);

#endif /* RF_RPLUS_MERGE_H */
