/*
 * wal.h
 *	  Atomic, logged changes of up to four pages.
 *
 * A change is prepared away from the buffers, so an error before rf_record_commit leaves no trace.
 * The caller holds exclusive locks on the pages throughout, and adds a parent before its children:
 * replay locks them in that order.  Only one record can be in preparation at a time.
 */
#ifndef RF_WAL_H
#define RF_WAL_H

#include "access/generic_xlog.h"

#include "storage/held_locks.h"
#include "storage/index.h"

#define RF_RECORD_PAGES MAX_GENERIC_XLOG_PAGES

/* The bytes to be changed on one page. */
typedef struct RfDelta RfDelta;

typedef struct RfRecord
{
	const RfIndex *index;
	int npages;
	struct
	{
		Buffer buffer;
		Page draft; /* NULL if the caller writes the delta */
	} pages[RF_RECORD_PAGES];
} RfRecord;

static inline void
rf_record_begin(RfRecord *record, const RfIndex *index)
{
	record->index = index;
	record->npages = 0;
}

/*
 * Makes a page of zeros a free page, at once; only then may it join a record.  Replay can start a
 * page from nothing but an image, and that of a free page is a few bytes.
 */
extern void rf_start_free_page(const RfIndex *index, Buffer buffer, uint32 epoch);

/* Adds a page, and returns a copy to change at will.  Keep pd_lower to pd_upper zeroed. */
extern Page rf_record_draft(RfRecord *record, Buffer buffer);

/* Adds a page for a small change, which is cheaper named than found by comparing. */
extern RfDelta *rf_record_delta(RfRecord *record, Buffer buffer);
extern void rf_delta_put(RfDelta *delta, size_t offset, const void *bytes, size_t length);

/* The same for up to eight bytes, in memory order.  Logs only the stretch of them that changes. */
extern void rf_delta_put_word(RfDelta *delta, size_t offset, uint64 before, uint64 after);

/* Changes the pages and logs that.  They stay locked. */
extern void rf_record_commit(RfRecord *record);

#endif /* RF_WAL_H */
