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

#include "testing.h"
#include "tree/search.h"

/* The format of the visibility map, which pg_upgrade keeps from changing. */
#define RF_BLOCKS_PER_MAP_PAGE                                                                     \
	((BlockNumber) (BLCKSZ - MAXALIGN(SizeOfPageHeaderData)) * (BITS_PER_BYTE / BITS_PER_HEAPBLOCK))

/* Where the key starts in an index tuple without NULLs. */
#define RF_KEY_OFFSET MAXALIGN(sizeof(IndexTupleData))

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
	const uint8 *map_bits; /* of one of them, which covers map_length heap blocks from map_start */
	BlockNumber map_start;
	BlockNumber map_length;
	int map_turns;
	IndexTuple tuple; /* for a key alone */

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

/* visibilitymap_get_status takes no lock either, but a call for each row would cost as much as the
 * scan. */
static inline bool
rf_map_bit(const volatile uint8 *bits, BlockNumber offset)
{
	const int blocks_per_byte = BITS_PER_BYTE / BITS_PER_HEAPBLOCK;

	return (bits[offset / blocks_per_byte] >> (offset % blocks_per_byte * BITS_PER_HEAPBLOCK)) &
		   VISIBILITYMAP_ALL_VISIBLE;
}

/* Answers for a heap block that the map page in hand does not cover, and takes up its page. */
extern bool rf_delivery_turn_map(RfDelivery *delivery, BlockNumber block);

/*
 * Call this while the leaf is still locked.  VACUUM cannot mark a heap page all-visible while the
 * index has an entry for a dead row on it, so "yes" vouches for the row for as long as the snapshot
 * lasts.  Later it would not.
 */
static inline bool
rf_delivery_all_visible(RfDelivery *delivery, const ItemPointerData *tid)
{
	BlockNumber block = ItemPointerGetBlockNumberNoCheck(tid);
	BlockNumber offset = block - delivery->map_start;

	if (unlikely(offset >= delivery->map_length))
		return rf_delivery_turn_map(delivery, block);
	return rf_map_bit(delivery->map_bits, offset);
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

/* A key alone needs no new tuple: it is written over the last one. */
static inline void
rf_overwrite_key(RfDelivery *delivery, const RfRect *key)
{
	delivery->index->keyclass->restore(key,
									   (RfValueSpace *) ((char *) delivery->tuple + RF_KEY_OFFSET));
}

extern bool rf_deliver_with_care(RfDelivery *delivery, const RfMatch *match, RfTreeId tree,
								 BlockNumber leaf);

/*
 * Makes a match that passes, from a leaf of this tree, the scan's current row.  Returns false if a
 * guard holds it back.  Hold no lock.
 */
static inline bool
rf_deliver(RfDelivery *delivery, RfMatch *match, RfTreeId tree, BlockNumber leaf)
{
	IndexScanDesc scan = delivery->scan;

	rf_check_tid(delivery->index, &match->row.tid, leaf);
	rf_test_pause("scan_before_row");
	scan->xs_heaptid = match->row.tid;
	scan->xs_recheck = match->doubtful;

	if (likely(delivery->is_mvcc))
	{
		if (!scan->xs_want_itup)
			return true;
		if (likely(match->all_visible && tree == RF_TREE_MAIN && delivery->tuple != NULL &&
				   scan->xs_itup == delivery->tuple))
		{
			rf_overwrite_key(delivery, &match->row.key);
			return true;
		}
	}
	return rf_deliver_with_care(delivery, match, tree, leaf);
}

#endif /* RF_MATCH_H */
