/*
 * check_rows.c
 *	  Matches the entries of all leaves with each other and with the table's rows, by sorting on
 *	  TID.
 *
 * Only rows that a snapshot taken beforehand can see are judged.  Their entries were all written
 * before the traversal began and none can be vacuumed, so writers cannot cause a false alarm.
 *
 * A key stands in the sort as a 64-bit weight: the product over the axes of H(end) - H(start), for
 * a hash H that is seeded with the key.  Like an area, this adds up when a rectangle is cut.  So
 * the parts of a key in the cells that have a copy add up to the whole just if they tile it, and an
 * entry outside an R+-tree is simply a part that is the whole.  A missing copy, a repeated entry
 * and a wrong key each pass with a chance of about 2^-60.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "catalog/pg_operator_d.h"
#include "catalog/pg_type_d.h"
#include "common/hashfn.h"
#include "executor/tuptable.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/tuplesort.h"

#include "audit/check_rows.h"
#include "insert/insert.h"
#include "storage/as_owner.h"

/* The sort's columns, all int8. */
enum
{
	COLUMN_TID,
	COLUMN_WHOLE,
	COLUMN_PART,
	COLUMN_LEAF,
	COLUMN_MARKED,
	NCOLUMNS
};

/* An entry, or a row of the table. */
typedef struct Occurrence
{
	uint64 tid;
	uint64 whole;
	uint64 part;
	BlockNumber leaf; /* InvalidBlockNumber for a row of the table */
	bool is_marked;
} Occurrence;

/* All occurrences of one TID. */
typedef struct Tally
{
	uint64 tid;
	bool in_table;
	uint64 table_whole;
	int64 entries;
	BlockNumber first_leaf;
	BlockNumber last_leaf;
	uint64 whole; /* of the first entry */
	uint64 parts;
	bool keys_differ;
	BlockNumber marked_leaf; /* 0 if no entry is marked dead */
} Tally;

struct RfRowCheck
{
	Relation table;
	RfIndex *index;
	Snapshot snapshot;
	Tuplesortstate *sort;
	TupleTableSlot *input;
	TupleTableSlot *output;
	MemoryContext row_memory;
};

static uint64
hash_coordinate(double coordinate, uint64 seed)
{
	if (isnan(coordinate))
		coordinate = NAN;
	return hash_bytes_extended((const unsigned char *) &coordinate, sizeof(coordinate), seed);
}

/* The weight of the part of a key in a cell that it meets, or of all of it if cell is NULL. */
static uint64
weigh(RfTreeId tree, const RfRect *key, const RfRect *cell)
{
	uint64 seed = tree == RF_TREE_SHELF ? RF_TREE_MAIN : tree;
	uint64 weight = 1;

	for (int axis = 0; axis < RF_DIMS; axis++)
		seed = hash_coordinate(key->hi[axis], hash_coordinate(key->lo[axis], seed));

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		uint64 axis_seed = seed + axis;

		/* The key's own ends are -Infinity and Infinity here.  Adding 0 makes -0 and 0 one cut. */
		double start = -INFINITY;
		double end = INFINITY;

		if (cell != NULL && cell->lo[axis] > key->lo[axis])
			start = cell->lo[axis] + 0.0;
		if (cell != NULL && cell->hi[axis] <= key->hi[axis])
			end = cell->hi[axis] + 0.0;
		weight *= hash_coordinate(end, axis_seed) - hash_coordinate(start, axis_seed);
	}
	return weight;
}

RfRowCheck *
rf_row_check_begin(Relation table, RfIndex *index)
{
	RfRowCheck *check = palloc(sizeof(RfRowCheck));
	TupleDesc columns = CreateTemplateTupleDesc(NCOLUMNS);
	AttrNumber sort_column = COLUMN_TID + 1;
	Oid less = Int8LessOperator;
	Oid collation = InvalidOid;
	bool nulls_first = false;

	Assert(rf_holds_no_lock());
	for (int column = 1; column <= NCOLUMNS; column++)
		TupleDescInitEntry(columns, (AttrNumber) column, NULL, INT8OID, -1, 0);
	check->table = table;
	check->index = index;
	check->snapshot = RegisterSnapshot(GetTransactionSnapshot());
	check->sort = tuplesort_begin_heap(columns, 1, &sort_column, &less, &collation, &nulls_first,
									   maintenance_work_mem, NULL, TUPLESORT_NONE);
	check->input = MakeSingleTupleTableSlot(columns, &TTSOpsVirtual);
	check->output = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
	check->row_memory =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily row check", ALLOCSET_DEFAULT_SIZES);
	return check;
}

