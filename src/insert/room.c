/*
 * room.c
 *	  Treats the overflow of a leaf.
 *
 * Most inserts lock only their leaf exclusively.  One that finds it full lets go and comes down
 * again to lock the parent too; if that is full as well, a third time, and so on.  Nobody ever
 * waits for a lock above one that they hold.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "insert/grow.h"
#include "insert/room.h"
#include "insert/rplus_split.h"
#include "storage/included.h"
#include "storage/scales.h"
#include "testing.h"
#include "tree/dead.h"
#include "tree/regroup.h"
#include "tree/serializable.h"

/* What is left to do after an overflow has been treated. */
typedef enum Next
{
	DONE,
	DESCEND_AGAIN,
	SPLIT_PARENT,
	USE_SHELF,
} Next;

/*
 * The insert comes round again only if entries have left its leaf, which raises the leaf's epoch.
 * An empty leaf takes any row, so it comes to an end unless others keep filling the leaf.
 */
static void
require_progress(const RfNode *leaf, bool has_progress)
{
	if (!has_progress)
		elog(ERROR, "could not make room for a row in block %u of index \"%s\"", leaf->block,
			 RelationGetRelationName(leaf->index->rel));
}

static Next
treat_overflow(const RfDescent *descent, RfNode *parent, RfNode *leaf)
{
	bool has_cells = descent->tree->policy.routing == RF_ROUTE_BY_CELL;
	uint32 epoch = leaf->header->epoch;
	RfCut cut;

	rf_test_pause("insert_holds_family");
	if (has_cells && !rf_rplus_find_leaf_cut(leaf, &descent->cell, descent->row, &cut))
		return USE_SHELF;
	require_progress(leaf, rf_node_count(leaf) > 0);
	if (rf_inner_is_full(parent))
		return SPLIT_PARENT;

	if (has_cells)
		rf_rplus_split_leaf(parent, leaf, &cut);
	else if (rf_regroup_overflow(parent, leaf, descent->row))
		return DONE;
	require_progress(leaf, leaf->header->epoch != epoch);
	return DESCEND_AGAIN;
}

/* Others have been at work since the leaf was found full, so everything is looked at afresh. */
static Next
make_room(RfDescent *descent)
{
	Next next = DESCEND_AGAIN;
	RfNode parent;
	RfNode leaf;

	if (!rf_descend(descent, 1, &parent))
		return DESCEND_AGAIN;
	if (parent.level == 0 && !rf_leaf_has_room(&parent, descent->row))
		rf_raise_root(&parent);
	if (parent.level == 1 && rf_descend_step(descent, &parent, &leaf))
	{
		if (!rf_leaf_has_room(&leaf, descent->row))
			next = treat_overflow(descent, &parent, &leaf);
		rf_node_release(&leaf);
	}
	rf_node_release(&parent);
	return next;
}

static bool
removal_makes_room(const RfDescent *descent, const RfNode *leaf)
{
	Relation table = descent->index->table;
	bool has_cell = descent->tree->policy.routing == RF_ROUTE_BY_CELL;

	return table != NULL && rf_remove_dead_entries(leaf, table, has_cell ? &descent->cell : NULL) &&
		   rf_leaf_has_room(leaf, descent->row);
}

RfRoom
rf_find_room(RfDescent *descent, RfNode *leaf)
{
	for (;;)
	{
		Next next;

		CHECK_FOR_INTERRUPTS();
		if (!rf_descend(descent, 0, leaf))
			return RF_ROOM_SPREAD;
		if (rf_leaf_has_room(leaf, descent->row) || removal_makes_room(descent, leaf))
			return RF_ROOM_FOUND;
		rf_node_release(leaf);

		rf_test_pause("insert_found_leaf_full");
		if (descent->tree->spatial)
			rf_update_scales(descent->index);
		next = make_room(descent);
		if (next == DONE)
			return RF_ROOM_TAKEN;
		if (next == SPLIT_PARENT)
		{
			rf_test_pause("insert_found_parent_full");
			if (!rf_split_ancestor(descent))
				next = USE_SHELF;
		}
		if (next == USE_SHELF)
			return RF_ROOM_REFUSED;
	}
}

void
rf_draft_row(RfRecord *record, const RfNode *leaf, const RfRow *row)
{
	RfRow *rows;
	RfNode edit;
	int count;

	rf_check_for_readers(leaf->index, leaf->block);
	if (rf_leaf_takes_in_place(leaf, row))
	{
		rf_node_patch(&edit, leaf, record);
		rf_leaf_add(&edit, row);
		return;
	}

	/* The page must be divided anew between bundles and INCLUDE columns. */
	rows = palloc(sizeof(RfRow) * (RF_MAX_ENTRIES + 1));
	count = rf_leaf_rows(leaf, rows, NULL);
	rows[count] = *row;
	rf_node_draft(&edit, leaf, record);
	rf_leaf_fill(&edit, rows, count + 1);
	pfree(rows);
}
