/*
 * visibility.c
 *	  Keeps pages of the visibility map pinned, and looks at many rows of a heap page at once.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "port/pg_bitutils.h"
#include "storage/bufmgr.h"

#include "scan/visibility.h"

/* Stands in for a page that the map does not have yet.  "No" is never wrong. */
static const uint8 none_visible[BLCKSZ];

void
rf_map_init(RfMapReader *map, Relation table)
{
	map->table = table;
	map->in_use = 0;
	for (int i = 0; i < RF_MAP_PINS; i++)
		map->pins[i] = (RfMapPin){.page = InvalidBlockNumber, .buffer = InvalidBuffer};
}

void
rf_map_pin(RfMapReader *map, BlockNumber block)
{
	BlockNumber page = block / RF_BLOCKS_PER_MAP_PAGE;
	RfMapPin *pin = &map->pins[page % RF_MAP_PINS];

	(void) visibilitymap_get_status(map->table, block, &pin->buffer);
	pin->page = page;
	pin->bits = pin->buffer == InvalidBuffer
					? none_visible
					: (const uint8 *) PageGetContents(BufferGetPage(pin->buffer));
	map->in_use |= 1U << (page % RF_MAP_PINS);
}

void
rf_map_unpin(RfMapReader *map)
{
	for (; map->in_use != 0; map->in_use &= map->in_use - 1)
	{
		RfMapPin *pin = &map->pins[pg_rightmost_one_pos32(map->in_use)];

		if (pin->buffer != InvalidBuffer)
			ReleaseBuffer(pin->buffer);
		*pin = (RfMapPin){.page = InvalidBlockNumber, .buffer = InvalidBuffer};
	}
}

int
rf_count_visible(Relation table, Snapshot snapshot, BlockNumber block, const OffsetNumber *offsets,
				 int count, bool *dead_to_all)
{
	Buffer buffer = ReadBuffer(table, block);
	int nvisible = 0;

	heap_page_prune_opt(table, buffer);
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	for (int i = 0; i < count; i++)
	{
		ItemPointerData tid;
		HeapTupleData tuple;

		ItemPointerSet(&tid, block, offsets[i]);
		nvisible +=
			heap_hot_search_buffer(&tid, table, buffer, snapshot, &tuple, &dead_to_all[i], true);
	}
	UnlockReleaseBuffer(buffer);
	return nvisible;
}
