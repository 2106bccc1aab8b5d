/*
 * node.h
 *	  Reading and changing the entries of one node.
 *
 * An entry is a row in a leaf and a downlink in an inner node.  Its slot is its bundle times
 * RF_LANES plus its lane, and stays the same until the node is filled anew.  The caller keeps the
 * page locked, or works on a copy.
 */
#ifndef RF_NODE_H
#define RF_NODE_H

#include "access/itup.h"
#include "port/pg_bitutils.h"

#include "policy/bundle.h"
#include "storage/pin.h"
#include "storage/wal.h"

typedef struct RfRow
{
	RfRect key; /* zeros for NULL and empty values */
	ItemPointerData tid;
	bool is_dead;		 /* has the entry been marked? */
	IndexTuple included; /* see included.h; NULL if the index has no INCLUDE columns */
} RfRow;

typedef struct RfDownlink
{
	RfRect box;		/* covers every box or key in the child; in an R+-tree, beyond the cell too */
	RfPageId child; /* InvalidBlockNumber in an R+ cell that is vacant */
	uint8 load;		/* of a leaf, when it was last regrouped or vacuumed */
	RfRoute route;
} RfDownlink;

/* A view of a page whose header has been checked, so that every slot lies within it. */
typedef struct RfNode
{
	RfIndex *index;
	RfTree *tree;
	const RfLayout *layout;
	Buffer buffer; /* InvalidBuffer if the page is not in one */
	BlockNumber block;
	RfPageHeader *header; /* also the page */
	int level;
	RfSummary summary;
	char *payloads;
	char *keys;
	RfDelta *delta; /* if set, changes go there and are not seen here until the record commits */
} RfNode;

/* Is this a view of a private page or a draft, and not of a buffer? */
static inline bool
rf_node_is_copy(const RfNode *node)
{
	return node->buffer == InvalidBuffer && node->delta == NULL;
}

/* For assertions: can nobody else change the page while we read it? */
#define rf_node_is_steady(node) (rf_node_is_copy(node) || rf_holds_lock((node)->buffer))

/* Points a view, whose layout is set, at a page with this many bundles. */
static inline void
rf_layout_view(RfNode *node, Page page, int nbundles)
{
	node->header = RfPageGetHeader(page);
	node->summary.bounds = (float *) (page + rf_layout_summary(nbundles));
	node->summary.origin = (double *) (page + rf_layout_origin(nbundles));
	node->summary.nbundles = nbundles;
	node->payloads = page + rf_layout_payloads(nbundles);
	node->keys = page + BLCKSZ - rf_layout_keys_size(node->layout, nbundles);
}

/* These raise an error unless the page is a node of this tree. */
extern void rf_node_view(RfNode *node, RfIndex *index, RfTree *tree, Page page, BlockNumber block);
extern void rf_node_view_buffer(RfNode *node, RfIndex *index, RfTree *tree, Buffer buffer);

/* Pins, locks and views a tree's root, which must exist. */
extern void rf_node_lock_root(RfNode *root, RfIndex *index, RfTree *tree, int mode);

/* The same for a child.  The parent is locked, so any mismatch with the downlink is damage. */
extern void rf_node_lock_child(RfNode *child, const RfNode *parent, RfPageId id, int mode);

static inline void
rf_node_release(RfNode *node)
{
	Assert(rf_holds_lock(node->buffer));
	UnlockReleaseBuffer(node->buffer);
	node->buffer = InvalidBuffer;
}

static inline RfPageId
rf_node_id(const RfNode *node)
{
	return (RfPageId){node->block, node->header->epoch};
}

/* A leaf as a scan saw it. */
typedef struct RfLeafVersion
{
	RfPageId id;
	uint32 revision;
	RfTreeId tree;
} RfLeafVersion;

static inline RfLeafVersion
rf_leaf_version(const RfNode *leaf)
{
	return (RfLeafVersion){rf_node_id(leaf), leaf->header->revision, leaf->tree->id};
}

/* Takes the lowest bit out of a mask that is not 0, and returns its position. */
static inline int
rf_next_bit(uint32 *mask)
{
	int position = pg_rightmost_one_pos32(*mask);

	*mask &= *mask - 1;
	return position;
}

