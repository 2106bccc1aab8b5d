/*
 * heap_batch.c
 *	  Sorts matches by the table's pages, and asks for those pages ahead of the executor.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "scan/heap_batch.h"
#include "scan/prefetch.h"
#include "storage/included.h"

/* Collecting and sorting this many matches costs about as much as fetching one scattered row. */
#define GROWTH 16

/* Cancelling waits for one sort at most. */
#define MAX_BATCH_BYTES ((size_t) 64 * 1024 * 1024)

#define RADIX_BITS 8
#define RADIX (1 << RADIX_BITS)

/* Further would only push lines out of the processor's cache, unless pages must be read. */
#define ROWS_AHEAD_IN_MEMORY 12

typedef struct Entry
{
	BlockNumber block;
	OffsetNumber offset;
	bool doubtful;
	uint32 leaf; /* in leaves */
	uint32 row;	 /* in rows */
} Entry;

struct RfHeapBatch
{
	IndexScanDesc scan;
	MemoryContext context;
	MemoryContext included_context; /* or NULL */
	uint64 taken;					/* from earlier batches of this scan */
	size_t bytes;

	int count;
	int capacity;
	char *memory; /* of the next three */
	Entry *entries;
	Entry *spare; /* for the sort */
	RfRow *rows;  /* in an index-only scan, else NULL */

	int nleaves;
	int max_leaves;
	RfLeafVersion *leaves;

	int next;
	RfLookAhead ahead; /* of the entries from next on */
};

RfHeapBatch *
rf_heap_batch_create(IndexScanDesc scan)
{
	RfHeapBatch *batch = palloc0(sizeof(RfHeapBatch));

	batch->scan = scan;
	batch->context = CurrentMemoryContext;
	batch->max_leaves = 8;
	batch->leaves = palloc(sizeof(RfLeafVersion) * batch->max_leaves);
	rf_look_ahead_init(&batch->ahead, scan->heapRelation);
	if (scan->xs_want_itup && IndexRelationGetNumberOfAttributes(scan->indexRelation) >
								  IndexRelationGetNumberOfKeyAttributes(scan->indexRelation))
		batch->included_context =
			AllocSetContextCreate(batch->context, "rfamily batch", ALLOCSET_DEFAULT_SIZES);
	return batch;
}

static void
clear(RfHeapBatch *batch)
{
	batch->count = batch->nleaves = batch->next = 0;
	rf_look_ahead_clear(&batch->ahead);
	batch->bytes = 0;
	if (batch->included_context != NULL)
		MemoryContextReset(batch->included_context);
}

void
rf_heap_batch_restart(RfHeapBatch *batch)
{
	clear(batch);
	batch->taken = 0;
}

void
rf_heap_batch_want_all(RfHeapBatch *batch)
{
	batch->taken = MAX_BATCH_BYTES;
}

static inline size_t
max_bytes(void)
{
	return Min((size_t) work_mem * 1024, MAX_BATCH_BYTES);
}

/*
 * The arrays share one block, which grows in a few large steps, because malloc keeps such a block
 * for the next statement.  After many small steps it would return the memory to the kernel, and the
 * page faults would take longer than the scan.
 */
static void
enlarge(RfHeapBatch *batch, int needed)
{
	size_t row_size = batch->scan->xs_want_itup ? sizeof(RfRow) : 0;
	size_t size = 2 * sizeof(Entry) + row_size;
	int most = (int) (max_bytes() / size) + RF_MAX_ENTRIES;
	int capacity = Max(Min(4 * batch->capacity, most), needed);
	char *memory = MemoryContextAlloc(batch->context, size * capacity);
	Entry *entries = (Entry *) (memory + row_size * capacity);

	if (batch->memory != NULL)
	{
		memcpy(memory, batch->memory, row_size * batch->count);
		memcpy(entries, batch->entries, sizeof(Entry) * batch->count);
		pfree(batch->memory);
	}
	batch->capacity = capacity;
	batch->memory = memory;
	batch->rows = row_size > 0 ? (RfRow *) memory : NULL;
	batch->entries = entries;
	batch->spare = entries + capacity;
}

static void
make_room(RfHeapBatch *batch, int count)
{
	if (batch->nleaves == batch->max_leaves)
	{
		batch->max_leaves *= 2;
		batch->leaves = repalloc(batch->leaves, sizeof(RfLeafVersion) * batch->max_leaves);
	}
	if (batch->count + count > batch->capacity)
		enlarge(batch, batch->count + count);
}

