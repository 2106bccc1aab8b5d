/*
 * pin.c
 *	  This backend's guesses of which buffer holds a block.
 */
#include "postgres.h"

#include "pgstat.h"

#include "compat.h"
#include "storage/pin.h"
#include "testing.h"

#if RF_INTERNALS_PROVEN
#include "storage/buf_internals.h"
#endif

/* The header and summary of a leaf of points, which are the longest. */
#define HEAD_BYTES (7 * RF_CACHE_LINE)

static inline void
prefetch_page(const char *page)
{
	rf_prefetch_bytes(page, HEAD_BYTES);

	/* The keys are in another memory page, whose address takes as long to look up. */
	rf_prefetch(page + BLCKSZ - 1);
}

static inline Buffer
pin_plainly(RfIndex *index, BlockNumber block, BlockNumber source)
{
	Buffer buffer = rf_pin_page(index, block, source);

	prefetch_page(BufferGetPage(buffer));
	return buffer;
}

#if RF_INTERNALS_PROVEN

/* A megabyte, of which only the parts in use take memory.  Covers 2 GB of indexes. */
#define NGUESSES (1U << 18)

/*
 * ReadRecentBuffer does not count as a use of the buffer.  So one that the clock
 * sweep has worn down below this is pinned the ordinary way, which does.
 */
#define SAFE_USAGE_COUNT 2

static Buffer guesses[NGUESSES];

static inline Buffer *
guess_for(const RfIndex *index, BlockNumber block)
{
	return &guesses[(RelationGetRelid(index->rel) * 0x9E3779B1U + block) % NGUESSES];
}

static inline void
prefetch_guess(Buffer guess)
{
	Assert(guess > InvalidBuffer && guess <= NBuffers);
	rf_prefetch(GetBufferDescriptor(guess - 1));
	prefetch_page(BufferBlocks + (Size) (guess - 1) * BLCKSZ);
}

static inline bool
pin_guess(Relation rel, BlockNumber block, Buffer guess)
{
	uint32 state;

	rf_test_pause("pin_by_guess");
	prefetch_guess(guess);
	state = pg_atomic_read_u32(&GetBufferDescriptor(guess - 1)->state);
	if (BUF_STATE_GET_USAGECOUNT(state) < SAFE_USAGE_COUNT ||
		!ReadRecentBuffer(*rf_relation_locator(rel), MAIN_FORKNUM, block, guess))
		return false;
	pgstat_count_buffer_read(rel);
	pgstat_count_buffer_hit(rel);
	return true;
}

#endif /* RF_INTERNALS_PROVEN */

void
rf_prefetch_node(const RfIndex *index, BlockNumber block)
{
#if RF_INTERNALS_PROVEN
	Buffer guess = *guess_for(index, block);

	if (guess != InvalidBuffer)
		prefetch_guess(guess);
#endif
}

Buffer
rf_pin_node(RfIndex *index, BlockNumber block, int level, BlockNumber source)
{
	/* ReadRecentBuffer takes a spinlock, which must not be one that every backend wants. */
	if (level > 1 || block == RF_META_BLOCK || index->strategy != NULL ||
		RelationUsesLocalBuffers(index->rel))
		return rf_pin_page(index, block, source);

#if RF_INTERNALS_PROVEN
	if (!rf_test_broken(RF_BREAK_INTERNALS))
	{
		Buffer *guess = guess_for(index, block);

		if (*guess == InvalidBuffer || !pin_guess(index->rel, block, *guess))
			*guess = pin_plainly(index, block, source);
		return *guess;
	}
#endif
	return pin_plainly(index, block, source);
}
