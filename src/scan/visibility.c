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

RfMapReader *
rf_map_create(Relation table)
{
	RfMapReader *map = palloc(sizeof(RfMapReader));

	map->table = table;
	map->in_use = map->newest = 0;
	for (int i = 0; i < RF_MAP_PINS; i++)
		map->pins[i] = (RfMapPin){.page = InvalidBlockNumber, .buffer = InvalidBuffer};
	return map;
}

void
rf_map_pin(RfMapReader *map, BlockNumber block)
{
	BlockNumber page = rf_map_page_of(block);
	RfMapPin *pin = &map->pins[page % RF_MAP_PINS];

	(void) visibilitymap_get_status(map->table, block, &pin->buffer);
	pin->page = page;
	pin->bits = pin->buffer == InvalidBuffer
					? none_visible
					: (const uint8 *) PageGetContents(BufferGetPage(pin->buffer));
	map->newest = 1U << (page % RF_MAP_PINS);
	map->in_use |= map->newest;
}

/* This is most of a count's time.  Inlined into a scan, the loop would run out of registers. */
uint32
rf_map_select_visible(RfMapReader *map, const char *tids, size_t stride, uint32 wanted)
{
	for (uint32 left = wanted; left != 0; left &= left - 1)
	{
		unsigned i = pg_rightmost_one_pos32(left);
		BlockIdData id;

		memcpy(&id, tids + i * stride, sizeof(id));
		if (unlikely(!rf_map_all_visible(map, BlockIdGetBlockNumber(&id))))
			wanted &= ~(1U << i);
	}
	return wanted;
}

static void
unpin_all_but(RfMapReader *map, uint32 kept)
{
	for (uint32 pins = map->in_use & ~kept; pins != 0; pins &= pins - 1)
	{
		RfMapPin *pin = &map->pins[pg_rightmost_one_pos32(pins)];

		if (pin->buffer != InvalidBuffer)
			ReleaseBuffer(pin->buffer);
		*pin = (RfMapPin){.page = InvalidBlockNumber, .buffer = InvalidBuffer};
	}
	map->in_use &= kept;
}

void
rf_map_unpin(RfMapReader *map)
{
	unpin_all_but(map, 0);
}

void
rf_map_unpin_older(RfMapReader *map)
{
	unpin_all_but(map, map->newest);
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
