/*
 * evacuate.c
 *	  Moves a thinned leaf's rows, all together, to a sibling or to a free page.
 *
 * A leaf's image in the WAL is a whole page however few rows it has, and a free page's is a few
 * bytes.  So a leaf that would be freed soon after its dead entries are removed is freed instead,
 * and only the live rows are logged.  Each move is a regroup, and keeps the rules for one.
 */
#include "postgres.h"

#include "access/xloginsert.h"

#include "geom/measure.h"
#include "storage/alloc.h"
#include "storage/included.h"
#include "storage/scales.h"
#include "tree/serializable.h"
#include "vacuum/evacuate.h"
#include "vacuum/rplus_merge.h"

/* Above this load, logging the rows saves too little over logging their page. */
#define MAX_MOVED_LOAD (RF_LOAD_FULL * 2 / 3)

typedef struct Evacuation
{
	RfNode parent;
	const RfNode *leaf;
	int slot; /* of the leaf's downlink */
	int load; /* of the live rows */
	int nrows;
	RfRow *rows; /* with room for a receiver's too */
} Evacuation;

static RfRect
measurable(const RfNode *node, const RfRect *box)
{
	RfRect scaled = rf_rect_scaled(box, rf_tree_scales(node->index, node->tree));

	return rf_rect_finite(&scaled);
}

/*
 * The vacuumed sibling with room whose margin would grow least, or NULL.  One that would grow by
 * more than the leaf's former margin is no neighbour.  The others still have dead entries, and the
 * walk would have to list them again if one changed.
 */
static RfDownlink *
choose_receiver(const Evacuation *evacuation, RfVacuumedFamily *family)
{
	RfDownlink *best = NULL;
	RfRect box = rf_rect_empty();
	RfRect former;
	double least;

	for (int i = 0; i < evacuation->nrows; i++)
		rf_rect_extend(&box, &evacuation->rows[i].key);
	box = measurable(evacuation->leaf, &box);
	rf_node_key(&evacuation->parent, evacuation->slot, &former);
	former = measurable(evacuation->leaf, &former);
	least = rf_rect_size(&former).margin;

	for (int i = 0; i < family->nleaves; i++)
	{
		RfDownlink *sibling = &family->leaves[i];
		RfRect reach;
		double growth;

		if (sibling->load + evacuation->load > RF_MAX_MERGED_LOAD ||
			sibling->child.block == evacuation->leaf->block || !rf_rect_is_regular(&sibling->box))
			continue;
		reach = measurable(evacuation->leaf, &sibling->box);
		growth = rf_rect_enlargement(&reach, &box).margin;
		if (growth <= least)
		{
			least = growth;
			best = sibling;
		}
	}
	return best;
}

/* The record has the parent's draft, in which heir's downlink is in place and the leaf's gone. */
static void
commit_move(const Evacuation *evacuation, RfRecord *record, const RfNode *parent, BlockNumber heir)
{
	BlockNumber blocks[] = {evacuation->leaf->block, heir};

	rf_draft_free_leaf(record, evacuation->leaf);
	rf_inherit_locks_in_family(&evacuation->parent, parent, blocks, lengthof(blocks));
	rf_record_commit(record);
}

/* Returns false if the rows do not fit after all. */
static bool
add_rows(const Evacuation *evacuation, const RfNode *receiver, RfNode *draft)
{
	RfRow *rows = evacuation->rows;
	int count = evacuation->nrows;
	size_t bytes = 0;

	if (rf_node_count(receiver) + count > receiver->layout->capacity)
		return false;
	if (rf_leaf_append(draft, rows, count))
		return true;

	count += rf_leaf_rows(receiver, rows + count, NULL);
	for (int i = 0; i < count; i++)
		bytes += rf_included_size(rows[i].included);
	if (!rf_leaf_fits(receiver->tree, count, bytes))
		return false;
	rf_leaf_pack(draft, rows, count);
	return true;
}

static bool
move_to_sibling(Evacuation *evacuation, RfVacuumedFamily *family)
{
	RfDownlink *sibling = choose_receiver(evacuation, family);
	int slot = sibling != NULL ? rf_inner_find(&evacuation->parent, sibling->child.block) : -1;
	uint16 removed = (uint16) evacuation->slot;
	RfRecord record;
	RfNode receiver;
	RfNode parent;
	RfNode draft;
	bool fits;

	if (slot < 0)
		return false;
	rf_node_lock_child(&receiver, &evacuation->parent, rf_inner_child(&evacuation->parent, slot),
					   BUFFER_LOCK_EXCLUSIVE);
	rf_record_begin(&record, receiver.index);
	rf_node_draft(&parent, &evacuation->parent, &record);
	rf_node_draft(&draft, &receiver, &record);
	fits = add_rows(evacuation, &receiver, &draft);
	if (fits)
	{
		draft.header->epoch++;
		rf_node_describe(&draft, sibling);
		rf_inner_replace(&parent, slot, sibling);
		rf_node_remove(&parent, &removed, 1);
		commit_move(evacuation, &record, &parent, receiver.block);
	}
	rf_node_release(&receiver);
	return fits;
}