static inline uint64
rf_tid_number(const ItemPointerData *tid)
{
	return (uint64) tid->ip_blkid.bi_hi << 32 | (uint64) tid->ip_blkid.bi_lo << 16 | tid->ip_posid;
}

static inline const char *
rf_node_bundle_keys(const RfNode *node, int bundle)
{
	return node->keys + (size_t) bundle * RF_LANES * node->layout->key_size;
}

static inline const char *
rf_node_payload(const RfNode *node, int slot)
{
	return node->payloads + (size_t) slot * node->layout->payload_size;
}

/* Asks for all the memory of these bundles at once, rather than wait for each line in turn. */
static inline void
rf_node_prefetch_bundles(const RfNode *node, uint32 bundles)
{
	while (bundles != 0)
	{
		int bundle = rf_next_bit(&bundles);

		rf_prefetch_bytes(rf_node_bundle_keys(node, bundle),
						  (size_t) RF_LANES * node->layout->key_size);
		rf_prefetch_bytes(rf_node_payload(node, bundle * RF_LANES),
						  (size_t) RF_LANES * node->layout->payload_size + RF_CACHE_LINE - 1);
	}
}

static inline void
rf_bundle_key(const void *keys, RfKeyKind kind, int lane, RfRect *key)
{
	int upper = kind == RF_KEY_POINT ? 0 : RF_DIMS;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		int lo = axis * RF_LANES + lane;
		int hi = lo + upper * RF_LANES;

		if (kind == RF_KEY_FLOAT_BOX)
		{
			key->lo[axis] = ((const float *) keys)[lo];
			key->hi[axis] = ((const float *) keys)[hi];
		}
		else
		{
			key->lo[axis] = ((const double *) keys)[lo];
			key->hi[axis] = ((const double *) keys)[hi];
		}
	}
}

/* A row's key, or a downlink's box. */
static inline void
rf_node_key(const RfNode *node, int slot, RfRect *key)
{
	rf_bundle_key(rf_node_bundle_keys(node, slot / RF_LANES), node->layout->key_kind,
				  slot % RF_LANES, key);
}

/* Where a key counts as lying. */
static inline RfRect
rf_tree_place(const RfTree *tree, const RfRect *key)
{
	return tree->spatial ? *key : rf_rect_filled(0, 0);
}

/* Not yet checked: see rf_check_tid. */
static inline ItemPointerData
rf_leaf_tid(const RfNode *leaf, int slot)
{
	ItemPointerData tid;

	memcpy(&tid, rf_node_payload(leaf, slot), sizeof(tid));
	tid.ip_posid &= ~RF_DEAD_MARK;
	return tid;
}

static inline bool
rf_leaf_is_dead(const RfNode *leaf, int slot)
{
	return (((const ItemPointerData *) rf_node_payload(leaf, slot))->ip_posid & RF_DEAD_MARK) != 0;
}

/* Not yet checked: see rf_pin_page. */
static inline RfPageId
rf_inner_child(const RfNode *inner, int slot)
{
	RfPageId id;

	memcpy(&id, rf_node_payload(inner, slot), sizeof(id));
	return id;
}

static inline uint8
rf_inner_load(const RfNode *inner, int slot)
{
	return (uint8) rf_node_payload(inner, slot)[RF_LOAD_OFFSET];
}

static inline RfRect
rf_inner_cell(const RfNode *inner, int slot)
{
	RfRect cell;

	memcpy(&cell, rf_node_payload(inner, slot) + RF_ROUTE_OFFSET, sizeof(cell));
	return cell;
}

static inline RfCurveValue
rf_inner_largest(const RfNode *inner, int slot)
{
	RfCurveValue largest;

	memcpy(&largest, rf_node_payload(inner, slot) + RF_ROUTE_OFFSET, sizeof(largest));
	return largest;
}

static inline RfDownlink
rf_vacant_downlink(const RfRect *cell)
{
	return (RfDownlink){
		.box = rf_rect_empty(), .child = {InvalidBlockNumber, 0}, .route.cell = *cell};
}

static inline bool
rf_is_vacant(const RfTree *tree, RfPageId child)
{
	return child.block == InvalidBlockNumber && tree->policy.routing == RF_ROUTE_BY_CELL;
}

