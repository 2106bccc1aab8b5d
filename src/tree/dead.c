/*
 * dead.c
 *	  Marks and removes the entries of dead rows.
 */
#include "postgres.h"

#include "access/gist_private.h"
#include "access/tableam.h"
#include "access/xlog.h"

#include "policy/rplus_cell.h"
#include "storage/features.h"
#include "testing.h"
#include "tree/dead.h"

static int
compare_tids(const void *a, const void *b)
{
	uint64 first = rf_tid_number(a);
	uint64 second = rf_tid_number(b);

	return (first > second) - (first < second);
}

/* While this holds, VACUUM has not been here, and no TID in the leaf has gone to another row. */
static bool
has_all_entries_of(const RfPageHeader *header, const RfLeafVersion *version)
{
	if (header->role != RF_ROLE_NODE + version->tree || header->level != 0)
		return false;
	return (header->epoch == version->id.epoch && header->revision == version->revision) ||
		   rf_test_broken(RF_BREAK_UNCHANGED_LEAF);
}

static void
mark_entries(const RfNode *leaf, const ItemPointerData *tids, int ntids)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(leaf, slots);
	int nmarked = 0;
	RfRecord record;
	RfNode patch;

	Assert(rf_holds_exclusive_lock(leaf->buffer));
	rf_record_begin(&record, leaf->index);
	rf_node_patch(&patch, leaf, &record);
	for (int i = 0; i < count && nmarked < ntids; i++)
	{
		ItemPointerData tid;

		if (rf_leaf_is_dead(leaf, slots[i]))
			continue;
		tid = rf_leaf_tid(leaf, slots[i]);
		if (bsearch(&tid, tids, ntids, sizeof(ItemPointerData), compare_tids) != NULL)
		{
			rf_leaf_mark_dead(&patch, slots[i]);
			nmarked++;
		}
	}
	if (nmarked > 0)
		rf_record_commit(&record);
}

void
rf_mark_dead_entries(RfIndex *index, const RfLeafVersion *leaf, const ItemPointerData *tids,
					 int count)
{
	Buffer buffer;

	Assert(rf_holds_no_lock());
	Assert(!RecoveryInProgress());
	rf_require_feature(index, RF_FEATURE_DEAD_MARKS);
	buffer = rf_pin_node(index, leaf->id.block, 0, leaf->id.block);
	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	if (has_all_entries_of(RfPageGetHeader(BufferGetPage(buffer)), leaf))
	{
		RfNode node;

		rf_node_view_buffer(&node, index, &index->trees[leaf->tree], buffer);
		mark_entries(&node, tids, count);
	}
	UnlockReleaseBuffer(buffer);
}

void
rf_remove_entries(const RfNode *leaf, const uint16 *slots, int count)
{
	RfRecord record;
	RfNode draft;

	Assert(leaf->level == 0);
	Assert(rf_holds_exclusive_lock(leaf->buffer));
	rf_record_begin(&record, leaf->index);
	rf_node_draft(&draft, leaf, &record);
	rf_node_remove(&draft, slots, count);
	rf_record_commit(&record);
}

/* A scan reports, and so marks, only one copy of a row. */
static int
list_suspects(const RfNode *leaf, const RfRect *cell, uint16 *slots)
{
	int count = rf_node_slots(leaf, slots);
	int nsuspects = 0;

	for (int i = 0; i < count; i++)
	{
		RfRect key;

		if (cell != NULL)
			rf_node_key(leaf, slots[i], &key);
		if (rf_leaf_is_dead(leaf, slots[i]) || (cell != NULL && !rf_cell_holds(cell, &key)))
			slots[nsuspects++] = slots[i];
	}
	return nsuspects;
}

/* Even a mark is not enough: after a promotion, snapshots from the time as a standby live on. */
static int
keep_dead(const RfNode *leaf, Relation table, uint16 *slots, int count)
{
	IndexFetchTableData *fetch = table_index_fetch_begin(table);
	TupleTableSlot *row = table_slot_create(table, NULL);
	SnapshotData anyone;
	int ndead = 0;

	InitNonVacuumableSnapshot(anyone, GlobalVisTestFor(table));
	for (int i = 0; i < count; i++)
	{
		ItemPointerData tid = rf_leaf_tid(leaf, slots[i]);
		bool call_again = false;

		rf_check_tid_in(leaf->index, table, &tid, leaf->block);
		if (!table_index_fetch_tuple(fetch, &tid, &anyone, row, &call_again, NULL))
			slots[ndead++] = slots[i];
	}
	ExecDropSingleTupleTableSlot(row);
	table_index_fetch_end(fetch);
	return ndead;
}

/* The newest transaction that deleted one of these rows, of those that have not been pruned. */
static TransactionId
conflict_horizon(const RfNode *leaf, Relation table, const uint16 *slots, int count)
{
	TM_IndexDelete tids[RF_MAX_ENTRIES];
	TM_IndexStatus status[RF_MAX_ENTRIES];
	TM_IndexDeleteOp deletion = {
		.irel = leaf->index->rel,
		.iblknum = leaf->block,
		.ndeltids = count,
		.deltids = tids,
		.status = status,
	};

	for (int i = 0; i < count; i++)
	{
		tids[i] = (TM_IndexDelete){rf_leaf_tid(leaf, slots[i]), (int16) i};
		status[i] = (TM_IndexStatus){.idxoffnum = slots[i] + 1, .knowndeletable = true};
	}
	return table_index_delete_tuples(table, &deletion);
}

/*
 * A standby must first be rid of the snapshots that can still see these rows.  A generic record
 * cannot ask for that.  GiST's record for the reuse of a page asks for nothing else.
 */
static void
log_conflict(const RfNode *leaf, Relation table, TransactionId horizon)
{
	FullTransactionId next = ReadNextFullTransactionId();
	uint32 age = XidFromFullTransactionId(next) - horizon;

	if (TransactionIdIsValid(horizon) && !rf_test_broken(RF_BREAK_REMOVAL_CONFLICT))
		rf_log_recovery_conflict(leaf->index->rel, table, leaf->block,
								 FullTransactionIdFromU64(U64FromFullTransactionId(next) - age));
}

bool
rf_remove_dead_entries(const RfNode *leaf, Relation table, const RfRect *cell)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = list_suspects(leaf, cell, slots);

	Assert(leaf->level == 0);
	Assert(rf_holds_exclusive_lock(leaf->buffer));
	if (count > 0)
		count = keep_dead(leaf, table, slots, count);
	if (count == 0)
		return false;
	if (XLogStandbyInfoActive() && RelationNeedsWAL(leaf->index->rel))
		log_conflict(leaf, table, conflict_horizon(leaf, table, slots, count));
	rf_remove_entries(leaf, slots, count);
	return true;
}
