/*
 * build_scan.c
 *	  The table scan of a packed build.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "access/tableam.h"
#include "utils/memutils.h"

#include "tree/build_scan.h"
#include "tree/insert.h"

typedef struct TableScan
{
	RfPacker *packer;
	const RfPacking *main_packing;
	MemoryContext row_context;
} TableScan;

static void
pile_table_row(Relation rel, ItemPointer tid, Datum *values, bool *isnull, bool alive, void *arg)
{
	TableScan *scan = arg;
	MemoryContext outer = MemoryContextSwitchTo(scan->row_context);
	RfRow row;
	RfTreeId tree = rf_form_row(scan->packer->index, values, isnull, tid, &row);
	RfPileWriter *pile = &scan->packer->piles[tree];
	bool on_curve = tree == RF_TREE_MAIN && scan->main_packing->curve != NULL;
	RfCurveValue position;

	MemoryContextSwitchTo(outer);
	if (on_curve)
		position = scan->main_packing->curve(&row.key, 0);
	rf_pack_set_row(&pile->rows, rf_pile_add(pile, row.included), &row.key, rf_tid_number(tid),
					on_curve ? &position : NULL);
	if (!scan->row_context->isReset)
		MemoryContextReset(scan->row_context);
}

double
rf_scan_table(RfPacker *packer, Relation heap, IndexInfo *info, ParallelTableScanDesc shared)
{
	TableScan scan = {
		.packer = packer,
		.main_packing = rf_tree_packing(packer->index, RF_TREE_MAIN),
		.row_context =
			AllocSetContextCreate(CurrentMemoryContext, "rfamily row", ALLOCSET_DEFAULT_SIZES),
	};
	double rows = table_index_build_scan(heap, packer->index->rel, info, true, !IsParallelWorker(),
										 pile_table_row, &scan,
										 shared ? table_beginscan_parallel(heap, shared) : NULL);

	MemoryContextDelete(scan.row_context);
	return rows;
}