extern int rf_node_count(const RfNode *node);

/* These fill arrays of RF_MAX_ENTRIES in slot order, and return the count.  slots may be NULL. */
extern int rf_node_slots(const RfNode *node, uint16 *slots);
extern int rf_leaf_rows(const RfNode *leaf, RfRow *rows, uint16 *slots);
extern int rf_inner_downlinks(const RfNode *inner, RfDownlink *downlinks, uint16 *slots);

extern void rf_leaf_rows_at(const RfNode *leaf, const uint16 *slots, int count, RfRow *rows);

/* Points into the page, as RfRow.included does in what rf_leaf_rows gives. */
extern IndexTuple rf_leaf_included(const RfNode *leaf, int slot);

extern void rf_inner_downlink(const RfNode *inner, int slot, RfDownlink *downlink);

/* A row's Hilbert value, or a downlink's largest. */
extern RfCurveValue rf_node_curve_value(const RfNode *node, int slot);

extern uint8 rf_leaf_load(const RfNode *leaf);

/* The slot of the downlink to a block, or -1. */
extern int rf_inner_find(const RfNode *inner, BlockNumber block);

/* The same for a child that the caller reached through this node, and so must be there. */
extern int rf_inner_slot_of(const RfNode *inner, BlockNumber block);

/*
 * The downlink that fits a node tightly.  Leaves a cell, and an empty node's Hilbert value,
 * alone.
 */
extern void rf_node_describe(const RfNode *node, RfDownlink *downlink);

/* The same but for the route, which is dear to find in a Hilbert tree. */
extern void rf_node_measure(const RfNode *node, RfDownlink *downlink);

/* The box round the places of a bundle's entries. */
extern RfRect rf_bundle_box(const RfNode *node, int bundle);

/* Would count rows fit a leaf, if rf_included_size adds up to included_bytes for them? */
extern bool rf_leaf_fits(const RfTree *tree, int count, size_t included_bytes);
extern bool rf_leaf_has_room(const RfNode *leaf, const RfRow *row);

/*
 * Changes.  They need a view from one of the next three functions.
 */

/* Makes an empty node of a private page or a draft. */
extern void rf_node_init(RfNode *node, RfIndex *index, RfTree *tree, Page page, RfPageId id,
						 int level);

/* Adds a node to a record, and views the copy that will replace it. */
extern void rf_node_draft(RfNode *draft, const RfNode *node, RfRecord *record);

/* The same without the copy, for marks or one call of rf_leaf_add or rf_inner_enlarge. */
extern void rf_node_patch(RfNode *patch, const RfNode *node, RfRecord *record);

/* These give a root another level and content.  Its epoch and side trees stay. */
extern void rf_node_reset(RfNode *node, int level);
extern void rf_node_take_over(RfNode *node, const RfNode *source);

/* These replace all entries by some that fit and do not point into the same page. */
extern void rf_leaf_fill(RfNode *leaf, const RfRow *rows, int count);
extern void rf_inner_fill(RfNode *inner, const RfDownlink *downlinks, int count);

/*
 * For rows that are in a good order already, as those of another leaf are.  The first replaces all
 * entries.  The second puts the rows after the last entry, or returns false if there is no room.
 */
extern void rf_leaf_pack(RfNode *leaf, const RfRow *rows, int count);
extern bool rf_leaf_append(RfNode *leaf, const RfRow *rows, int count);

/* If not, a leaf that has room for the row must be filled anew. */
extern bool rf_leaf_takes_in_place(const RfNode *leaf, const RfRow *row);
extern void rf_leaf_add(RfNode *leaf, const RfRow *row);
extern void rf_leaf_mark_dead(RfNode *leaf, int slot);

/* May fill the node anew. */
extern void rf_inner_add(RfNode *inner, const RfDownlink *downlink);
extern void rf_inner_replace(RfNode *inner, int slot, const RfDownlink *downlink);

/* For a downlink to the same child whose box or Hilbert value has only grown. */
extern void rf_inner_enlarge(RfNode *inner, int slot, const RfDownlink *downlink);
extern void rf_inner_set_load(RfNode *inner, int slot, uint8 load);

extern void rf_node_remove(RfNode *node, const uint16 *slots, int count);

#endif /* RF_NODE_H */