static void
put_occurrence(RfRowCheck *check, const Occurrence *occurrence)
{
	TupleTableSlot *slot = ExecClearTuple(check->input);

	slot->tts_values[COLUMN_TID] = UInt64GetDatum(occurrence->tid);
	slot->tts_values[COLUMN_WHOLE] = UInt64GetDatum(occurrence->whole);
	slot->tts_values[COLUMN_PART] = UInt64GetDatum(occurrence->part);
	slot->tts_values[COLUMN_LEAF] = UInt64GetDatum(occurrence->leaf);
	slot->tts_values[COLUMN_MARKED] = UInt64GetDatum(occurrence->is_marked);
	memset(slot->tts_isnull, false, NCOLUMNS * sizeof(bool));
	tuplesort_puttupleslot(check->sort, ExecStoreVirtualTuple(slot));
}

static bool
next_occurrence(RfRowCheck *check, Occurrence *occurrence)
{
	TupleTableSlot *slot = check->output;

	CHECK_FOR_INTERRUPTS();
	if (!tuplesort_gettupleslot(check->sort, true, false, slot, NULL))
		return false;
	slot_getallattrs(slot);
	occurrence->tid = DatumGetUInt64(slot->tts_values[COLUMN_TID]);
	occurrence->whole = DatumGetUInt64(slot->tts_values[COLUMN_WHOLE]);
	occurrence->part = DatumGetUInt64(slot->tts_values[COLUMN_PART]);
	occurrence->leaf = (BlockNumber) DatumGetUInt64(slot->tts_values[COLUMN_LEAF]);
	occurrence->is_marked = DatumGetUInt64(slot->tts_values[COLUMN_MARKED]) != 0;
	return true;
}

void
rf_row_check_add_leaf(RfRowCheck *check, const RfNode *leaf, const RfRect *cell)
{
	RfRow rows[RF_MAX_ENTRIES];
	int count = rf_leaf_rows(leaf, rows, NULL);

	Assert(rf_holds_no_lock());
	for (int i = 0; i < count; i++)
	{
		Occurrence entry = {.tid = rf_tid_number(&rows[i].tid), .leaf = leaf->block};

		entry.is_marked = rows[i].is_dead;
		entry.whole = weigh(leaf->tree->id, &rows[i].key, NULL);
		entry.part = cell == NULL ? entry.whole : weigh(leaf->tree->id, &rows[i].key, cell);
		put_occurrence(check, &entry);
	}
}

static void
add_table_row(Relation rel, ItemPointer tid, Datum *values, bool *isnull, bool alive, void *state)
{
	RfRowCheck *check = state;
	MemoryContext caller = MemoryContextSwitchTo(check->row_memory);
	Occurrence occurrence = {.tid = rf_tid_number(tid), .leaf = InvalidBlockNumber};
	RfRow row;
	RfTreeId tree = rf_form_row(check->index, values, isnull, tid, &row);

	occurrence.whole = weigh(tree, &row.key, NULL);
	put_occurrence(check, &occurrence);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(check->row_memory);
}

/* An index leaves out the row versions that were dead when it was built. */
static void
require_recent_snapshot(const RfRowCheck *check, Relation rel)
{
	TransactionId built = HeapTupleHeaderGetXmin(rel->rd_indextuple->t_data);

	if (IsolationUsesXactSnapshot() && rel->rd_index->indcheckxmin &&
		!TransactionIdPrecedes(built, check->snapshot->xmin))
		ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
						errmsg("index \"%s\" is newer than this transaction's snapshot",
							   RelationGetRelationName(rel)),
						errhint("Check it in a new transaction.")));
}

static void
scan_table(void *state)
{
	RfRowCheck *check = state;
	Relation table = check->table;
	Relation rel = check->index->rel;
	IndexInfo *info = BuildIndexInfo(rel);
	TableScanDesc scan = table_beginscan_strat(table, check->snapshot, 0, NULL, true, true);

	/* As in a concurrent build: go by the scan's snapshot, and wait for nobody. */
	info->ii_Concurrent = true;
	info->ii_ExclusionOps = NULL;
	table_index_build_scan(table, rel, info, true, false, add_table_row, check, scan);
}

