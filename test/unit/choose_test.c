/*
 * choose_test.c
 *	  The choose policies.
 */
#include "postgres.h"

#include "policy/choose.h"
#include "policy/split.h"
#include "sample.h"
#include "tap.h"

#define choice(choose, boxes, are_leaves, x, y)                                                    \
	choose(&(RfChildren){lengthof(boxes), are_leaves, boxes, NULL, NULL}, &(RfRect) POINT(x, y))

static void
test_guttman(void)
{
	static const RfRect apart[] = {RECT(0, 0, 10, 10), RECT(14, 0, 15, 1)};
	static const RfRect nested[] = {RECT(0, 0, 9, 9), RECT(2, 2, 5, 5), RECT(1, 1, 7, 7)};
	static const RfRect flat[] = {RECT(0, 0, 1, 0), RECT(8, 0, 9, 0), RECT(4, 0, 6, 0)};
	static const RfRect same[] = {RECT(0, 0, 1, 1), RECT(0, 0, 1, 1), RECT(0, 0, 1, 1)};
	static const uint8 loads[] = {200, 100, 150};

	expect(choice(rf_choose_guttman, apart, true, 11, 1) == 1);
	expect(choice(rf_choose_guttman, apart, true, 10.25, 1) == 0);
	expect(choice(rf_choose_guttman, nested, true, 3, 3) == 1);
	expect(choice(rf_choose_guttman, flat, true, 3, 0) == 2);
	expect(rf_choose_guttman(&(RfChildren){3, true, same, NULL, loads}, &same[0]) == 1);
	tap_test("guttman: least enlargement, then size; margin if there is no area; then load");
}

static void
test_rstar(void)
{
	/* For (5, 0) the first grows by 3, across the second; the third by 8, across nothing. */
	static const RfRect barred[] = {RECT(0, 0, 2, 1), RECT(3, -9, 4, 9), RECT(7, -2, 9, 2)};

	expect(choice(rf_choose_guttman, barred, true, 5, 0) == 0);
	expect(choice(rf_choose_rstar, barred, true, 5, 0) == 2);
	expect(choice(rf_choose_rstar, barred, false, 5, 0) == 0);
	expect(choice(rf_choose_rstar, barred, true, 2.5, 0) == 0);
	tap_test("rstar: least overlap enlargement, but only among leaves");
}

static double
overlap_with_siblings(const RfRect *boxes, int count, int child, const RfRect *box)
{
	double sum = 0;

	for (int i = 0; i < count; i++)
		if (i != child)
			sum += rf_rect_overlap(box, &boxes[i]);
	return sum;
}

/* On a grid the textbook's formulas are exact, and four children are all candidates. */
static void
test_against_definitions(void)
{
	for (int round = 0; round < 3000; round++)
	{
		const RfRect *boxes = sample_rects(SAMPLE_GRID, 4);
		const RfRect *key = sample_rects(SAMPLE_GRID, 1);
		RfChildren children = {4, true, boxes, NULL, NULL};
		int guttman = rf_choose_guttman(&children, key);
		int rstar = rf_choose_rstar(&children, key);
		double area[4];
		double overlap[4];

		for (int i = 0; i < 4; i++)
		{
			RfRect grown = rf_rect_union(&boxes[i], key);

			area[i] = rf_rect_size(&grown).area - rf_rect_size(&boxes[i]).area;
			overlap[i] = overlap_with_siblings(boxes, 4, i, &grown) -
						 overlap_with_siblings(boxes, 4, i, &boxes[i]);
		}
		for (int i = 0; i < 4; i++)
		{
			expect(area[guttman] <= area[i]);
			expect(overlap[rstar] < overlap[i] ||
				   (overlap[rstar] == overlap[i] && area[rstar] <= area[i]));
		}
	}
	tap_test("both agree with the papers' formulas");
}

static void
test_awkward(RfChooseFn choose, const char *name)
{
	static const RfRect outlier[] = {RECT(50, 50, 1e30, 1e30), RECT(0, 0, 9, 9)};
	static const RfRect corners[] = {RECT(0, 0, 1, 1), RECT(7, 7, 9, 9), RECT(0, 7, 2, 9)};
	static const RfRect strips[] = {RECT(-INFINITY, 0, INFINITY, 1),
									RECT(-INFINITY, 8, INFINITY, 9)};
	static const RfRect emptied[] = {RECT(0, 0, 1, 1),
									 RECT(INFINITY, INFINITY, -INFINITY, -INFINITY)};

	expect(choice(choose, outlier, true, 10, 10) == 1);
	expect(choice(choose, corners, true, 1e30, 1e30) == 1);
	expect(choice(choose, corners, false, -1e30, 1e30) == 2);
	expect(choice(choose, strips, true, 0, 2) == 0);
	expect(choice(choose, strips, true, 0, 7) == 1);
	expect(choice(choose, emptied, true, 5, 5) == 1);
	tap_test("%s sees past outliers and infinities, and refills an empty child", name);

	for (SampleKind kind = 0; kind < SAMPLE_KINDS; kind++)
	{
		for (int count = 1; count <= 192; count++)
		{
			RfChildren children = {count, count % 4 != 0, sample_rects(kind, count), NULL,
								   palloc0(count)};
			int chosen = choose(&children, sample_rects(sample_int(0, SAMPLE_KINDS - 1), 1));

			expect(chosen >= 0 && chosen < count);
		}
	}
	tap_test("%s names a child whatever the input", name);
}

int
main(void)
{
	if (IN_PLANE)
	{
		test_guttman();
		test_rstar();
	}
	test_against_definitions();
	test_awkward(rf_choose_guttman, "guttman");
	test_awkward(rf_choose_rstar, "rstar");
	return tap_done();
}
