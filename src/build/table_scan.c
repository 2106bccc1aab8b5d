/*
 * table_scan.c
 *	  The table scan of a packed build.
 *
 * The server's scan locks the page twice for every row and passes each through a slot, which takes
 * nearly as long as the whole of packing.  Most heap pages need none of its care: every row on them
 * is live and has its own TID, and the build's ShareLock keeps it so.  Such pages are read here.
 * From the first page that is not so plain, the rest of a stretch is left to the server.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/parallel.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "build/table_scan.h"
#include "compat.h"
#include "insert/insert.h"
#include "testing.h"

/* Few, since each stretch that the server scans takes a new ring of buffers. */
#define STRETCHES_PER_PROCESS 12
#define MIN_STRETCH 64

typedef struct TableScan
{
	RfPacker *packer;
	Relation heap;
	IndexInfo *info;
	const RfPacking *main_packing;
	BufferAccessStrategy strategy;
	MemoryContext row_context;
	double live_rows;
} TableScan;

void
rf_scan_share_init(RfScanShare *share, Relation heap, int nprocesses)
{
	share->nblocks = RelationGetNumberOfBlocks(heap);
	share->stretch = Max(share->nblocks / (STRETCHES_PER_PROCESS * nprocesses) + 1, MIN_STRETCH);
	pg_atomic_init_u64(&share->taken, 0);
}

static inline void
tape_row(TableScan *scan, ItemPointer tid, const Datum *values, const bool *isnull)
{
	MemoryContext outer = MemoryContextSwitchTo(scan->row_context);
	RfRow row;
	RfTreeId tree = rf_form_row(scan->packer->index, values, isnull, tid, &row);
	RfTapeWriter *tape = &scan->packer->tapes[tree];
	bool on_curve = tree == RF_TREE_MAIN && scan->main_packing->curve != NULL;
	RfCurveValue position;

	MemoryContextSwitchTo(outer);
	tape->tape.has_long_keys |= rf_key_is_long(&scan->packer->index->format, &row.key);
	if (on_curve)
	{
		RfRect place = rf_rect_scaled(&row.key, tape->rows.scales);

		position = scan->main_packing->curve(&place, 0);
	}
	rf_pack_set_row(&tape->rows, rf_tape_add(tape, row.included), &row.key, rf_tid_number(tid),
					on_curve ? &position : NULL);
	if (!scan->row_context->isReset)
		MemoryContextReset(scan->row_context);
}

static void
take_row_from_server(Relation rel, ItemPointer tid, Datum *values, bool *isnull, bool alive,
					 void *scan)
{
	tape_row(scan, tid, values, isnull);
}

#if RF_INTERNALS_PROVEN

/* Lists the rows of a locked page, or returns -1 unless each is live and in no HOT chain. */
static int
list_plain_rows(Relation heap, Buffer buffer, HeapTupleData *tuples)
{
	Page page = BufferGetPage(buffer);
	BlockNumber block = BufferGetBlockNumber(buffer);
	int last = PageGetMaxOffsetNumber(page);
	int count = 0;

	if (last > MaxHeapTuplesPerPage)
		return -1;
	for (int offset = FirstOffsetNumber; offset <= last; offset++)
	{
		ItemId item = PageGetItemId(page, offset);
		HeapTuple tuple = &tuples[count];
		TransactionId dead_after;

		if (!ItemIdIsNormal(item))
			continue;
		tuple->t_data = (HeapTupleHeader) PageGetItem(page, item);
		tuple->t_len = ItemIdGetLength(item);
		tuple->t_tableOid = RelationGetRelid(heap);
		ItemPointerSet(&tuple->t_self, block, offset);

		if (HeapTupleIsHeapOnly(tuple) ||
			(!PageIsAllVisible(page) &&
			 HeapTupleSatisfiesVacuumHorizon(tuple, buffer, &dead_after) != HEAPTUPLE_LIVE))
			return -1;
		count++;
	}
	return count;
}

/* Returns false, having added nothing, if the page is not plain. */
static bool
scan_plain_page(TableScan *scan, BlockNumber block)
{
	Buffer buffer = ReadBufferExtended(scan->heap, MAIN_FORKNUM, block, RBM_NORMAL, scan->strategy);
	HeapTupleData tuples[MaxHeapTuplesPerPage];
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	int count;

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	count = list_plain_rows(scan->heap, buffer, tuples);
	LockBuffer(buffer, BUFFER_LOCK_UNLOCK);

	/* The pin keeps the rows in place. */
	for (int i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		pgstat_count_heap_getnext(scan->heap);
		for (int column = 0; column < scan->info->ii_NumIndexAttrs; column++)
			values[column] = heap_getattr(&tuples[i], scan->info->ii_IndexAttrNumbers[column],
										  RelationGetDescr(scan->heap), &isnull[column]);
		tape_row(scan, &tuples[i].t_self, values, isnull);
	}
	ReleaseBuffer(buffer);
	scan->live_rows += Max(count, 0);
	return count >= 0;
}

/* Returns false, having read nothing, if the whole table must be left to the server. */
static bool
scan_stretches(TableScan *scan, RfScanShare *share)
{
	const IndexInfo *info = scan->info;
	uint64 block;

	if (scan->heap->rd_tableam != GetHeapamTableAmRoutine() || info->ii_Concurrent ||
		info->ii_Expressions != NIL || info->ii_Predicate != NIL ||
		rf_test_broken(RF_BREAK_INTERNALS))
		return false;

	/* As in a sequential scan, a large table must not push everything else out of the cache. */
	if (share->nblocks > (BlockNumber) NBuffers / 4)
		scan->strategy = GetAccessStrategy(BAS_BULKREAD);
	rf_test_pause("own_table_scan");
	pgstat_count_heap_scan(scan->heap);
	pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, share->nblocks);

	while ((block = pg_atomic_fetch_add_u64(&share->taken, share->stretch)) < share->nblocks)
	{
		uint64 end = Min(block + share->stretch, share->nblocks);

		for (; block < end && scan_plain_page(scan, block); block++)
		{
			CHECK_FOR_INTERRUPTS();
			pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, (int64) block);
		}
		if (block < end)
			scan->live_rows += table_index_build_range_scan(
				scan->heap, scan->packer->index->rel, scan->info, false, false, false, block,
				end - block, take_row_from_server, scan, NULL);
		pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, (int64) end);
	}
	pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, share->nblocks);
	return true;
}

#else
#define scan_stretches(scan, share) false
#endif /* RF_INTERNALS_PROVEN */

double
rf_scan_table(RfPacker *packer, Relation heap, IndexInfo *info, RfScanShare *share,
			  ParallelTableScanDesc parallel)
{
	TableScan scan = {
		.packer = packer,
		.heap = heap,
		.info = info,
		.main_packing = rf_tree_packing(packer->index, RF_TREE_MAIN),
		.row_context =
			AllocSetContextCreate(CurrentMemoryContext, "rfamily row", ALLOCSET_DEFAULT_SIZES),
	};

	if (!scan_stretches(&scan, share))
		scan.live_rows = table_index_build_scan(
			heap, packer->index->rel, info, true, !IsParallelWorker(), take_row_from_server, &scan,
			parallel != NULL ? table_beginscan_parallel(heap, parallel) : NULL);

	MemoryContextDelete(scan.row_context);
	return scan.live_rows;
}
