/*
 * dead_rows.c
 *	  Asks VACUUM about the table's rows in their own order, where that is quicker.
 *
 * Before PostgreSQL 17 the callback is a binary search.  An index presents TIDs in no order, so
 * each step is a mispredicted branch, and the searches take most of VACUUM's time.  In the table's
 * order one search follows the path of the last.  So we ask in that order first, and keep a bitmap.
 */
#include "postgres.h"

#include "access/table.h"
#include "miscadmin.h"
#include "storage/proc.h"
#include "utils/memutils.h"

#include "storage/held_locks.h"
#include "testing.h"
#include "vacuum/dead_rows.h"

/* The bitmap may take this fraction of maintenance_work_mem. */
#define MEMORY_DIVISOR 4

/*
 * Only VACUUM's callback is a mere question.  That of CREATE INDEX CONCURRENTLY notes each TID as
 * being in the index, and must hear of no other.
 */
static bool
may_ask_ahead(void)
{
	return RF_VACUUM_SEARCHES_ARRAY && (MyProc->statusFlags & PROC_IN_VACUUM) != 0 &&
		   !rf_test_broken(RF_BREAK_INTERNALS);
}

static BlockNumber
table_length(const RfIndex *index)
{
	Relation table = table_open(index->rel->rd_index->indrelid, NoLock);
	BlockNumber length = RelationGetNumberOfBlocks(table);

	table_close(table, NoLock);
	return length;
}

/* No more questions than the index has room for entries, so that a partial one stays cheap. */
static uint32
offsets_worth_asking(const RfIndex *index, BlockNumber table_blocks)
{
	uint64 entries =
		(uint64) RelationGetNumberOfBlocks(index->rel) * index->trees[RF_TREE_MAIN].leaf.capacity;
	uint64 bytes = Min((uint64) maintenance_work_mem * 1024 / MEMORY_DIVISOR, MaxAllocSize - 1);

	return (uint32) Min(Min(entries, bytes * BITS_PER_BYTE) / table_blocks, MaxHeapTuplesPerPage);
}

void
rf_dead_rows_init(RfDeadRows *dead, const RfIndex *index, IndexBulkDeleteCallback ask,
				  void *ask_state)
{
	BlockNumber nblocks = may_ask_ahead() ? table_length(index) : 0;
	uint32 noffsets = nblocks > 0 ? offsets_worth_asking(index, nblocks) : 0;
	uint8 *bits = palloc0((uint64) nblocks * noffsets / BITS_PER_BYTE + 1);
	uint64 bit = 0;

	Assert(rf_holds_no_lock());
	for (BlockNumber block = 0; block < nblocks && noffsets > 0; block++)
	{
		CHECK_FOR_INTERRUPTS();
		for (uint32 position = 0; position < noffsets; position++, bit++)
		{
			ItemPointerData tid;

			ItemPointerSet(&tid, block, FirstOffsetNumber + position);
			bits[bit / BITS_PER_BYTE] |= (uint8) (ask(&tid, ask_state) << bit % BITS_PER_BYTE);
		}
	}
	*dead = (RfDeadRows){ask, ask_state, nblocks, noffsets, bits};
}
