/*
 * build.c
 *	  CREATE INDEX, by insertion or by packing.  docs/internals/building.md gives the whole picture.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "access/xloginsert.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "build/build.h"
#include "build/parallel_build.h"
#include "build/table_scan.h"
#include "definition/options.h"
#include "insert/insert.h"
#include "testing.h"

typedef struct Growth
{
	RfIndex *index;
	MemoryContext row_context;
	int64 rows;
} Growth;

/* Writes the metapage and a main root without entries to a fork that has no pages. */
static void
write_empty_index(RfIndex *index, ForkNumber fork)
{
	for (BlockNumber block = RF_META_BLOCK; block <= RF_ROOT_BLOCK; block++)
	{
		Buffer buffer = ReadBufferExtended(index->rel, fork, P_NEW, RBM_NORMAL, NULL);
		RfNode root;

		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
		START_CRIT_SECTION();
		if (block == RF_META_BLOCK)
			rf_meta_init(index, BufferGetPage(buffer));
		else
			rf_node_init(&root, index, &index->trees[RF_TREE_MAIN], BufferGetPage(buffer),
						 (RfPageId){block, rf_first_epoch(block)}, 0);
		MarkBufferDirty(buffer);
		if (fork == INIT_FORKNUM)
			log_newpage_buffer(buffer, true);
		END_CRIT_SECTION();
		UnlockReleaseBuffer(buffer);
	}
}

static void
insert_table_row(Relation rel, ItemPointer tid, Datum *values, bool *isnull, bool alive, void *arg)
{
	Growth *growth = arg;
	MemoryContext outer = MemoryContextSwitchTo(growth->row_context);
	RfRow row;
	RfTreeId tree = rf_form_row(growth->index, values, isnull, tid, &row);

	rf_insert_row(growth->index, tree, &row);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, ++growth->rows);
	MemoryContextSwitchTo(outer);
	MemoryContextReset(growth->row_context);
}

/* Grows the index row by row in shared buffers, and logs its pages once at the end. */
static void
build_by_insertion(RfIndex *index, Relation heap, IndexInfo *info, IndexBuildResult *result)
{
	Relation rel = index->rel;
	Growth growth = {
		.index = index,
		.row_context =
			AllocSetContextCreate(CurrentMemoryContext, "rfamily row", ALLOCSET_DEFAULT_SIZES),
	};

	write_empty_index(index, MAIN_FORKNUM);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, RF_PHASE_INSERT);

	/* No synchronized scan: the tree depends on the order of the rows. */
	result->heap_tuples =
		table_index_build_scan(heap, rel, info, false, true, insert_table_row, &growth, NULL);
	result->index_tuples = (double) growth.rows;
	MemoryContextDelete(growth.row_context);
	if (RelationNeedsWAL(rel))
		log_newpage_range(rel, MAIN_FORKNUM, 0, RelationGetNumberOfBlocks(rel), true);
}

/* All processes' tapes of a kind.  The leader may have added to its own since they were shared. */
static RfTapes
close_tapes(RfBuildRest *rest, int kind)
{
	RfTape *tapes = rest->tapes + (ptrdiff_t) kind * rest->nprocesses;

	tapes[0] = rf_tape_close(&rest->packer->tapes[kind]);
	return (RfTapes){tapes, rest->nprocesses};
}

static void
scan_alone(RfIndex *index, Relation heap, IndexInfo *info, RfBuildRest *rest)
{
	RfScanShare share;

	rest->packer = rf_packer_create(index, info->ii_Concurrent,
									(size_t) maintenance_work_mem * 1024, NULL, 0, 1);
	rest->packer->rows_done = palloc(sizeof(pg_atomic_uint64));
	pg_atomic_init_u64(rest->packer->rows_done, 0);
	rest->nprocesses = 1;
	rest->tapes = palloc(sizeof(RfTape) * RF_NTAPES);

	rf_scan_share_init(&share, heap, 1);
	rest->table_rows = rf_scan_table(rest->packer, heap, info, &share, NULL);
	rf_reserve_first_blocks(&rest->packer->loader.writer);
	for (int kind = 0; kind < RF_NTAPES; kind++)
		rest->index_rows += rf_tapes_total(close_tapes(rest, kind)).count;
	pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_TOTAL, rest->index_rows);
}

/* RfPageHeader.side_trees for a tree's root.  The shelf is known once the main tree is packed. */
static uint8
side_trees_for(RfBuildRest *rest, RfTreeId tree)
{
	uint8 side_trees = 0;

	if (tree != RF_TREE_MAIN)
		return 0;
	if (rf_tapes_total(close_tapes(rest, RF_TREE_MAIN)).has_long_keys ||
		rf_tapes_total(close_tapes(rest, RF_TREE_SHELF)).has_long_keys)
		side_trees |= RF_HAS_LONG_KEYS;
	for (int side = RF_TREE_MAIN + 1; side < RF_NTREES; side++)
		if (rf_tapes_total(close_tapes(rest, side)).count > 0)
			side_trees |= RF_TREE_BIT(side);
	return side_trees;
}

