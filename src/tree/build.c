/*
 * build.c
 *	  CREATE INDEX.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "access/xloginsert.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "am/options.h"
#include "tree/build.h"
#include "tree/insert.h"

typedef struct Growth
{
	RfIndex *index;
	MemoryContext row_context;
	double rows;
} Growth;

/* Writes the metapage and a main root without entries to a fork that has no pages. */
static void
write_empty_index(RfIndex *index, ForkNumber fork)
{
	index->trees[RF_TREE_MAIN].root = RF_ROOT_BLOCK;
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
	growth->rows++;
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

	/* No synchronized scan: the tree depends on the order of the rows. */
	result->heap_tuples =
		table_index_build_scan(heap, rel, info, false, true, insert_table_row, &growth, NULL);
	result->index_tuples = growth.rows;
	MemoryContextDelete(growth.row_context);
	if (RelationNeedsWAL(rel))
		log_newpage_range(rel, MAIN_FORKNUM, 0, RelationGetNumberOfBlocks(rel), true);
}

IndexBuildResult *
rf_build(Relation heap, Relation rel, IndexInfo *info)
{
	IndexBuildResult *result = palloc0(sizeof(IndexBuildResult));
	RfSettings settings = rf_options_settings(rel);
	RfIndex index;

	if (RelationGetNumberOfBlocks(rel) != 0)
		elog(ERROR, "index \"%s\" already contains data", RelationGetRelationName(rel));
	rf_index_create(&index, rel, &settings);
	build_by_insertion(&index, heap, info, result);
	return result;
}

void
rf_build_empty(Relation rel)
{
	RfSettings settings = rf_options_settings(rel);
	RfIndex index;

	rf_index_create(&index, rel, &settings);
	write_empty_index(&index, INIT_FORKNUM);
}

char *
rf_build_phase_name(int64 phase)
{
	return phase == 1 ? "initializing" : NULL;
}
