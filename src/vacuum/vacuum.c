/*
 * vacuum.c
 *	  Removes dead entries.
 *
 * VACUUM walks the leaves as a scan does, so no dead entry can be moved behind it.  Unlike a scan
 * it tests every entry that it meets, R+ copies too; what it has seen before matters only for the
 * counts.
 */
#include "postgres.h"

#include "catalog/pg_index.h"
#include "commands/progress.h"
#include "commands/vacuum.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "policy/rplus_cell.h"
#include "storage/scales.h"
#include "tree/dead.h"
#include "tree/walk.h"
#include "vacuum/condense.h"
#include "vacuum/dead_rows.h"
#include "vacuum/evacuate.h"
#include "vacuum/sweep.h"
#include "vacuum/vacuum.h"

typedef struct Vacuum
{
	IndexVacuumInfo *info;
	IndexBulkDeleteResult *stats;
	RfDeadRows dead_rows;
	RfIndex index;
	RfReader reader;
	RfWalk walk;
	int64 leaves_done;
	BlockNumber spare; /* see evacuate.h; the sweep finds the last one */

	/* The family in hand, and the one before it, which waits until no leaf is locked. */
	RfVacuumedFamily *family;
	RfVacuumedFamily *finished;
	RfVacuumedFamily families[2];
} Vacuum;

/* How many of these entries are those that their rows are counted by? */
static int
count_rows(Vacuum *vacuum, const RfNode *leaf, const uint16 *slots, int count, bool may_repeat)
{
	RfWalk *walk = &vacuum->walk;
	int nrows = 0;

	if (walk->cell == NULL && !may_repeat)
		return count;
	for (int i = 0; i < count; i++)
	{
		ItemPointerData tid = rf_leaf_tid(leaf, slots[i]);
		RfRect key;

		rf_node_key(leaf, slots[i], &key);
		if (walk->cell == NULL || rf_cell_reports(walk->cell, &key, &key))
			nrows += !may_repeat || rf_walk_first_sight(walk, &tid);
	}
	return nrows;
}

static void
vacuum_leaf(Vacuum *vacuum, const RfNode *leaf)
{
	RfVacuumedFamily *family = vacuum->family;
	RfWalk *walk = &vacuum->walk;
	uint16 live[RF_MAX_ENTRIES];
	uint16 dead[RF_MAX_ENTRIES];
	int count = rf_node_slots(leaf, live);
	int nlive = 0;
	int ndead = 0;
	int nrows;

	Assert(rf_holds_exclusive_lock(leaf->buffer));
	rf_node_prefetch_bundles(leaf, (1U << leaf->summary.nbundles) - 1);
	for (int i = 0; i < count; i++)
	{
		uint16 slot = live[i];
		bool is_dead = rf_row_is_dead(&vacuum->dead_rows, rf_leaf_tid(leaf, slot));

		/* A branch here could not be predicted. */
		live[nlive] = dead[ndead] = slot;
		nlive += !is_dead;
		ndead += is_dead;
	}

	nrows = count_rows(vacuum, leaf, live, nlive, walk->rereading);
	if (!walk->rereading)
		walk->unsighted += nrows;
	vacuum->stats->num_index_tuples += nrows;
	vacuum->stats->tuples_removed += count_rows(vacuum, leaf, dead, ndead, false);

	if (ndead > 0 && rf_evacuate_leaf(&vacuum->reader, family, leaf, live, nlive, &vacuum->spare))
		return;
	if (ndead > 0)
		rf_remove_entries(leaf, dead, ndead);
	rf_node_measure(leaf, &family->leaves[family->nleaves++]);
}

/* Only a packed index has a family's leaves in a row, for the kernel to read ahead by itself. */
static void
prefetch_leaves(const Vacuum *vacuum)
{
	const RfWalk *walk = &vacuum->walk;
	int last = walk->next_leaf - 1 + maintenance_io_concurrency;
	int first = walk->next_leaf == 1 ? 1 : Max(last, walk->next_leaf);

	for (int i = Max(first, 1); i <= last && i < walk->nleaves; i++)
	{
		BlockNumber block = walk->leaves[i].block;

		if (block != walk->leaves[i - 1].block + 1 && block < vacuum->index.known_blocks)
			PrefetchBuffer(vacuum->index.rel, MAIN_FORKNUM, block);
	}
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

/* Makes the family in hand that of the leaf which the walk has just locked. */
static void
enter_family(Vacuum *vacuum)
{
	RfVacuumedFamily *family = vacuum->family;
	const RfLink *parent = &vacuum->walk.parent;

	if (family->nleaves == RF_MAX_ENTRIES || parent->tree != family->parent.tree ||
		parent->id.block != family->parent.id.block)
	{
		Assert(vacuum->finished->nleaves == 0);
		vacuum->family = vacuum->finished;
		vacuum->finished = family;
	}
	vacuum->family->parent = *parent;
}

static void
condense(Vacuum *vacuum, RfVacuumedFamily *family)
{
	if (family->nleaves > 0)
		rf_condense_family(&vacuum->reader, family);
	family->nleaves = 0;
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
		enter_family(vacuum);
		vacuum_leaf(vacuum, &leaf);
		rf_reader_unlock(&leaf);

		prefetch_leaves(vacuum);
		condense(vacuum, vacuum->finished);
		report_progress(vacuum);
		rf_vacuum_delay_point();
	}
	condense(vacuum, vacuum->family);
	vacuum->stats->num_index_tuples -= (double) walk->taken_back;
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

static void
open_index(IndexVacuumInfo *info, RfIndex *index, RfReader *reader)
{
	rf_index_open(index, info->index);
	index->strategy = info->strategy;
	rf_reader_init(reader, index, NULL);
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
	vacuum->spare = InvalidBlockNumber;
	vacuum->family = &vacuum->families[0];
	vacuum->finished = &vacuum->families[1];
	open_index(info, &vacuum->index, &vacuum->reader);
	rf_dead_rows_init(&vacuum->dead_rows, &vacuum->index, is_dead, is_dead_state);
	rf_search_init(&everything, &vacuum->index, NULL, 0);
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

/*
 * With nothing to remove, no leaf is read.  Nor is one in need: a row whose entry an insert or a
 * cancelled VACUUM has removed keeps its line pointer until rf_bulk_delete has run to its end.
 */
IndexBulkDeleteResult *
rf_vacuum_cleanup(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	RfIndex index;
	RfReader reader;

	/* An index has every row of its table, unless it is partial: then ANALYZE does the counting. */
	if (stats == NULL)
	{
		stats = palloc0(sizeof(IndexBulkDeleteResult));
		stats->num_index_tuples = Max(info->num_heap_tuples, 0);
		stats->estimated_count =
			!heap_attisnull(info->index->rd_indextuple, Anum_pg_index_indpred, NULL);
	}
	open_index(info, &index, &reader);
	rf_sweep_pages(&reader, stats);
	rf_reader_unpin(&reader);
	return stats;
}
