/*
 * pin.h
 *	  Pins the lower pages of a tree with as few waits for memory as can be.
 *
 * In a large index a probe spends most of its time on a chain of cache misses for each page: in the
 * buffer table, the buffer's descriptor, the page's header and its keys.  A backend therefore
 * remembers which buffer a block was last in.  That skips the table, and lets the processor fetch
 * descriptor and header together.  A wrong guess costs little, since the server checks it.
 */
#ifndef RF_PIN_H
#define RF_PIN_H

#include "storage/index.h"

#ifdef __GNUC__
#define rf_prefetch(address) __builtin_prefetch(address)
#else
#define rf_prefetch(address) ((void) 0)
#endif

#define RF_CACHE_LINE 64

static inline void
rf_prefetch_bytes(const char *start, size_t length)
{
	for (size_t offset = 0; offset < length; offset += RF_CACHE_LINE)
		rf_prefetch(start + offset);
}

/* As rf_pin_page, for a node that should be at this level. */
extern Buffer rf_pin_node(RfIndex *index, BlockNumber block, int level, BlockNumber source);

/* Has the processor start on a node that will be pinned soon.  Any block number will do. */
extern void rf_prefetch_node(const RfIndex *index, BlockNumber block);

#endif /* RF_PIN_H */
