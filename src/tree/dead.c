/*
 * dead.c
 *	  Marks and removes the entries of dead rows.
 */
#include "postgres.h"

#include "access/gist_private.h"
#include "access/tableam.h"
#include "access/xlog.h"
#include "common/hashfn.h"
#include "miscadmin.h"

#include "policy/rplus_cell.h"
#include "storage/features.h"
#include "testing.h"
#include "tree/dead.h"

/* One removal takes the rows of so many table pages, which it reads again under its lock. */
#define MAX_TABLE_PAGES 16

/* Eight rows miss the dead ones one time in ten if they are a quarter of the leaf's copies. */
#define SAMPLE_SIZE 8
#define VISITS_PER_SAMPLE 128
#define NCOUNTERS 4096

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

/* An entry whose row is to be looked up. */
typedef struct Suspect
{
	ItemPointerData tid; /* first, for compare_tids */
	uint16 slot;
} Suspect;

/* What is carried to the table and back while the leaf is not locked. */
typedef struct Inquiry
{
	RfIndex *index;
	Relation table;
	RfLeafVersion leaf;
	int nmarked;
	int ncopies;
	int ndead;
	int npages; /* of the table, that the dead rows are on at most */
	Suspect marked[RF_MAX_ENTRIES];
	Suspect copies[RF_MAX_ENTRIES]; /* unmarked, and of rows that are in other cells too */
	Suspect dead[RF_MAX_ENTRIES];
} Inquiry;

/*
 * A full R+ leaf that cannot be cut stays full, and each row that it turns away comes here.  So
 * this backend counts its visits to each version of a leaf, and samples at the first and then
 * seldom.  Two leaves that share a counter are only sampled more often.
 */
static bool
sample_is_due(const RfNode *leaf)
{
	static struct
	{
		uint32 version;
		uint32 visits;
	} counters[NCOUNTERS];
	uint32 page = hash_combine(murmurhash32(RelationGetRelid(leaf->index->rel)), leaf->block);
	uint32 version = hash_combine(hash_combine(page, leaf->header->epoch), leaf->header->revision);
	uint32 i = page % NCOUNTERS;

	if (counters[i].version != version)
	{
		counters[i].version = version;
		counters[i].visits = 0;
	}
	return counters[i].visits++ % VISITS_PER_SAMPLE == 0;
}

/* A scan reports, and so marks, only one copy of a row. */
static void
begin_inquiry(Inquiry *inquiry, const RfNode *leaf, Relation table, const RfRect *cell)
{
	bool wants_copies = cell != NULL && sample_is_due(leaf);
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(leaf, slots);

	inquiry->index = leaf->index;
	inquiry->table = table;
	inquiry->leaf = rf_leaf_version(leaf);
	inquiry->nmarked = inquiry->ncopies = inquiry->ndead = inquiry->npages = 0;
	for (int i = 0; i < count; i++)
	{
		Suspect suspect = {rf_leaf_tid(leaf, slots[i]), slots[i]};
		RfRect key;

		if (rf_leaf_is_dead(leaf, slots[i]))
			inquiry->marked[inquiry->nmarked++] = suspect;
		else if (wants_copies)
		{
			rf_node_key(leaf, slots[i], &key);
			if (!rf_cell_holds(cell, &key))
				inquiry->copies[inquiry->ncopies++] = suspect;
		}
	}
}

static void
note_dead(Inquiry *inquiry, const Suspect *suspect)
{
	if (inquiry->ndead == 0 ||
		ItemPointerGetBlockNumber(&suspect->tid) !=
			ItemPointerGetBlockNumber(&inquiry->dead[inquiry->ndead - 1].tid))
		inquiry->npages++;
	inquiry->dead[inquiry->ndead++] = *suspect;
}

