/*
 * prefetch.h
 *	  Asks for rows of the table before the executor does: from the disk, or from memory.
 *
 * These are hints.  Nothing is pinned, so a buffer may hold another page by the time it is looked
 * at, and nothing that is read from it decides more than which bytes the processor loads.
 */
#ifndef RF_PREFETCH_H
#define RF_PREFETCH_H

#include "storage/bufmgr.h"
#include "storage/itemptr.h"
#include "utils/relcache.h"

/* In rows. */
#define RF_LOOK_AHEAD 128

/* The rows that have been asked for and not yet taken, in the order that they will be. */
typedef struct RfLookAhead
{
	Relation table;
	int io_limit; /* on the reads under way; 0 if nothing is to be asked for */
	int ios;
	bool has_read; /* since it was last cleared */
	uint32 first;
	uint32 end;
	struct RfAskedRow
	{
		ItemPointerData tid;
		bool started_io;
		Buffer buffer; /* a shared one that had the page, or InvalidBuffer */
	} rows[RF_LOOK_AHEAD];
} RfLookAhead;

extern void rf_look_ahead_init(RfLookAhead *ahead, Relation table);

static inline void
rf_look_ahead_clear(RfLookAhead *ahead)
{
	ahead->ios = 0;
	ahead->has_read = false;
	ahead->first = ahead->end = 0;
}

static inline int
rf_look_ahead_count(const RfLookAhead *ahead)
{
	return (int) (ahead->end - ahead->first);
}

static inline bool
rf_look_ahead_has_room(const RfLookAhead *ahead)
{
	return ahead->ios < ahead->io_limit && rf_look_ahead_count(ahead) < RF_LOOK_AHEAD;
}

/* There must be room.  The TID has been checked; NULL stands for a row that will not be fetched. */
extern void rf_look_ahead_ask(RfLookAhead *ahead, const ItemPointerData *tid);

/* The first row is about to be fetched. */
extern void rf_look_ahead_take(RfLookAhead *ahead);

#endif /* RF_PREFETCH_H */
