/*
 * rect_test.c
 *	  Rectangles, ranges and measures, against their meaning as sets of points on a grid.
 */
#include "postgres.h"

#include "geom/measure.h"
#include "sample.h"
#include "tap.h"

/* SAMPLE_GRID's coordinates run from 0 to 6. */
#define GRID 7

static uint64
points_of(const RfRect *rect)
{
	uint64 points = 0;

	for (int x = 0; x < GRID; x++)
		for (int y = 0; y < GRID; y++)
			if (rect->lo[0] <= x && x <= rect->hi[0] && rect->lo[1] <= y && y <= rect->hi[1])
				points |= UINT64CONST(1) << (x * GRID + y);
	return points;
}

static void
test_relations(void)
{
	for (int round = 0; round < 5000; round++)
	{
		const RfRect *a = sample_rects(SAMPLE_GRID, 2);
		const RfRect *b = a + 1;
		RfRect both = rf_rect_union(a, b);
		RfRect common = *a;

		rf_rect_clip(&common, b);
		expect(rf_rect_equal(a, b) == (points_of(a) == points_of(b)));
		expect(rf_rect_covers(a, b) == ((points_of(b) & ~points_of(a)) == 0));
		expect(rf_rect_meets(a, b) == ((points_of(a) & points_of(b)) != 0));
		expect(points_of(&common) == (points_of(a) & points_of(b)));
		expect(rf_rect_is_regular(&common) == rf_rect_meets(a, b));
		expect(rf_rect_covers(&both, a) && rf_rect_covers(&both, b));
		expect(rf_rect_enlargement(a, b).area == rf_rect_size(&both).area - rf_rect_size(a).area);
		expect(rf_rect_enlargement(a, b).margin ==
			   rf_rect_size(&both).margin - rf_rect_size(a).margin);
	}
	tap_test("relations and enlargement on a grid");
}

static void
test_extremes(void)
{
	RfRect everything = rf_rect_everything();
	RfRect empty = rf_rect_empty();
	const RfRect *rects = sample_rects(SAMPLE_EXTREME, 1000);

	expect(!rf_rect_is_regular(&empty) && !rf_rect_is_regular(&(RfRect) RECT(0, NAN, 1, 1)));
	expect(rf_rect_centre(&everything, 0) == 0);
	for (int i = 0; i < 1000; i++)
	{
		RfRect extended = rf_rect_union(&rects[i], &empty);

		expect(rf_rect_equal(&extended, &rects[i]));
		expect(rf_rect_covers(&everything, &rects[i]) && rf_rect_covers(&rects[i], &empty));
		expect(!isnan(rf_rect_centre(&rects[i], 0)));
	}
	tap_test("the empty rectangle and the whole plane");

	rects = sample_rects(SAMPLE_DAMAGED, 5000);
	for (int i = 1; i < 5000; i++)
	{
		RfRect a = rf_rect_finite(&rects[i - 1]);
		RfRect b = rf_rect_finite(&rects[i]);

		expect(isfinite(rf_rect_size(&a).area * 1e6) && rf_rect_size(&a).area >= 0);
		expect(isfinite(rf_rect_enlargement(&a, &b).area * 1e6));
		expect(isfinite(rf_rect_overlap(&a, &b)) && rf_rect_overlap(&a, &b) >= 0);
	}
	expect(rf_rect_enlargement(&(RfRect) RECT(1, 0, 1e30, 2), &(RfRect) POINT(0, 1)).area == 2);
	tap_test("measures are finite, and an outlier does not round an enlargement away");
}

static bool
is_within(const RfRect *rect, const RfRanges *ranges)
{
	bool within = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		within &= ranges->min.lo[axis] <= rect->lo[axis] &&
				  rect->lo[axis] <= ranges->max.lo[axis] &&
				  ranges->min.hi[axis] <= rect->hi[axis] && rect->hi[axis] <= ranges->max.hi[axis];
	return within;
}

static RfRanges
random_ranges(void)
{
	RfRanges ranges;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		ranges.min.lo[axis] = sample_int(0, 3);
		ranges.min.hi[axis] = sample_int(0, 3);
		ranges.max.lo[axis] = sample_int(2, 6);
		ranges.max.hi[axis] = sample_int(2, 6);
	}
	return ranges;
}

static void
test_ranges(void)
{
	RfRanges all = rf_ranges_all();
	RfRanges none = rf_ranges_none();

	expect(rf_ranges_satisfiable(&all) && !rf_ranges_satisfiable(&none));
	for (int round = 0; round < 300; round++)
	{
		RfRanges a = random_ranges();
		RfRanges b = random_ranges();
		RfRanges both = a;
		RfRect window = rf_ranges_window(&a);
		bool satisfied = false;

		rf_ranges_intersect(&both, &b);
		for (int i = 0; i < GRID * GRID * GRID * GRID; i++)
		{
			int corners[4] = {i % GRID, i / GRID % GRID, i / GRID / GRID % GRID,
							  i / GRID / GRID / GRID};
			RfRect rect = RECT(corners[0], corners[1], corners[2], corners[3]);

			if (!rf_rect_is_regular(&rect))
				continue;
			satisfied |= is_within(&rect, &both);
			expect(is_within(&rect, &both) == (is_within(&rect, &a) && is_within(&rect, &b)));
			expect(!is_within(&rect, &a) || rf_rect_meets(&rect, &window));
		}
		expect(rf_ranges_satisfiable(&both) == satisfied);
	}
	tap_test("ranges: conjunction, satisfiability and the window");
}

int
main(void)
{
	test_relations();
	test_extremes();
	test_ranges();
	return tap_done();
}
