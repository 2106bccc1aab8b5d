/*
 * wal.c
 *	  Writes generic WAL records.
 *
 * GenericXLogFinish copies each page twice and compares it byte by byte, which costs three times
 * the rest of an insert.  So we write the same records ourselves.  Their data for a page is a run
 * of fragments (uint16 offset, uint16 length, bytes).  That layout is private to generic_xlog.c, so
 * no other file may know it, and on a major version where the tests have not yet replayed it under
 * wal_consistency_checking we use the public calls.
 */
#include "postgres.h"

#include "access/xloginsert.h"
#include "miscadmin.h"
#include "port/pg_bitutils.h"
#include "port/pg_bswap.h"

#include "storage/wal.h"
#include "testing.h"

typedef struct Fragment
{
	uint16 offset;
	uint16 length;
} Fragment;

/* Drafts are compared by words, and a fragment ends at an unchanged one, which pays its header. */
struct RfDelta
{
	size_t length;
	char data[BLCKSZ + sizeof(Fragment)];
};

/* Most of a draft is unchanged, and is passed over this many bytes at a time. */
#define STRETCH 64

static PGAlignedBlock drafts[RF_RECORD_PAGES];
static RfDelta deltas[RF_RECORD_PAGES];

static int
add_page(RfRecord *record, Buffer buffer)
{
	int i = record->npages;

	Assert(rf_holds_exclusive_lock(buffer));
	if (i == RF_RECORD_PAGES)
		elog(ERROR, "too many pages in one rfamily WAL record");
	record->npages++;
	record->pages[i].buffer = buffer;
	record->pages[i].draft = NULL;
	deltas[i].length = 0;
	return i;
}

Page
rf_record_draft(RfRecord *record, Buffer buffer)
{
	int i = add_page(record, buffer);

	memcpy(drafts[i].data, BufferGetPage(buffer), BLCKSZ);
	record->pages[i].draft = drafts[i].data;
	return drafts[i].data;
}

RfDelta *
rf_record_delta(RfRecord *record, Buffer buffer)
{
	return &deltas[add_page(record, buffer)];
}

static inline void
require_room(const RfDelta *delta, size_t end_in_page, size_t length)
{
	if (end_in_page > BLCKSZ || delta->length + sizeof(Fragment) + length > sizeof(delta->data))
		elog(ERROR, "rfamily WAL fragment does not fit its page");
}

void
rf_delta_put(RfDelta *delta, size_t offset, const void *bytes, size_t length)
{
	Fragment fragment = {(uint16) offset, (uint16) length};

	require_room(delta, offset + length, length);
	memcpy(delta->data + delta->length, &fragment, sizeof(fragment));
	memcpy(delta->data + delta->length + sizeof(fragment), bytes, length);
	delta->length += sizeof(fragment) + length;
}

void
rf_delta_put_word(RfDelta *delta, size_t offset, uint64 before, uint64 after)
{
#ifdef WORDS_BIGENDIAN
	uint64 changed = pg_bswap64(before ^ after);
#else
	uint64 changed = before ^ after;
#endif
	char bytes[2 * sizeof(uint64)] = {0};
	char *next = delta->data + delta->length;
	Fragment fragment;
	int first;

	if (changed == 0)
		return;
	first = pg_rightmost_one_pos64(changed) / BITS_PER_BYTE;
	fragment.offset = (uint16) (offset + first);
	fragment.length = (uint16) (pg_leftmost_one_pos64(changed) / BITS_PER_BYTE + 1 - first);
	require_room(delta, fragment.offset + fragment.length, sizeof(uint64));

	/* Copies of a fixed size need no call and no branch. */
	memcpy(bytes, &after, sizeof(after));
	memcpy(next, &fragment, sizeof(fragment));
	memcpy(next + sizeof(fragment), bytes + first, sizeof(uint64));
	delta->length += sizeof(fragment) + fragment.length;
}

static inline bool
word_differs(const char *a, const char *b, size_t offset)
{
	return memcmp(a + offset, b + offset, sizeof(uint64)) != 0;
}

/* The run begins and ends with a word that differs.  Logs it without the bytes that do not. */
static void
put_run(RfDelta *delta, const char *page, const char *draft, size_t start, size_t end)
{
	while (page[start] == draft[start])
		start++;
	while (page[end - 1] == draft[end - 1])
		end--;
	rf_delta_put(delta, start, draft + start, end - start);
}

static inline bool
stretch_differs(const char *a, const char *b, size_t offset)
{
	uint64 difference = 0;

	for (size_t i = 0; i < STRETCH; i += sizeof(uint64))
	{
		uint64 words[2];

		memcpy(&words[0], a + offset + i, sizeof(uint64));
		memcpy(&words[1], b + offset + i, sizeof(uint64));
		difference |= words[0] ^ words[1];
	}
	return difference != 0;
}

