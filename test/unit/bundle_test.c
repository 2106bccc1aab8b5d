/*
 * bundle_test.c
 *	  The arrangement of a node's entries in bundles.
 */
#include "postgres.h"

#include "policy/bundle.h"
#include "sample.h"
#include "tap.h"

static void
test_permutation(SampleKind kind)
{
	for (int count = 0; count <= RF_MAX_ENTRIES; count += 1 + count / 8)
	{
		RfRect *rects = sample_rects(kind, Max(count, 1));
		uint16 *order = palloc(sizeof(uint16) * Max(count, 1));
		int seen[RF_MAX_ENTRIES] = {0};

		rf_arrange_bundles(rects, sizeof(RfRect), count, sample_int(1, RF_MAX_BUNDLES), order);
		for (int i = 0; i < count; i++)
			expect(order[i] < count && seen[order[i]]++ == 0);
	}
	tap_test("the order is a permutation: %s", sample_name(kind));
}

/* A shuffled grid of 16 by 16 points must fall into squares of 4 by 4. */
static void
test_grid(double origin, double step, bool with_outlier)
{
	RfRect rects[256];
	uint16 order[256];
	int squares = 0;

	for (int i = 0; i < 256; i++)
	{
		int place = (i * 37 + 255) % 256;
		int row = place / 16;
		double x = origin + step * (place % 16);
		double y = origin + step * row;

		rects[i] = (RfRect) POINT(x, y);
	}
	if (with_outlier)
		rects[0] = (RfRect) POINT(1e30, 1e30);
	rf_arrange_bundles(rects, sizeof(RfRect), 256, 16, order);

	for (int bundle = 0; bundle < 16; bundle++)
	{
		RfRect box = rf_rect_empty();

		for (int lane = 0; lane < 16; lane++)
			rf_rect_extend(&box, &rects[order[bundle * 16 + lane]]);
		squares += box.hi[0] - box.lo[0] == 3 * step && box.hi[1] - box.lo[1] == 3 * step;
	}
	expect(with_outlier ? squares >= 12 : squares == 16);
	tap_test("a grid at %g with step %g%s falls into squares", origin, step,
			 with_outlier ? " and an outlier" : "");
}

int
main(void)
{
	for (int kind = 0; kind < SAMPLE_KINDS; kind++)
		test_permutation(kind);
	test_grid(-8, 1, false);
	test_grid(1.7e9, 1.0 / 1024, false);
	test_grid(5e6, 1, true);
	return tap_done();
}
