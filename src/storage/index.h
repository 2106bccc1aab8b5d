/*
 * index.h
 *	  An open index: what its metapage says, the layouts of its nodes, and checked reading of pages.
 */
#ifndef RF_INDEX_H
#define RF_INDEX_H

#include "access/htup_details.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"

#include "compat.h"
#include "definition/options.h"
#include "storage/layout.h"

typedef struct RfTree
{
	RfTreeId id;
	BlockNumber root; /* of a side tree, InvalidBlockNumber until rf_tree_root has found it */
	bool spatial;	  /* if not, every row counts as lying at the origin */
	bool is_scaled;	  /* see scales.h */
	RfPolicy policy;
	RfLayout leaf;
	RfLayout inner;
} RfTree;

/* How far this backend's rows have come along an axis; see insert/advance.h. */
typedef struct RfFront
{
	double furthest;
	int streak;
} RfFront;

/* Each user has its own copy, since the relation cache may drop its one at any time. */
typedef struct RfIndex
{
	RfKeyFormat format; /* first: see rf_engine_of */
	Relation rel;
	Relation table;				   /* set only by an insert, which may remove dead entries */
	struct RfShortcuts *shortcuts; /* set only by a long insert */
	RfSettings settings;
	uint32 features; /* those that this copy has seen in the metapage */
	RfSeen recorded; /* the same */
	RfSeen seen;	 /* of the rows that have been formed through this copy */
	bool has_included;
	bool knows_long_keys; /* has this copy seen RF_HAS_LONG_KEYS set? */
	RfTree trees[RF_NTREES];

	/* Lengths that the files are known to have reached, which saves asking for each block. */
	BlockNumber known_blocks;
	BlockNumber known_heap_blocks;

	BufferAccessStrategy strategy;
	BlockNumber pages_removed; /* freed or retired through this copy */

	/* The pages that this backend has lately given their first predicate locks. */
	int64 nheirs;
	BlockNumber first_heir;

	/* In CREATE INDEX nobody else looks: nothing is logged, and retired pages are free at once. */
	bool building;
	BlockNumber spare_block; /* such a page, or InvalidBlockNumber */

	/* Last, since code that is compiled once sees the fields above at any width. */
	RfFront rising[RF_DIMS];
	RfFront falling[RF_DIMS];
} RfIndex;

/* Opens an index from its metapage, or raises an error if that is damaged or too new. */
extern void rf_index_open(RfIndex *index, Relation rel);

/* Opens an index that has no pages yet, and sets building. */
extern void rf_index_create(RfIndex *index, Relation rel, const RfSettings *settings);

/* Where what one user learns is kept for the next: its own copy, if there is no other. */
extern RfIndex *rf_cached_index(RfIndex *index);

/* Makes the metapage, with the roots that index->trees name. */
extern void rf_meta_init(const RfIndex *index, Page page);

/* Raises an error if the metapage is damaged or too new. */
extern RfMetaPage rf_read_meta(RfIndex *index);

/* Takes the scales from the metapage. */
extern void rf_reread_scales(RfIndex *index);

/* A tree's root, or InvalidBlockNumber if it has none.  May lock the metapage. */
extern BlockNumber rf_tree_root(RfIndex *index, RfTree *tree);

/* Raises ERRCODE_INDEX_CORRUPTED.  The format gives the detail: a sentence on the broken rule. */
extern RF_NORETURN void rf_corrupt(const RfIndex *index, BlockNumber block, const char *format, ...)
	pg_attribute_printf(3, 4);

/* Does the file have this block?  Asks the file only if known_blocks does not say. */
extern bool rf_block_exists(RfIndex *index, BlockNumber block);

/* Pins a block that page source names, or raises an error if no node can be there. */
extern Buffer rf_pin_page(RfIndex *index, BlockNumber block, BlockNumber source);

static inline bool
rf_tid_is_known(const RfIndex *index, const ItemPointerData *tid)
{
	return ItemPointerGetBlockNumberNoCheck(tid) < index->known_heap_blocks &&
		   (uint16) (ItemPointerGetOffsetNumberNoCheck(tid) - 1) < MaxHeapTuplesPerPage;
}

/* Raises an error unless the table, which is open, may have this TID. */
extern void rf_check_tid_in(RfIndex *index, Relation table, ItemPointer tid, BlockNumber source);
extern void rf_check_tid_slowly(RfIndex *index, ItemPointer tid, BlockNumber source);

/* The same, but may open the table: hold no page lock. */
static inline void
rf_check_tid(RfIndex *index, ItemPointer tid, BlockNumber source)
{
	if (unlikely(!rf_tid_is_known(index, tid)))
		rf_check_tid_slowly(index, tid, source);
}

#endif /* RF_INDEX_H */