static void
compare_range(RfDelta *delta, const char *page, const char *draft, size_t offset, size_t end)
{
	while (offset < end)
	{
		size_t start;

		while (offset + STRETCH < end && !stretch_differs(page, draft, offset))
			offset += STRETCH;
		while (offset < end && !word_differs(page, draft, offset))
			offset += sizeof(uint64);
		start = offset;
		while (offset < end && word_differs(page, draft, offset))
			offset += sizeof(uint64);
		if (offset > start)
			put_run(delta, page, draft, start, offset);
	}
}

/* Replay sets the LSN, which is the first word, and zeroes pd_lower to pd_upper by itself. */
static void
compare_draft(RfDelta *delta, const char *page, const char *draft)
{
	const PageHeaderData *header = (const PageHeaderData *) draft;
	size_t lower = TYPEALIGN(sizeof(uint64), header->pd_lower);
	size_t upper = TYPEALIGN_DOWN(sizeof(uint64), header->pd_upper);

	if (lower < upper && upper <= BLCKSZ)
	{
		compare_range(delta, page, draft, sizeof(uint64), lower);
		compare_range(delta, page, draft, upper, BLCKSZ);
	}
	else
		compare_range(delta, page, draft, sizeof(uint64), BLCKSZ);
}

static void
apply_change(const RfRecord *record, int i, Page page)
{
	const char *next = deltas[i].data;
	const char *end = next + deltas[i].length;

	if (record->pages[i].draft != NULL)
	{
		memcpy(page + sizeof(uint64), record->pages[i].draft + sizeof(uint64),
			   BLCKSZ - sizeof(uint64));
		return;
	}
	while (next < end)
	{
		Fragment fragment;

		memcpy(&fragment, next, sizeof(fragment));
		memcpy(page + fragment.offset, next + sizeof(fragment), fragment.length);
		next += sizeof(fragment) + fragment.length;
	}
}

static void
commit_through_public_calls(const RfRecord *record)
{
	GenericXLogState *state = GenericXLogStart(record->index->rel);

	for (int i = 0; i < record->npages; i++)
		apply_change(record, i, GenericXLogRegisterBuffer(state, record->pages[i].buffer, 0));
	GenericXLogFinish(state);
}

static void
log_record(const RfRecord *record)
{
	XLogRecPtr lsn;

	XLogBeginInsert();
	for (int i = 0; i < record->npages; i++)
	{
		XLogRegisterBuffer(i, record->pages[i].buffer, REGBUF_STANDARD);
		if (deltas[i].length > 0)
			XLogRegisterBufData(i, deltas[i].data, (int) deltas[i].length);
	}
	lsn = XLogInsert(RM_GENERIC_ID, 0);
	for (int i = 0; i < record->npages; i++)
		PageSetLSN(BufferGetPage(record->pages[i].buffer), lsn);
}

static inline bool
is_logged(const RfIndex *index)
{
	return !index->building && RelationNeedsWAL(index->rel);
}

void
rf_start_free_page(const RfIndex *index, Buffer buffer, uint32 epoch)
{
	Assert(rf_holds_exclusive_lock(buffer));
	Assert(PageIsNew(BufferGetPage(buffer)));
	START_CRIT_SECTION();
	rf_page_init(BufferGetPage(buffer), RF_ROLE_FREE, epoch, RF_BODY_OFFSET);
	MarkBufferDirty(buffer);
	if (is_logged(index))
		log_newpage_buffer(buffer, true);
	END_CRIT_SECTION();
}

void
rf_record_commit(RfRecord *record)
{
	bool logged = is_logged(record->index);

	for (int i = 0; i < record->npages; i++)
		Assert(rf_holds_exclusive_lock(record->pages[i].buffer));
	if (logged && (!RF_GENERIC_DELTA_PROVEN || rf_test_broken(RF_BREAK_OWN_DELTAS)))
	{
		commit_through_public_calls(record);
		return;
	}
	for (int i = 0; logged && i < record->npages; i++)
		if (record->pages[i].draft != NULL)
			compare_draft(&deltas[i], BufferGetPage(record->pages[i].buffer),
						  record->pages[i].draft);

	START_CRIT_SECTION();

	/* Marking is an atomic operation, which after the change would wait for its cache misses. */
	for (int i = 0; i < record->npages; i++)
		MarkBufferDirty(record->pages[i].buffer);
	for (int i = 0; i < record->npages; i++)
		apply_change(record, i, BufferGetPage(record->pages[i].buffer));
	if (logged)
		log_record(record);
	END_CRIT_SECTION();
}
