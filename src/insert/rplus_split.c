/*
 * rplus_split.c
 *	  The R+-tree's splits, downward ones included.
 */
#include "postgres.h"

#include "insert/rplus_split.h"
#include "insert/split_inner.h"
#include "storage/alloc.h"
#include "storage/scales.h"
#include "tree/serializable.h"

static bool cut_child(RfNode *parent, int slot, const RfCut *cut);

static void
vacant_halves(const RfNode *parent, int slot, const RfCut *cut, RfDownlink *halves)
{
	RfRect cell = rf_inner_cell(parent, slot);

	for (int side = 0; side < 2; side++)
	{
		RfRect part = rf_cut_side(cut, &cell, side);

		halves[side] = rf_vacant_downlink(&part);
	}
}

bool
rf_rplus_find_leaf_cut(const RfNode *leaf, const RfRect *cell, const RfRow *row, RfCut *cut)
{
	uint16 slots[RF_MAX_ENTRIES];
	RfRect keys[RF_MAX_ENTRIES];
	int count = rf_node_slots(leaf, slots);

	for (int i = 0; i < count; i++)
		rf_node_key(leaf, slots[i], &keys[i]);
	return rf_rplus_leaf_cut(keys, count, cell, &row->key, rf_tree_scales(leaf->index, leaf->tree),
							 cut);
}

/* The rows of a leaf that meet a cell.  Their INCLUDE columns still point into the buffer. */
static int
rows_meeting(const RfNode *leaf, const RfRect *cell, RfRow *rows)
{
	int count = rf_leaf_rows(leaf, rows, NULL);
	int nmeeting = 0;

	for (int i = 0; i < count; i++)
		if (rf_cell_meets(cell, &rows[i].key))
			rows[nmeeting++] = rows[i];
	return nmeeting;
}

/* Leaving the others where they are keeps them out of the WAL. */
static void
drop_rows_outside(RfNode *draft, const RfRect *cell)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(draft, slots);
	int ndropped = 0;

	for (int i = 0; i < count; i++)
	{
		RfRect key;

		rf_node_key(draft, slots[i], &key);
		if (!rf_cell_meets(cell, &key))
			slots[ndropped++] = slots[i];
	}
	rf_node_remove(draft, slots, ndropped);
}

/* leaf is NULL for a vacant cell, at any level. */
static void
cut_leaf_or_vacancy(RfNode *parent, int slot, RfNode *leaf, const RfCut *cut)
{
	RfRow *rows = palloc(sizeof(RfRow) * RF_MAX_ENTRIES);
	bool page_is_unused = leaf != NULL;
	Buffer added = InvalidBuffer;
	RfDownlink halves[2];
	RfRecord record;
	RfNode parent_draft;

	vacant_halves(parent, slot, cut, halves);
	rf_record_begin(&record, parent->index);
	rf_node_draft(&parent_draft, parent, &record);
	for (int side = 0; leaf != NULL && side < 2; side++)
	{
		int count = rows_meeting(leaf, &halves[side].route.cell, rows);
		RfNode draft;

		if (count == 0)
			continue;
		if (page_is_unused)
		{
			rf_node_draft(&draft, leaf, &record);
			draft.header->epoch++;
			drop_rows_outside(&draft, &halves[side].route.cell);
			page_is_unused = false;
		}
		else
		{
			added = rf_draft_new_node(&draft, &record, leaf->index, leaf->tree, 0);
			rf_inherit_locks(leaf->index, leaf->block, draft.block, RF_BREAK_LOCKS_LEAF_SPLIT);
			rf_leaf_fill(&draft, rows, count);
		}
		rf_node_describe(&draft, &halves[side]);
	}
	if (page_is_unused)
		rf_draft_free_leaf(&record, leaf);
	rf_inner_replace(&parent_draft, slot, &halves[0]);
	rf_inner_add(&parent_draft, &halves[1]);
	rf_record_commit(&record);

	if (added != InvalidBuffer)
		UnlockReleaseBuffer(added);
	if (page_is_unused)
		rf_offer_page(leaf->index, leaf->block);
	pfree(rows);
}

void
rf_rplus_split_leaf(RfNode *parent, RfNode *leaf, const RfCut *cut)
{
	cut_leaf_or_vacancy(parent, rf_inner_slot_of(parent, leaf->block), leaf, cut);
}

/* Counts the children that a cut crosses, and gives the slot of one. */
static int
count_crossed(const RfNode *inner, const RfCut *cut, int *slot)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(inner, slots);
	int ncrossed = 0;

	for (int i = 0; i < count; i++)
	{
		RfRect cell = rf_inner_cell(inner, slots[i]);

		if (rf_cut_crosses(cut, &cell))
		{
			ncrossed++;
			*slot = slots[i];
		}
	}
	return ncrossed;
}

/* Returns false, with the tree valid, if some node on the way down lacks the spare slots. */
static bool
cut_inner(RfNode *parent, RfNode *inner, const RfCut *cut)
{
	uint8 half_of[RF_MAX_ENTRIES];
	RfDownlink *downlinks;
	RfDownlink halves[2];
	int ncrossed;
	int count;
	int slot = 0;

	while ((ncrossed = count_crossed(inner, cut, &slot)) > 0)
		if (rf_node_count(inner) + ncrossed > inner->layout->slots || !cut_child(inner, slot, cut))
			return false;

	downlinks = palloc(sizeof(RfDownlink) * RF_MAX_ENTRIES);
	count = rf_inner_downlinks(inner, downlinks, NULL);
	for (int i = 0; i < count; i++)
		half_of[i] = downlinks[i].route.cell.lo[cut->axis] >= cut->at;
	vacant_halves(parent, rf_inner_slot_of(parent, inner->block), cut, halves);
	rf_split_inner(parent, inner, downlinks, count, half_of, halves);
	pfree(downlinks);
	return true;
}

static bool
cut_child(RfNode *parent, int slot, const RfCut *cut)
{
	RfPageId id = rf_inner_child(parent, slot);
	bool done = true;
	RfNode child;

	if (rf_is_vacant(parent->tree, id))
	{
		cut_leaf_or_vacancy(parent, slot, NULL, cut);
		return true;
	}
	rf_node_lock_child(&child, parent, id, BUFFER_LOCK_EXCLUSIVE);
	if (child.level == 0)
		cut_leaf_or_vacancy(parent, slot, &child, cut);
	else
		done = cut_inner(parent, &child, cut);
	rf_node_release(&child);
	return done;
}

static RfCut
find_inner_cut(const RfNode *inner, bool may_cross)
{
	uint16 slots[RF_MAX_ENTRIES];
	RfRect cells[RF_MAX_ENTRIES];
	int count = rf_node_slots(inner, slots);
	RfCut cut;

	for (int i = 0; i < count; i++)
		cells[i] = rf_inner_cell(inner, slots[i]);
	if (!rf_rplus_inner_cut(cells, count, may_cross ? inner->layout->slots - count : 0, &cut))
		rf_corrupt(inner->index, inner->block, "No straight cut separates the node's cells.");
	return cut;
}

void
rf_rplus_split_inner(RfNode *parent, RfNode *inner)
{
	RfCut cut = find_inner_cut(inner, true);

	if (cut_inner(parent, inner, &cut))
		return;

	/* A cut that crosses no child always exists and cannot fail, though it may be lopsided. */
	cut = find_inner_cut(inner, false);
	if (!cut_inner(parent, inner, &cut))
		rf_corrupt(inner->index, inner->block, "No straight cut separates the node's cells.");
}