/* Looks up every step'th suspect from the first, and returns true if any is dead. */
static bool
look_up(Inquiry *inquiry, const Suspect *suspects, int count, int first, int step)
{
	IndexFetchTableData *fetch = table_index_fetch_begin(inquiry->table);
	TupleTableSlot *row = table_slot_create(inquiry->table, NULL);
	int ndead = inquiry->ndead;
	SnapshotData anyone;

	Assert(rf_holds_no_lock());
	InitNonVacuumableSnapshot(anyone, GlobalVisTestFor(inquiry->table));
	for (int i = first; i < count && inquiry->npages < MAX_TABLE_PAGES; i += step)
	{
		ItemPointerData tid = suspects[i].tid;
		bool call_again = false;

		CHECK_FOR_INTERRUPTS();
		rf_check_tid_in(inquiry->index, inquiry->table, &tid, inquiry->leaf.id.block);
		if (!table_index_fetch_tuple(fetch, &tid, &anyone, row, &call_again, NULL))
			note_dead(inquiry, &suspects[i]);
	}
	ExecDropSingleTupleTableSlot(row);
	table_index_fetch_end(fetch);
	return inquiry->ndead > ndead;
}

/*
 * Even a mark is not enough: after a promotion, snapshots from the time as a standby live on.
 * Nothing speaks against the copies, so they are sampled, for as long as each sample finds a dead
 * one.  That bounds the rows read in vain by those removed.
 */
static void
find_dead(Inquiry *inquiry)
{
	static uint32 turn;
	int nsamples = (inquiry->ncopies + SAMPLE_SIZE - 1) / SAMPLE_SIZE;

	qsort(inquiry->marked, inquiry->nmarked, sizeof(Suspect), compare_tids);
	if (inquiry->nmarked > 0)
		look_up(inquiry, inquiry->marked, inquiry->nmarked, 0, 1);
	for (int i = 0; i < nsamples; i++)
		if (!look_up(inquiry, inquiry->copies, inquiry->ncopies, (int) ((turn + i) % nsamples),
					 nsamples))
			break;
	turn++;
}

/*
 * The newest transaction that deleted one of the dead rows, of those that have not been pruned.
 * The leaf must be locked, for the table takes a TID that VACUUM has freed for damage.
 */
static TransactionId
conflict_horizon(const Inquiry *inquiry)
{
	TM_IndexDelete tids[RF_MAX_ENTRIES];
	TM_IndexStatus status[RF_MAX_ENTRIES];
	TM_IndexDeleteOp deletion = {
		.irel = inquiry->index->rel,
		.iblknum = inquiry->leaf.id.block,
		.ndeltids = inquiry->ndead,
		.deltids = tids,
		.status = status,
	};

	for (int i = 0; i < inquiry->ndead; i++)
	{
		tids[i] = (TM_IndexDelete){inquiry->dead[i].tid, (int16) i};
		status[i] =
			(TM_IndexStatus){.idxoffnum = inquiry->dead[i].slot + 1, .knowndeletable = true};
	}
	return table_index_delete_tuples(inquiry->table, &deletion);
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
	Inquiry inquiry;

	Assert(leaf->level == 0);
	Assert(rf_holds_exclusive_lock(leaf->buffer));
	begin_inquiry(&inquiry, leaf, table, cell);
	if (inquiry.nmarked + inquiry.ncopies == 0)
		return false;

	LockBuffer(leaf->buffer, BUFFER_LOCK_UNLOCK);
	find_dead(&inquiry);
	rf_test_pause("removal_asked_table");
	LockBuffer(leaf->buffer, BUFFER_LOCK_EXCLUSIVE);
	if (inquiry.ndead == 0 || !has_all_entries_of(leaf->header, &inquiry.leaf))
		return false;

	if (XLogStandbyInfoActive() && RelationNeedsWAL(leaf->index->rel))
		log_conflict(leaf, table, conflict_horizon(&inquiry));
	for (int i = 0; i < inquiry.ndead; i++)
		slots[i] = inquiry.dead[i].slot;
	rf_remove_entries(leaf, slots, inquiry.ndead);
	return true;
}
