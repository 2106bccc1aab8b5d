/*
 * killed.c
 *	  Collects dead rows, so that a leaf is locked and logged once for many.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "scan/killed.h"
#include "tree/dead.h"

#define FIRST_CAPACITY 16

/* Rows come in the order of the table, so it takes many before several share a leaf. */
#define MAX_CAPACITY 16384

static inline int
compare_numbers(uint64 a, uint64 b)
{
	return (a > b) - (a < b);
}

static int
compare_leaves(const RfLeafVersion *a, const RfLeafVersion *b)
{
	if (a->id.block != b->id.block)
		return compare_numbers(a->id.block, b->id.block);
	if (a->id.epoch != b->id.epoch)
		return compare_numbers(a->id.epoch, b->id.epoch);
	return compare_numbers(a->revision, b->revision);
}

static int
compare_items(const void *first, const void *second)
{
	const RfKilledItem *a = first;
	const RfKilledItem *b = second;
	int order = compare_leaves(&a->leaf, &b->leaf);

	return order != 0 ? order : compare_numbers(rf_tid_number(&a->tid), rf_tid_number(&b->tid));
}

void
rf_killed_mark(RfKilledItems *killed)
{
	int total = killed->count;

	Assert(rf_holds_no_lock());
	killed->count = 0;
	qsort(killed->items, total, sizeof(RfKilledItem), compare_items);
	for (int next = 0; next < total;)
	{
		const RfLeafVersion *leaf = &killed->items[next].leaf;
		ItemPointerData tids[RF_MAX_ENTRIES];
		int count = 0;

		CHECK_FOR_INTERRUPTS();
		while (next < total && count < RF_MAX_ENTRIES &&
			   compare_leaves(&killed->items[next].leaf, leaf) == 0)
			tids[count++] = killed->items[next++].tid;
		rf_mark_dead_entries(killed->index, leaf, tids, count);
	}
}

void
rf_killed_add(RfKilledItems *killed, const RfKilledItem *item)
{
	Assert(rf_holds_no_lock() && killed->count <= killed->capacity);
	if (killed->count == MAX_CAPACITY)
		rf_killed_mark(killed);
	else if (killed->items == NULL)
	{
		killed->items = MemoryContextAlloc(killed->context, sizeof(RfKilledItem) * FIRST_CAPACITY);
		killed->capacity = FIRST_CAPACITY;
	}
	else if (killed->count == killed->capacity)
	{
		killed->items = repalloc(killed->items, sizeof(RfKilledItem) * killed->capacity * 2);
		killed->capacity *= 2;
	}
	killed->items[killed->count++] = *item;
}
