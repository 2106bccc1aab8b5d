/*
 * dead_rows.h
 *	  Tells whether the server wants a row's entries removed.
 */
#ifndef RF_DEAD_ROWS_H
#define RF_DEAD_ROWS_H

#include "access/genam.h"

#include "storage/index.h"

typedef struct RfDeadRows
{
	IndexBulkDeleteCallback ask;
	void *ask_state;

	/* The answers for the first offsets of each of the table's blocks, a bit for each. */
	BlockNumber nblocks;
	uint32 noffsets;
	uint8 *bits;
} RfDeadRows;

/* Allocates in the current memory context.  Hold no page lock. */
extern void rf_dead_rows_init(RfDeadRows *dead, const RfIndex *index, IndexBulkDeleteCallback ask,
							  void *ask_state);

/* The TID may come from a damaged page. */
static inline bool
rf_row_is_dead(const RfDeadRows *dead, ItemPointerData tid)
{
	BlockNumber block = ItemPointerGetBlockNumberNoCheck(&tid);
	uint32 position = (uint32) ItemPointerGetOffsetNumberNoCheck(&tid) - FirstOffsetNumber;
	uint64 bit = (uint64) block * dead->noffsets + position;

	if (position < dead->noffsets && block < dead->nblocks)
		return dead->bits[bit / BITS_PER_BYTE] >> bit % BITS_PER_BYTE & 1;
	return ItemPointerIsValid(&tid) && dead->ask(&tid, dead->ask_state);
}

#endif /* RF_DEAD_ROWS_H */
