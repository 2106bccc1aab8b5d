/*
 * rank.c
 *	  A stable sort without branches on the keys.
 *
 * Splits spend most of their time sorting a few hundred coordinates, and a quicksort of so few
 * spends most of its own on mispredicted comparisons.  Keys that are spread out are sorted by their
 * place in their range, and any others are merged.
 */
#include "postgres.h"

#include <math.h>

#include "policy/rank.h"

/* Fewer items than this do not repay the counting. */
#define FEWEST_BY_PLACE 48

/* Merges from both ends at once, which gives the processor two chains of work to overlap. */
static inline void
merge_halves(const RfRanked *from, int count, RfRanked *to)
{
	ptrdiff_t half = count / 2;
	ptrdiff_t left = 0;
	ptrdiff_t right = half;
	ptrdiff_t left_last = half - 1;
	ptrdiff_t right_last = count - 1;

	for (ptrdiff_t i = 0; i < half; i++)
	{
		ptrdiff_t right_leads = from[right].key < from[left].key;
		ptrdiff_t left_trails = from[right_last].key < from[left_last].key;

		to[i] = from[left + ((right - left) & -right_leads)];
		right += right_leads;
		left += 1 - right_leads;

		to[count - 1 - i] = from[right_last + ((left_last - right_last) & -left_trails)];
		left_last -= left_trails;
		right_last -= 1 - left_trails;
	}
	if (count % 2 != 0)
		to[half] = from[left <= left_last ? left : right];
}

/* Both arrays hold the same items on entry. */
static void
sort_into(RfRanked *scratch, int count, RfRanked *sorted)
{
	int half = count / 2;

	if (half > 1)
		sort_into(sorted, half, scratch);
	if (count - half > 1)
		sort_into(sorted + half, count - half, scratch + half);
	merge_halves(scratch, count, sorted);
}

/* A counting sort on one byte of each item's place. */
static void
sort_by_digit(const RfRanked *from, int count, double least, double scale, int shift, RfRanked *to)
{
	uint32 starts[PG_UINT8_MAX + 1] = {0};
	uint32 total = 0;

	for (int i = 0; i < count; i++)
		starts[(uint8) ((int) ((from[i].key - least) * scale) >> shift)]++;
	for (int digit = 0; digit <= PG_UINT8_MAX; digit++)
	{
		uint32 size = starts[digit];

		starts[digit] = total;
		total += size;
	}
	for (int i = 0; i < count; i++)
		to[starts[(uint8) ((int) ((from[i].key - least) * scale) >> shift)]++] = from[i];
}

/* An insertion sort, for the few items that share a place.  Gives up if they are many. */
static bool
finish_sorting(RfRanked *items, int count)
{
	int moves_left = 2 * count;

	for (int i = 1; i < count && moves_left > 0; i++)
	{
		RfRanked item = items[i];
		int hole = i;

		for (; hole > 0 && item.key < items[hole - 1].key; hole--)
			items[hole] = items[hole - 1];
		items[hole] = item;
		moves_left -= i - hole;
	}
	return moves_left > 0;
}

/* If this returns false the items are not sorted, but equal ones are still in their order. */
static bool
sort_by_place(RfRanked *items, int count, RfRanked *scratch)
{
	double least = INFINITY;
	double most = -INFINITY;
	bool has_nan = false;
	double scale;

	for (int i = 0; i < count; i++)
	{
		least = Min(least, items[i].key);
		most = Max(most, items[i].key);
		has_nan |= isnan(items[i].key) != 0;
	}
	scale = PG_UINT16_MAX / (most - least);
	if (has_nan || !(scale > 0.0 && isfinite(scale)))
		return false;

	sort_by_digit(items, count, least, scale, 0, scratch);
	sort_by_digit(scratch, count, least, scale, BITS_PER_BYTE, items);
	return finish_sorting(items, count);
}

void
rf_rank(RfRanked *items, int count)
{
	RfRanked *scratch;

	if (count < 2)
		return;
	scratch = palloc(count * sizeof(RfRanked));
	if (count < FEWEST_BY_PLACE || !sort_by_place(items, count, scratch))
	{
		memcpy(scratch, items, count * sizeof(RfRanked));
		sort_into(scratch, count, items);
	}
	pfree(scratch);
}