static void
check_traits(RfIndex *index)
{
	RfSeen recorded = rf_read_meta(index).seen;

	if (index->seen.empty_columns & ~recorded.empty_columns)
		rf_corrupt(index, RF_META_BLOCK,
				   "The metapage does not say that a column has empty values.");
	if ((index->features & RF_FEATURE_TRAITS) && rf_seen_add(&recorded, &index->seen, RF_MAX_AXES))
		rf_corrupt(index, RF_META_BLOCK,
				   "The metapage lacks the SRID, type or dimensions of a row.");
}

void
rf_row_check_add_table(RfRowCheck *check)
{
	Assert(rf_holds_no_lock());
	require_recent_snapshot(check, check->index->rel);
	rf_run_as_owner(check->table, scan_table, check);
	check_traits(check->index);
}

static void
add_to_tally(Tally *tally, const Occurrence *occurrence)
{
	if (occurrence->leaf == InvalidBlockNumber)
	{
		tally->in_table = true;
		tally->table_whole = occurrence->whole;
		return;
	}
	if (tally->entries++ == 0)
	{
		tally->whole = occurrence->whole;
		tally->first_leaf = tally->last_leaf = occurrence->leaf;
	}
	tally->first_leaf = Min(tally->first_leaf, occurrence->leaf);
	tally->last_leaf = Max(tally->last_leaf, occurrence->leaf);
	tally->keys_differ |= occurrence->whole != tally->whole;
	tally->parts += occurrence->part;
	if (occurrence->is_marked)
		tally->marked_leaf = occurrence->leaf;
}

static bool
is_live(const RfRowCheck *check, BlockNumber block, OffsetNumber offset)
{
	ItemPointerData tid;

	ItemPointerSet(&tid, block, offset);
	return table_index_fetch_tuple_check(check->table, &tid, check->snapshot, NULL);
}

static void
judge(const RfRowCheck *check, const Tally *tally)
{
	const RfIndex *index = check->index;
	BlockNumber block = (BlockNumber) (tally->tid >> 16);
	OffsetNumber offset = (OffsetNumber) tally->tid;

	if (tally->entries == 0)
		ereport(ERROR, (errcode(ERRCODE_INDEX_CORRUPTED),
						errmsg("index \"%s\" is corrupted", RelationGetRelationName(index->rel)),
						errdetail("Row (%u,%u) of table \"%s\" has no entry.", block, offset,
								  RelationGetRelationName(check->table)),
						errhint("Please REINDEX it.")));
	if (tally->in_table && !tally->keys_differ && tally->whole != tally->table_whole)
		rf_corrupt(index, tally->first_leaf, "The key for row (%u,%u) is not that in the table.",
				   block, offset);
	if (tally->marked_leaf != 0 && !check->snapshot->takenDuringRecovery &&
		is_live(check, block, offset))
		rf_corrupt(index, tally->marked_leaf, "Row (%u,%u) is marked dead, but is not.", block,
				   offset);

	if ((!tally->keys_differ && tally->parts == tally->whole) ||
		!(tally->in_table || is_live(check, block, offset)))
		return;
	if (tally->keys_differ || index->trees[RF_TREE_MAIN].policy.routing != RF_ROUTE_BY_CELL)
		rf_corrupt(index, tally->first_leaf, "Row (%u,%u) has another entry in block %u.", block,
				   offset, tally->last_leaf);
	rf_corrupt(index, tally->first_leaf,
			   "Row (%u,%u) does not have exactly one copy for each cell that it meets.", block,
			   offset);
}

void
rf_row_check_finish(RfRowCheck *check)
{
	Occurrence occurrence;
	bool more;

	Assert(rf_holds_no_lock());
	tuplesort_performsort(check->sort);
	for (more = next_occurrence(check, &occurrence); more;)
	{
		Tally tally = {.tid = occurrence.tid};

		for (; more && occurrence.tid == tally.tid; more = next_occurrence(check, &occurrence))
			add_to_tally(&tally, &occurrence);
		judge(check, &tally);
	}
	ExecDropSingleTupleTableSlot(check->output);
	ExecDropSingleTupleTableSlot(check->input);
	tuplesort_end(check->sort);
	UnregisterSnapshot(check->snapshot);
	MemoryContextDelete(check->row_memory);
	pfree(check);
}