static void
pack_tree(RfBuildRest *rest, RfTreeId tree)
{
	RfPacker *packer = rest->packer;
	RfPackContext context = rf_whole_tree_context();
	RfTapes tapes = close_tapes(rest, tree);
	RfTape total = rf_tapes_total(tapes);

	if (tree != RF_TREE_MAIN && total.count == 0)
		return;
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, RF_PHASE_PACK);
	rf_packer_start_tree(packer, tree);

	if (rf_leaves_for(packer, total) <= 1)
	{
		RfPackRows rows = rf_load_tapes(packer, tapes);

		rf_forest_make_root_leaf(&packer->loader, &rows, side_trees_for(rest, tree));
		rf_count_rows_done(packer, rows.count);
		return;
	}
	/* However few rows they came of, the downlinks of a Hilbert tree will depend on them. */
	if (tree == RF_TREE_MAIN)
		packer->index->settings.scales.is_set = true;
	if (tree != RF_TREE_MAIN || !rest->main_is_packed)
		rf_pack_tapes(packer, tapes, &context);
	rf_forest_make_root(&packer->loader, side_trees_for(rest, tree));
}

/* The tree is whole and logged by now, so these are ordinary inserts, through a ring of buffers. */
static void
insert_crossing_rows(RfIndex *index, RfBuildRest *rest)
{
	RfPacker *packer = rest->packer;
	RfTapeReader reader = rf_tapes_open(packer->spool, close_tapes(rest, RF_TAPE_CROSSING),
										packer->tapes[RF_TAPE_CROSSING].rows, false);
	MemoryContext row_context =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily row", ALLOCSET_DEFAULT_SIZES);

	index->building = false;
	index->strategy = GetAccessStrategy(BAS_BULKWRITE);
	while (rf_tapes_read(&reader))
	{
		MemoryContext outer = MemoryContextSwitchTo(row_context);

		pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, RF_PHASE_INSERT);
		for (int i = 0; i < reader.rows.count; i++)
		{
			RfRow row;

			CHECK_FOR_INTERRUPTS();
			rf_unpack_row(index, &reader.rows, i, &row);
			rf_insert_row(index, RF_TREE_MAIN, &row);
			MemoryContextReset(row_context);
		}
		MemoryContextSwitchTo(outer);
		rf_count_rows_done(packer, reader.rows.count);
	}
}

static void
build_by_packing(RfIndex *index, Relation heap, IndexInfo *info, IndexBuildResult *result)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily build", ALLOCSET_DEFAULT_SIZES);
	MemoryContext outer = MemoryContextSwitchTo(context);
	RfBuildRest rest = {0};
	RfParticipant *leader;

	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, RF_PHASE_SCAN);
	leader = rf_begin_parallel_build(index, heap, info);
	if (leader != NULL)
		rf_leader_participate(leader, heap, info, &rest);
	else
		scan_alone(index, heap, info, &rest);

	for (int tree = 0; tree < RF_NTREES; tree++)
		pack_tree(&rest, tree);
	rf_test_pause("build_packed");
	rf_meta_init(index, rf_writer_page(&rest.packer->loader.writer, RF_META_BLOCK));
	rf_loader_finish(&rest.packer->loader);
	rf_test_pause("build_written");
	insert_crossing_rows(index, &rest);

	result->heap_tuples = rest.table_rows;
	result->index_tuples = (double) rest.index_rows;
	rf_spool_close(rest.packer->spool);
	if (leader != NULL)
		rf_end_parallel_build(leader);
	MemoryContextSwitchTo(outer);
	MemoryContextDelete(context);
}

IndexBuildResult *
rf_build(Relation heap, Relation rel, IndexInfo *info, const RfSettings *settings)
{
	IndexBuildResult *result = palloc0(sizeof(IndexBuildResult));
	RfIndex index;

	if (RelationGetNumberOfBlocks(rel) != 0)
		elog(ERROR, "index \"%s\" already contains data", RelationGetRelationName(rel));
	rf_index_create(&index, rel, settings);
	if (settings->packed)
		build_by_packing(&index, heap, info, result);
	else
		build_by_insertion(&index, heap, info, result);
	return result;
}

/* What an unlogged index is after a crash.  It keeps the axes and scales that its build chose. */
void
rf_build_empty(Relation rel)
{
	RfSettings settings;
	RfIndex index;

	rf_index_open(&index, rel);
	settings = index.settings;
	settings.scales.blocks = 0;
	rf_index_create(&index, rel, &settings);
	write_empty_index(&index, INIT_FORKNUM);
}

char *
rf_build_phase_name(int64 phase)
{
	switch (phase)
	{
		case PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE:
			return "initializing";
		case RF_PHASE_SCAN:
			return "scanning table";
		case RF_PHASE_DISTRIBUTE:
			return "distributing rows";
		case RF_PHASE_PACK:
			return "packing pages";
		case RF_PHASE_INSERT:
			return "inserting rows";
		default:
			return NULL;
	}
}
