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
	const uint8 *bits;
	BlockNumber page; /* of the map, or InvalidBlockNumber */
	Buffer buffer;	  /* InvalidBuffer if the map has no such page */
} RfMapPin;

typedef struct RfMapReader
{
	Relation table;
	uint32 in_use; /* a bit for each pin */
	RfMapPin pins[RF_MAP_PINS];
} RfMapReader;

extern void rf_map_init(RfMapReader *map, Relation table);
extern void rf_map_pin(RfMapReader *map, BlockNumber block);

/* The reader can still be used afterwards. */
extern void rf_map_unpin(RfMapReader *map);

/*
 * visibilitymap_get_status takes no lock either, but a call for each row would cost as much
 * as the scan.
 */
static inline bool
rf_map_bit(const volatile uint8 *bits, BlockNumber offset)
{
	const int blocks_per_byte = BITS_PER_BYTE / BITS_PER_HEAPBLOCK;

	return (bits[offset / blocks_per_byte] >> (offset % blocks_per_byte * BITS_PER_HEAPBLOCK)) &
		   VISIBILITYMAP_ALL_VISIBLE;
}

/* "Yes" vouches for an entry's row only while its leaf is locked: see rf_output_all_visible. */
static inline bool
rf_map_all_visible(RfMapReader *map, BlockNumber block)
{
	BlockNumber page = block / RF_BLOCKS_PER_MAP_PAGE;
	const RfMapPin *pin = &map->pins[page % RF_MAP_PINS];

	if (unlikely(pin->page != page))
		rf_map_pin(map, block);
	return rf_map_bit(pin->bits, block % RF_BLOCKS_PER_MAP_PAGE);
}

/*
 * How many of some index entries, all for one page, lead to a row that an MVCC snapshot sees?  Says
 * in dead_to_all which can be marked.  Takes the predicate locks that fetching each row would.
 */
extern int rf_count_visible(Relation table, Snapshot snapshot, BlockNumber block,
							const OffsetNumber *offsets, int count, bool *dead_to_all);

#endif /* RF_VISIBILITY_H */