/* The downlink keeps its route: a cell stays the same, and a Hilbert value is described anew. */
static bool
move_to_spare(Evacuation *evacuation, RfVacuumedFamily *family, BlockNumber spare)
{
	const RfNode *leaf = evacuation->leaf;
	Buffer buffer = rf_try_reusable_page(leaf->index, spare);
	RfDownlink *downlink = &family->leaves[family->nleaves];
	RfRecord record;
	RfNode parent;
	RfNode draft;

	if (buffer == InvalidBuffer)
		return false;
	rf_record_begin(&record, leaf->index);
	rf_node_draft(&parent, &evacuation->parent, &record);
	rf_draft_node_in(buffer, &draft, &record, leaf->index, leaf->tree, 0);
	rf_leaf_pack(&draft, evacuation->rows, evacuation->nrows);
	rf_inner_downlink(&parent, evacuation->slot, downlink);
	rf_node_describe(&draft, downlink);
	rf_inner_replace(&parent, evacuation->slot, downlink);
	commit_move(evacuation, &record, &parent, spare);
	UnlockReleaseBuffer(buffer);

	family->nleaves++;
	leaf->index->pages_removed--; /* one has come for the one that went */
	return true;
}

static bool
image_is_due(const RfNode *leaf)
{
	return RelationNeedsWAL(leaf->index->rel) && XLogCheckBufferNeedsBackup(leaf->buffer);
}

/* Waiting for a parent could deadlock.  A node with a downlink to the leaf is its parent. */
static bool
try_parent(RfReader *reader, const RfLink *link, Evacuation *evacuation)
{
	RfNode *parent = &evacuation->parent;
	const RfNode *leaf = evacuation->leaf;

	if (leaf->block == leaf->tree->root || !rf_reader_try_parent(reader, link, parent))
		return false;
	evacuation->slot = rf_inner_find(parent, leaf->block);
	if (evacuation->slot >= 0 &&
		rf_inner_child(parent, evacuation->slot).epoch == leaf->header->epoch)
		return true;
	LockBuffer(parent->buffer, BUFFER_LOCK_UNLOCK);
	return false;
}

bool
rf_evacuate_leaf(RfReader *reader, RfVacuumedFamily *family, const RfNode *leaf, const uint16 *live,
				 int nlive, BlockNumber *spare)
{
	Evacuation evacuation = {
		.leaf = leaf, .load = rf_leaf_load(leaf) * nlive / rf_node_count(leaf), .nrows = nlive};

	/* The other variants have their own rules for which siblings may share rows. */
	bool may_merge =
		evacuation.load < RF_LOAD_UNDERFULL && leaf->tree->policy.routing == RF_ROUTE_BY_BOX;
	bool may_move =
		evacuation.load <= MAX_MOVED_LOAD && *spare != InvalidBlockNumber && image_is_due(leaf);
	bool merged = nlive == 0;
	bool moved;

	Assert(rf_holds_exclusive_lock(leaf->buffer));
	Assert(family->nleaves < RF_MAX_ENTRIES);
	if (!(nlive == 0 || may_merge || may_move) || !try_parent(reader, &family->parent, &evacuation))
		return false;

	evacuation.rows = palloc(sizeof(RfRow) * (nlive + RF_MAX_ENTRIES));
	rf_leaf_rows_at(leaf, live, nlive, evacuation.rows);
	if (nlive == 0)
		rf_unlink_child(&evacuation.parent, evacuation.slot, leaf);
	else
		merged = may_merge && move_to_sibling(&evacuation, family);
	moved = !merged && may_move && move_to_spare(&evacuation, family, *spare);
	LockBuffer(evacuation.parent.buffer, BUFFER_LOCK_UNLOCK);
	pfree(evacuation.rows);

	if (merged && *spare != InvalidBlockNumber)
		rf_offer_page(leaf->index, *spare);
	if (merged || moved)
		*spare = leaf->block;
	return merged || moved;
}
