/*
 * prefetch.c
 *	  Asks for a row of the table before the executor does.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "utils/spccache.h"

#include "compat.h"
#include "scan/prefetch.h"
#include "storage/pin.h"
#include "testing.h"

#if RF_INTERNALS_PROVEN
#include "storage/buf_internals.h"
#endif

/* A tuple is asked for this many rows early, once its line pointer has arrived. */
#define TUPLE_AHEAD 3

/*
 * effective_io_concurrency says how many reads the storage does at once, and each needs a queue to
 * keep it busy: working on a row takes a hundredth of the time of reading it.  The kernel can put a
 * queue in the disk's order.  A scan that stops early wastes at most RF_LOOK_AHEAD reads.
 */
#define QUEUE_LENGTH 32

void
rf_look_ahead_init(RfLookAhead *ahead, Relation table)
{
	/* In another kind of table a TID need not name a block. */
	bool is_heap = table->rd_tableam == GetHeapamTableAmRoutine();
	int concurrency = get_tablespace_io_concurrency(table->rd_rel->reltablespace);

	ahead->table = table;
	ahead->io_limit = is_heap ? concurrency * QUEUE_LENGTH : 0;
	rf_look_ahead_clear(ahead);
}

static inline ItemId
line_pointer(const struct RfAskedRow *row)
{
	PageHeader page = (PageHeader) BufferGetPage(row->buffer);

	return &page->pd_linp[ItemPointerGetOffsetNumberNoCheck(&row->tid) - 1];
}

static inline void
ask_for_page(RfLookAhead *ahead, struct RfAskedRow *row, BlockNumber block)
{
	PrefetchBufferResult result = PrefetchBuffer(ahead->table, MAIN_FORKNUM, block);

	row->started_io = result.initiated_io;
	ahead->ios += result.initiated_io;
	ahead->has_read |= result.initiated_io;

	/* Unless the row's buffer is noted here, only the disk is asked, and no page is looked at. */
#if RF_INTERNALS_PROVEN
	if (result.recent_buffer != InvalidBuffer && !BufferIsLocal(result.recent_buffer) &&
		!rf_test_broken(RF_BREAK_INTERNALS))
	{
		row->buffer = result.recent_buffer;
		rf_prefetch(GetBufferDescriptor(row->buffer - 1));
		rf_prefetch(BufferGetPage(row->buffer));
	}
#endif
}

void
rf_look_ahead_ask(RfLookAhead *ahead, const ItemPointerData *tid)
{
	const struct RfAskedRow *before = &ahead->rows[(ahead->end - 1) % RF_LOOK_AHEAD];
	struct RfAskedRow *row = &ahead->rows[ahead->end % RF_LOOK_AHEAD];
	BlockNumber last =
		ahead->end++ > 0 ? ItemPointerGetBlockNumberNoCheck(&before->tid) : InvalidBlockNumber;
	BlockNumber block;

	Assert(rf_look_ahead_count(ahead) <= RF_LOOK_AHEAD);
	*row = (struct RfAskedRow){.buffer = InvalidBuffer};
	if (tid == NULL)
	{
		ItemPointerSetInvalid(&row->tid);
		return;
	}
	row->tid = *tid;
	block = ItemPointerGetBlockNumberNoCheck(tid);

	/* The kernel reads ahead by itself where pages follow one another. */
	if (block == last)
		row->buffer = before->buffer;
	else if (block - 1 != last || before->buffer != InvalidBuffer)
		ask_for_page(ahead, row, block);
	if (row->buffer != InvalidBuffer)
		rf_prefetch(line_pointer(row));
}

void
rf_look_ahead_take(RfLookAhead *ahead)
{
	const struct RfAskedRow *soon = &ahead->rows[(ahead->first + TUPLE_AHEAD) % RF_LOOK_AHEAD];

	Assert(rf_look_ahead_count(ahead) > 0);
	if (rf_look_ahead_count(ahead) > TUPLE_AHEAD && soon->buffer != InvalidBuffer)
	{
		const char *tuple = BufferGetPage(soon->buffer) + line_pointer(soon)->lp_off % BLCKSZ;

		rf_test_pause("unpinned_read");
		rf_prefetch(tuple);
		rf_prefetch(tuple + RF_CACHE_LINE - 1);
	}
	ahead->ios -= ahead->rows[ahead->first++ % RF_LOOK_AHEAD].started_io;
}
