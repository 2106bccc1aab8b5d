/*
 * insert.c
 *	  Picks the tree for a row, and puts the row in.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "insert/advance.h"
#include "insert/insert.h"
#include "insert/room.h"
#include "insert/rplus_copies.h"
#include "insert/shortcut.h"
#include "storage/alloc.h"
#include "storage/included.h"
#include "storage/traits.h"
#include "testing.h"
#include "tree/serializable.h"

/*
 * The metapage says where the root is, and the main root, which every scan reads, that it
 * exists.
 */
static void
create_side_tree(RfIndex *index, RfTree *tree)
{
	RfNode main_root;
	Buffer meta;

	rf_node_lock_root(&main_root, index, &index->trees[RF_TREE_MAIN], BUFFER_LOCK_EXCLUSIVE);
	meta = ReadBuffer(index->rel, RF_META_BLOCK);
	LockBuffer(meta, BUFFER_LOCK_EXCLUSIVE);

	if (RfPageGetMeta(BufferGetPage(meta))->roots[tree->id] == InvalidBlockNumber)
	{
		RfRecord record;
		RfNode draft;
		Page meta_draft;
		Buffer buffer;

		if (main_root.header->side_trees & RF_TREE_BIT(tree->id))
			rf_corrupt(index, RF_META_BLOCK, "The metapage has lost the root of a side tree.");
		rf_record_begin(&record, index);
		rf_node_draft(&draft, &main_root, &record);
		draft.header->side_trees |= RF_TREE_BIT(tree->id);
		meta_draft = rf_record_draft(&record, meta);
		buffer = rf_draft_new_node(&draft, &record, index, tree, 0);
		RfPageGetMeta(meta_draft)->roots[tree->id] = draft.block;
		rf_inherit_locks(index, main_root.block, draft.block, RF_BREAK_LOCKS_SIDE_TREE);
		rf_record_commit(&record);
		UnlockReleaseBuffer(buffer);
	}
	UnlockReleaseBuffer(meta);
	rf_node_release(&main_root);
}

/* Comes before the insert, so that a scan which can see the row has found the flag set. */
static void
flag_long_keys(RfIndex *index)
{
	RfNode root;

	rf_node_lock_root(&root, index, &index->trees[RF_TREE_MAIN], BUFFER_LOCK_EXCLUSIVE);
	if (!(root.header->side_trees & RF_HAS_LONG_KEYS))
	{
		RfRecord record;
		RfNode draft;

		rf_record_begin(&record, index);
		rf_node_draft(&draft, &root, &record);
		draft.header->side_trees |= RF_HAS_LONG_KEYS;
		rf_record_commit(&record);
	}
	rf_node_release(&root);
	index->knows_long_keys = rf_cached_index(index)->knows_long_keys = true;
}

/* Unlocks the leaf. */
static inline void
add_to_leaf(RfNode *leaf, const RfRow *row)
{
	RfRecord record;

	rf_test_pause("insert_holds_leaf");
	rf_record_begin(&record, leaf->index);
	rf_draft_row(&record, leaf, row);
	rf_record_commit(&record);
	rf_node_release(leaf);
}

/* Only an R+-tree ever returns false. */
static bool
insert_into(RfIndex *index, RfTree *tree, const RfRow *row)
{
	RfDescent descent;
	RfNode leaf;

	if (rf_tree_root(index, tree) == InvalidBlockNumber)
		create_side_tree(index, tree);

	rf_descent_init(&descent, index, tree, row);
	if (index->shortcuts != NULL && tree->id == RF_TREE_MAIN &&
		rf_take_shortcut(index->shortcuts, &descent, &leaf))
	{
		add_to_leaf(&leaf, row);
		return true;
	}
	switch (rf_find_room(&descent, &leaf))
	{
		case RF_ROOM_FOUND:
			add_to_leaf(&leaf, row);
			return true;
		case RF_ROOM_TAKEN:
			return true;
		case RF_ROOM_SPREAD:
			return rf_rplus_insert_copies(&descent);
		case RF_ROOM_REFUSED:
			break;
	}
	return false;
}

void
rf_insert_row(RfIndex *index, RfTreeId tree, const RfRow *row)
{
	rf_record_traits(index);
	if (index->trees[tree].spatial && !index->knows_long_keys &&
		rf_key_is_long(&index->format, &row->key))
		flag_long_keys(index);
	if (index->trees[tree].spatial)
		rf_note_advance(index, &row->key);
	if (!insert_into(index, &index->trees[tree], row) &&
		!insert_into(index, &index->trees[RF_TREE_SHELF], row))
		elog(ERROR, "rfamily shelf refused a row");
}

#define ROWS_BEFORE_SHORTCUTS 64

/* Kept for the length of a statement. */
typedef struct Inserter
{
	RfIndex index;
	MemoryContext row_context;
	int64 rows;
} Inserter;

bool
rf_insert(Relation rel, Datum *values, bool *isnull, ItemPointer tid, Relation heap,
		  IndexUniqueCheck unique_check, bool unchanged, IndexInfo *info)
{
	Inserter *inserter = info->ii_AmCache;
	MemoryContext caller;
	RfTreeId tree;
	RfRow row;

	if (inserter == NULL)
	{
		inserter = MemoryContextAlloc(info->ii_Context, sizeof(Inserter));
		rf_index_open(&inserter->index, rel);
		inserter->row_context =
			AllocSetContextCreate(info->ii_Context, "rfamily insert", ALLOCSET_DEFAULT_SIZES);
		inserter->rows = 0;
		info->ii_AmCache = inserter;
	}
	Assert(inserter->index.rel == rel);
	inserter->index.table = heap;

	if (unlikely(++inserter->rows == ROWS_BEFORE_SHORTCUTS) &&
		inserter->index.trees[RF_TREE_MAIN].policy.routing == RF_ROUTE_BY_BOX)
		inserter->index.shortcuts = rf_shortcuts_create(&inserter->index, info->ii_Context);

	caller = MemoryContextSwitchTo(inserter->row_context);
	tree = rf_form_row(&inserter->index, values, isnull, tid, &row);
	rf_insert_row(&inserter->index, tree, &row);
	MemoryContextSwitchTo(caller);
	if (!inserter->row_context->isReset)
		MemoryContextReset(inserter->row_context);

	/* The rows that a concurrent build adds are not new. */
	if (!info->ii_Concurrent)
		rf_check_for_table_readers(heap);
	return false;
}
