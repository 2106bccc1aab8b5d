/*
 * vacuum.c
 *	  Removes dead entries, and finds the pages that can be reused.
 *
 * VACUUM walks the leaves as a scan does, so no dead entry can be moved behind it.  Unlike a scan
 * it tests every entry that it meets, R+ copies too; what it has seen before matters only for the
 * counts.
 */
#include "postgres.h"

#include "commands/progress.h"
#include "commands/vacuum.h"
#include "pgstat.h"
#include "storage/indexfsm.h"
#include "utils/memutils.h"

#include "policy/rplus_cell.h"
#include "storage/alloc.h"
#include "storage/scales.h"
#include "tree/dead.h"
#include "tree/walk.h"
#include "vacuum/condense.h"
#include "vacuum/vacuum.h"

typedef struct Vacuum
{
	IndexVacuumInfo *info;
	IndexBulkDeleteResult *stats;
	IndexBulkDeleteCallback is_dead; /* or NULL */
	void *is_dead_state;
	RfIndex index;
	RfReader reader;
	RfWalk walk;
	int64 leaves_done;

	/* The leaves visited under one parent, each described as it was left. */
	RfLink parent;
	int nleaves;
	RfDownlink leaves[RF_MAX_ENTRIES];
} Vacuum;

/* Is this the entry that its row is counted by? */
static bool
counts(Vacuum *vacuum, const RfNode *leaf, int slot, const ItemPointerData *tid)
{
	if (vacuum->walk.cell != NULL)
	{
		RfRect key;

		rf_node_key(leaf, slot, &key);
		if (!rf_cell_reports(vacuum->walk.cell, &key, &key))
			return false;
	}
	return rf_walk_first_sight(&vacuum->walk, tid);
}

static void
vacuum_leaf(Vacuum *vacuum, const RfNode *leaf)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(leaf, slots);
	int ndead = 0;

	Assert(rf_holds_exclusive_lock(leaf->buffer));
	for (int i = 0; i < count; i++)
	{
		ItemPointerData tid = rf_leaf_tid(leaf, slots[i]);
		bool is_dead = vacuum->is_dead != NULL && ItemPointerIsValid(&tid) &&
					   vacuum->is_dead(&tid, vacuum->is_dead_state);

		if (counts(vacuum, leaf, slots[i], &tid))
			*(is_dead ? &vacuum->stats->tuples_removed : &vacuum->stats->num_index_tuples) += 1;
		if (is_dead)
			slots[ndead++] = slots[i];
	}
	if (ndead > 0)
		rf_remove_entries(leaf, slots, ndead);
}

/* CREATE INDEX CONCURRENTLY uses the walk only to learn the TIDs, and reports its progress. */
static void
report_progress(Vacuum *vacuum)
{
	if (!vacuum->info->report_progress)
		return;
	pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, vacuum->index.known_blocks);
	pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, ++vacuum->leaves_done);
}

/* Condenses a family as soon as the walk has left it, while its leaves are still in the cache. */
static void
finish_family(Vacuum *vacuum)
{
	if (vacuum->nleaves > 0)
		rf_condense_family(&vacuum->reader, &vacuum->parent, vacuum->leaves, vacuum->nleaves);
	vacuum->nleaves = 0;
}

static void
walk_leaves(Vacuum *vacuum)
{
	RfWalk *walk = &vacuum->walk;
	RfNode leaf;

	vacuum->stats->num_index_tuples = 0;
	rf_walk_start(walk);
	while (rf_walk_next(walk, &leaf))
	{
		RfDownlink description = {0};

		vacuum_leaf(vacuum, &leaf);
		rf_node_describe(&leaf, &description);
		rf_reader_unlock(&leaf);

		if (vacuum->nleaves == RF_MAX_ENTRIES || walk->parent.tree != vacuum->parent.tree ||
			walk->parent.id.block != vacuum->parent.id.block)
			finish_family(vacuum);
		vacuum->parent = walk->parent;
		vacuum->leaves[vacuum->nleaves++] = description;

		report_progress(vacuum);
		rf_vacuum_delay_point();
	}
	finish_family(vacuum);
}

