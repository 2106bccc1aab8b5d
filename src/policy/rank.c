/*
 * rank.c
 *	  A merge sort without branches on the keys.
 *
 * Splits spend most of their time sorting a few hundred coordinates, and a quicksort of so few
 * spends most of its own on mispredicted comparisons.
 */
#include "postgres.h"

#include "policy/rank.h"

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

void
rf_rank(RfRanked *items, int count)
{
	RfRanked *scratch;

	if (count < 2)
		return;
	scratch = palloc(count * sizeof(RfRanked));
	memcpy(scratch, items, count * sizeof(RfRanked));
	sort_into(scratch, count, items);
	pfree(scratch);
}
