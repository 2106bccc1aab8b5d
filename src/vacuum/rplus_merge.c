/*
 * rplus_merge.c
 *	  The R+-tree's answer to underflow.
 *
 * An inner node's cell never changes, since all cells below it would have to follow.  So above the
 * leaves only vacant cells merge.
 */
#include "postgres.h"

#include "policy/rplus_cell.h"
#include "storage/alloc.h"
#include "storage/included.h"
#include "tree/serializable.h"
#include "vacuum/rplus_merge.h"

static int
find_partner(const RfNode *parent, int slot)
{
	uint16 slots[RF_MAX_ENTRIES];
	RfRect cells[RF_MAX_ENTRIES];
	bool eligible[RF_MAX_ENTRIES];
	int count = rf_node_slots(parent, slots);
	RfDownlink own;
	int which = 0;
	int partner;

	rf_inner_downlink(parent, slot, &own);
	for (int i = 0; i < count; i++)
	{
		RfDownlink other;

		rf_inner_downlink(parent, slots[i], &other);
		cells[i] = other.route.cell;
		eligible[i] = rf_is_vacant(parent->tree, other.child) ||
					  (parent->level == 1 && other.child.block != own.child.block &&
					   (rf_is_vacant(parent->tree, own.child) ||
						own.load + other.load <= RF_MAX_MERGED_LOAD));
		if (slots[i] == slot)
			which = i;
	}
	eligible[which] = false;
	partner = rf_cell_partner(cells, count, which, eligible);
	return partner < 0 ? -1 : slots[partner];
}

/*
 * Pools the rows of the leaves, a row that has a copy in both once.  Returns -1 if they do
 * not fit.
 */
static int
pool_rows(const RfNode *leaves, int nleaves, RfRow *rows)
{
	int nfirst = rf_leaf_rows(&leaves[0], rows, NULL);
	int nall = nfirst + (nleaves > 1 ? rf_leaf_rows(&leaves[1], rows + nfirst, NULL) : 0);
	size_t bytes = 0;
	int count = 0;

	for (int i = 0; i < nall; i++)
	{
		bool is_copy = false;

		for (int j = 0; i >= nfirst && j < nfirst && !is_copy; j++)
			is_copy = rf_tid_number(&rows[i].tid) == rf_tid_number(&rows[j].tid);
		if (is_copy)
			continue;
		bytes += rf_included_size(rows[i].included);
		rows[count++] = rows[i];
	}
	return rf_leaf_fits(leaves[0].tree, count, bytes) ? count : -1;
}

/* The first leaf takes the joint cell and the rows of both. */
static bool
draft_merged_leaf(RfRecord *record, const RfNode *leaves, int nleaves, RfDownlink *merged)
{
	RfRow *rows = palloc(sizeof(RfRow) * 2 * RF_MAX_ENTRIES);
	int count = pool_rows(leaves, nleaves, rows);
	RfNode draft;

	if (count >= 0)
	{
		rf_node_draft(&draft, &leaves[0], record);
		draft.header->epoch++;
		if (nleaves > 1)
		{
			rf_leaf_fill(&draft, rows, count);
			rf_draft_free_leaf(record, &leaves[1]);
		}
		rf_node_describe(&draft, merged);
	}
	pfree(rows);
	return count >= 0;
}

bool
rf_rplus_merge(RfNode *parent, int slot)
{
	int pair[2] = {slot, find_partner(parent, slot)};
	RfRect joint = rf_rect_empty();
	uint16 removed = (uint16) pair[1];
	RfDownlink merged;
	RfNode leaves[2];
	int nleaves = 0;
	RfRecord record;
	RfNode draft;
	bool fits;

	Assert(rf_holds_exclusive_lock(parent->buffer));
	if (pair[1] < 0)
		return false;
	for (int i = 0; i < 2; i++)
	{
		RfRect cell = rf_inner_cell(parent, pair[i]);
		RfPageId id = rf_inner_child(parent, pair[i]);

		rf_rect_extend(&joint, &cell);
		if (!rf_is_vacant(parent->tree, id))
			rf_node_lock_child(&leaves[nleaves++], parent, id, BUFFER_LOCK_EXCLUSIVE);
	}

	merged = rf_vacant_downlink(&joint);
	rf_record_begin(&record, parent->index);
	rf_node_draft(&draft, parent, &record);
	fits = nleaves == 0 || draft_merged_leaf(&record, leaves, nleaves, &merged);
	if (fits)
	{
		rf_inner_replace(&draft, slot, &merged);
		rf_node_remove(&draft, &removed, 1);
		if (nleaves > 0)
			rf_inherit_locks(parent->index, parent->block, leaves[0].block, RF_BREAK_LOCKS_MERGE);
		rf_record_commit(&record);
	}
	for (int i = 0; i < nleaves; i++)
		rf_node_release(&leaves[i]);
	return fits;
}
