/*
 * visibility.h
 *	  Tells for many rows of a heap whether a snapshot sees them: by the map, or page by page.
 */
#ifndef RF_VISIBILITY_H
#define RF_VISIBILITY_H

#include "access/visibilitymap.h"
#include "utils/snapshot.h"

/* The format of the visibility map, which pg_upgrade keeps from changing. */
#define RF_BLOCKS_PER_MAP_PAGE                                                                     \
	((BlockNumber) (BLCKSZ - MAXALIGN(SizeOfPageHeaderData)) * (BITS_PER_BYTE / BITS_PER_HEAPBLOCK))

/* The rows of one leaf may lie anywhere in the table.  So many pages of the map cover 8 GB. */
#define RF_MAP_PINS 32

typedef struct RfMapPin
{
	const volatile uint8 *bits;
	BlockNumber page; /* of the map, or InvalidBlockNumber */
	Buffer buffer;	  /* InvalidBuffer if the map has no such page */
} RfMapPin;

typedef struct RfMapReader
{
	Relation table;
	uint32 in_use; /* a bit for each pin */
	uint32 newest; /* the bit of the pin that was taken last */
	RfMapPin pins[RF_MAP_PINS];
} RfMapReader;

StaticAssertDecl(RF_MAP_PINS <= 32, "each pin needs a bit");

extern RfMapReader *rf_map_create(Relation table);

/* Takes up the page of the map that covers this block of the table. */
extern void rf_map_pin(RfMapReader *map, BlockNumber block);

/* The reader can still be used after either. */
extern void rf_map_unpin(RfMapReader *map);
extern void rf_map_unpin_older(RfMapReader *map);

static inline bool
rf_map_has_several_pins(const RfMapReader *map)
{
	return (map->in_use & (map->in_use - 1)) != 0;
}

static inline BlockNumber
rf_map_page_of(BlockNumber block)
{
	return block / RF_BLOCKS_PER_MAP_PAGE;
}

/*
 * Reads a block's bit in place.  visibilitymap_get_status takes no lock either, but a call for each
 * row would cost as much as the scan.
 *
 * Ask while the entry's leaf is still locked.  VACUUM cannot mark a heap page all-visible while the
 * index has an entry for a dead row on it, so "yes" then vouches for the row for as long as the
 * snapshot lasts.  Later it would not.
 */
static inline bool
rf_map_all_visible(RfMapReader *map, BlockNumber block)
{
	const int blocks_per_byte = BITS_PER_BYTE / BITS_PER_HEAPBLOCK;
	BlockNumber page = rf_map_page_of(block);
	BlockNumber offset = block % RF_BLOCKS_PER_MAP_PAGE;
	const RfMapPin *pin = &map->pins[page % RF_MAP_PINS];

	if (unlikely(pin->page != page))
		rf_map_pin(map, block);
	return (pin->bits[offset / blocks_per_byte] >>
			(offset % blocks_per_byte * BITS_PER_HEAPBLOCK)) &
		   VISIBILITYMAP_ALL_VISIBLE;
}

/*
 * The same for TIDs that lie stride bytes apart, with a bit for each in wanted and in the result.
 */
extern uint32 rf_map_select_visible(RfMapReader *map, const char *tids, size_t stride,
									uint32 wanted);

/*
 * How many of some index entries, all for one page, lead to a row that an MVCC snapshot sees?  Says
 * in dead_to_all which can be marked.  Takes the predicate locks that fetching each row would.
 */
extern int rf_count_visible(Relation table, Snapshot snapshot, BlockNumber block,
							const OffsetNumber *offsets, int count, bool *dead_to_all);

#endif /* RF_VISIBILITY_H */