/* VACUUM's snapshot holds back no reuse.  On a reused inner page it starts again. */
static void
walk_until_complete(Vacuum *vacuum)
{
	RfIdSet dead_ends;

	rf_idset_init(&dead_ends, CurrentMemoryContext);
	for (walk_leaves(vacuum); vacuum->walk.lost; walk_leaves(vacuum))
	{
		uint64 page = rf_page_id_as_number(vacuum->walk.leaf.id);

		if (rf_idset_contains(&dead_ends, page))
			rf_report_stale_downlink(&vacuum->reader, &vacuum->walk.leaf);
		rf_idset_add(&dead_ends, page);
	}
}

IndexBulkDeleteResult *
rf_bulk_delete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats, IndexBulkDeleteCallback is_dead,
			   void *is_dead_state)
{
	MemoryContext context;
	MemoryContext caller;
	RfSearch everything;
	Vacuum *vacuum;

	if (stats == NULL)
		stats = palloc0(sizeof(IndexBulkDeleteResult));
	context = AllocSetContextCreate(CurrentMemoryContext, "rfamily vacuum", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(context);

	vacuum = palloc0(sizeof(Vacuum));
	vacuum->info = info;
	vacuum->stats = stats;
	vacuum->is_dead = is_dead;
	vacuum->is_dead_state = is_dead_state;
	rf_index_open(&vacuum->index, info->index);
	vacuum->index.strategy = info->strategy;
	rf_search_init(&everything, &vacuum->index, NULL, 0);
	rf_reader_init(&vacuum->reader, &vacuum->index, NULL);
	rf_walk_init(&vacuum->walk, &vacuum->reader, &everything, BUFFER_LOCK_EXCLUSIVE);
	vacuum->walk.may_get_lost = true;

	walk_until_complete(vacuum);
	rf_condense_inner_nodes(&vacuum->reader);
	rf_reader_unpin(&vacuum->reader);

	/* Other rows may take the place of these without making the index longer. */
	if (!vacuum->index.format.is_planar && stats->tuples_removed > 0)
		rf_measure_scales(&vacuum->index, true);
	stats->pages_newly_deleted += vacuum->index.pages_removed;
	stats->estimated_count = false;

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return stats;
}

/* Whoever is adding a page locks it before letting go of the extension lock. */
static BlockNumber
settled_length(Relation rel)
{
	bool shared = !RELATION_IS_LOCAL(rel);
	BlockNumber length;

	Assert(rf_holds_no_lock());
	if (shared)
		LockRelationForExtension(rel, ExclusiveLock);
	length = RelationGetNumberOfBlocks(rel);
	if (shared)
		UnlockRelationForExtension(rel, ExclusiveLock);
	return length;
}

static void
sweep_pages(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	Relation rel = info->index;

	stats->num_pages = settled_length(rel);
	stats->pages_deleted = stats->pages_free = 0;
	for (BlockNumber block = RF_ROOT_BLOCK + 1; block < stats->num_pages; block++)
	{
		Buffer buffer;
		bool reusable;

		rf_vacuum_delay_point();
		buffer = ReadBufferExtended(rel, MAIN_FORKNUM, block, RBM_NORMAL, info->strategy);
		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		reusable = rf_page_is_reusable(BufferGetPage(buffer));
		if (reusable || RfPageGetHeader(BufferGetPage(buffer))->role == RF_ROLE_RETIRED)
			stats->pages_deleted++;
		UnlockReleaseBuffer(buffer);

		if (reusable)
		{
			RecordFreeIndexPage(rel, block);
			stats->pages_free++;
		}
	}
	if (stats->pages_free > 0)
		IndexFreeSpaceMapVacuum(rel);
}

IndexBulkDeleteResult *
rf_vacuum_cleanup(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	/* With nothing to remove there are still entries to count, and what a cancelled VACUUM left. */
	if (stats == NULL)
		stats = rf_bulk_delete(info, NULL, NULL, NULL);
	sweep_pages(info, stats);
	return stats;
}
