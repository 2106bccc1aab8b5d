/*
 * match.h
 *	  A row that a scan has copied from a leaf, and its way to the executor.
 *
 * Nothing stops VACUUM from removing an entry that a scan has copied, nor the table from giving its
 * TID to another row.  Fetching the row under an MVCC snapshot makes that harmless.  Index-only
 * scans and scans under other snapshots need the guards in here.
 */
#ifndef RF_MATCH_H
#define RF_MATCH_H

#include "access/genam.h"
#include "access/relscan.h"
#include "access/visibilitymap.h"
#include "nodes/execnodes.h"

#include "tree/search.h"

typedef struct RfMatch
{
	RfRow row;		  /* the key and INCLUDE columns only where they are needed */
	bool doubtful;	  /* the operators have yet to decide */
	bool all_visible; /* in an index-only scan: was its heap page, while the leaf was locked? */
} RfMatch;

typedef struct RfDelivery
{
	IndexScanDesc scan;
	RfIndex *index;
	const RfSearch *search;
	MemoryContext context;
	bool is_mvcc;

	/* For index-only scans.  Two pins, as rows from neighbouring map pages often alternate. */
	Buffer map_pages[2];
	IndexTuple tuple;

	/* For looking at the table; made when first needed. */
	IndexFetchTableData *fetch;
	TupleTableSlot *slot;
	EState *estate;
	ExprState *predicate;
} RfDelivery;

/* Allocates in the current memory context, now and later. */
extern void rf_delivery_init(RfDelivery *delivery, IndexScanDesc scan, RfIndex *index,
							 const RfSearch *search);

/* Call this before each scan: the executor sets the snapshot after it has begun the first. */
extern void rf_delivery_start(RfDelivery *delivery);
extern void rf_delivery_unpin(RfDelivery *delivery);
extern void rf_delivery_end(RfDelivery *delivery);

/*
 * Call this while the leaf is still locked.  VACUUM cannot mark a heap page all-visible while the
 * index has an entry for a dead row on it, so "yes" vouches for the row for as long as the snapshot
 * lasts.  Later it would not.
 */
static inline bool
rf_delivery_all_visible(RfDelivery *delivery, const ItemPointerData *tid)
{
	const BlockNumber blocks_per_map_page =
		(BLCKSZ - MAXALIGN(SizeOfPageHeaderData)) * (BITS_PER_BYTE / BITS_PER_HEAPBLOCK);
	BlockNumber block = ItemPointerGetBlockNumberNoCheck(tid);

	return VM_ALL_VISIBLE(delivery->scan->heapRelation, block,
						  &delivery->map_pages[block / blocks_per_map_page % 2]);
}

/* Has the operators decide, where the key allows that.  Hold no lock. */
static inline bool
rf_match_passes(const RfDelivery *delivery, RfMatch *match)
{
	if (likely(!match->doubtful) || delivery->index->keyclass->restore == NULL)
		return true;
	match->doubtful = false;
	return rf_search_passes(delivery->search, delivery->index, &match->row.key);
}

/*
 * Makes a match that passes, from a leaf of this tree, the scan's current row.  Returns false if a
 * guard holds it back.  Hold no lock.
 */
extern bool rf_deliver(RfDelivery *delivery, RfMatch *match, RfTreeId tree, BlockNumber leaf);

#endif /* RF_MATCH_H */
