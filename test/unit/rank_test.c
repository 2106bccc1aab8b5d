/*
 * rank_test.c
 *	  Sorting by a key.
 */
#include "postgres.h"

#include "policy/rank.h"
#include "sample.h"
#include "tap.h"

static int
compare_items(const void *a, const void *b)
{
	const RfRanked *first = a;
	const RfRanked *second = b;

	if (first->key != second->key)
		return first->key < second->key ? -1 : 1;
	return first->index - second->index;
}

int
main(void)
{
	for (int count = 0; count < 500; count++)
	{
		RfRanked *items = palloc(count * sizeof(RfRanked));
		RfRanked *expected = palloc(count * sizeof(RfRanked));
		RfRanked least[5];
		int nleast = 0;

		for (int i = 0; i < count; i++)
		{
			items[i] = (RfRanked){count % 3 == 0 ? sample_extreme() : sample_int(0, count), i};

			/* One far key crowds all others into a few places. */
			if (count % 4 == 0 && i == count / 2)
				items[i].key = count % 8 == 0 ? 1e6 : 1e12;
			expected[i] = items[i];
			nleast = rf_rank_offer(least, nleast, lengthof(least), items[i]);
		}
		qsort(expected, count, sizeof(RfRanked), compare_items);
		rf_rank(items, count);
		for (int i = 0; i < count; i++)
			expect(items[i].index == expected[i].index);
		expect(nleast == Min(count, 5));
		for (int i = 0; i < nleast; i++)
			expect(least[i].index == expected[i].index);
	}
	tap_test("ranking and keeping the least agree with a stable sort");
	return tap_done();
}