static void
keep_row(RfHeapBatch *batch, const RfRow *row)
{
	RfRow *kept = &batch->rows[batch->count];

	*kept = *row;
	if (row->included != NULL)
		kept->included =
			memcpy(MemoryContextAlloc(batch->included_context, IndexTupleSize(row->included)),
				   row->included, IndexTupleSize(row->included));
	batch->bytes += sizeof(RfRow) + rf_included_size(row->included);
}

void
rf_heap_batch_add(RfHeapBatch *batch, const RfLeafVersion *leaf, const RfMatch *matches, int count)
{
	Assert(batch->next == 0 && count <= RF_MAX_ENTRIES);
	make_room(batch, count);
	for (int i = 0; i < count; i++, batch->count++)
	{
		batch->entries[batch->count] = (Entry){
			.block = ItemPointerGetBlockNumberNoCheck(&matches[i].row.tid),
			.offset = ItemPointerGetOffsetNumberNoCheck(&matches[i].row.tid),
			.doubtful = matches[i].doubtful,
			.leaf = batch->nleaves,
			.row = batch->count,
		};
		if (batch->rows != NULL)
			keep_row(batch, &matches[i].row);
	}
	batch->leaves[batch->nleaves++] = *leaf;
	batch->bytes += sizeof(RfLeafVersion) + 2 * sizeof(Entry) * count;
}

double
rf_heap_batch_size(double taken)
{
	return Min(GROWTH * taken, (double) max_bytes() / (2 * sizeof(Entry)));
}

bool
rf_heap_batch_is_full(const RfHeapBatch *batch)
{
	return (uint64) batch->count > GROWTH * batch->taken || batch->bytes >= max_bytes();
}

/* One pass of a radix sort, which is stable. */
static void
sort_by_digit(RfHeapBatch *batch, int shift)
{
	Entry *from = batch->entries;
	Entry *to = batch->spare;
	int starts[RADIX] = {0};
	int total = 0;

	for (int i = 0; i < batch->count; i++)
		starts[(from[i].block >> shift) % RADIX]++;
	for (int digit = 0; digit < RADIX; digit++)
	{
		int size = starts[digit];

		starts[digit] = total;
		total += size;
	}
	for (int i = 0; i < batch->count; i++)
		to[starts[(from[i].block >> shift) % RADIX]++] = from[i];
	batch->entries = to;
	batch->spare = from;
}

bool
rf_heap_batch_sort(RfHeapBatch *batch)
{
	BlockNumber differing = 0;

	for (int i = 1; i < batch->count; i++)
		differing |= batch->entries[i].block ^ batch->entries[0].block;

	/* Among a few rows, the lowest digit is enough to bring those of one page together. */
	if (batch->count < RADIX)
		differing %= RADIX;
	for (int shift = 0; differing != 0; shift += RADIX_BITS, differing >>= RADIX_BITS)
		sort_by_digit(batch, shift);
	return batch->count > 0;
}

static inline ItemPointerData
tid_of(const Entry *entry)
{
	ItemPointerData tid;

	ItemPointerSet(&tid, entry->block, entry->offset);
	return tid;
}

/* Looks no further ahead than the scan has come, so that LIMIT 1 asks for nothing. */
static inline void
look_ahead(RfHeapBatch *batch)
{
	RfLookAhead *ahead = &batch->ahead;
	int most = ahead->has_read ? RF_LOOK_AHEAD : ROWS_AHEAD_IN_MEMORY;
	int wanted = (int) Min(4 * (batch->taken + batch->next), (uint64) most);
	int behind = batch->next + 1;

	if (rf_look_ahead_count(ahead) > 0)
		rf_look_ahead_take(ahead);
	wanted = Min(wanted, batch->count - behind);
	while (rf_look_ahead_count(ahead) < wanted && rf_look_ahead_has_room(ahead))
	{
		ItemPointerData tid = tid_of(&batch->entries[behind + rf_look_ahead_count(ahead)]);

		rf_look_ahead_ask(ahead, &tid);
	}
}

const RfLeafVersion *
rf_heap_batch_next(RfHeapBatch *batch, RfMatch *match)
{
	const Entry *entry;

	if (batch->next == batch->count)
	{
		batch->taken += batch->count;
		clear(batch);
		return NULL;
	}
	look_ahead(batch);
	entry = &batch->entries[batch->next++];
	if (batch->rows != NULL)
		match->row = batch->rows[entry->row];
	match->row.tid = tid_of(entry);
	match->doubtful = entry->doubtful;
	match->all_visible = false;
	return &batch->leaves[entry->leaf];
}
