/*
 * curve_test.c
 *	  The Hilbert and Z-order curves.
 */
#include "postgres.h"

#include <float.h>

#include "geom/curve.h"
#include "sample.h"
#include "tap.h"

typedef RfCurveValue (*CurveFn)(const RfRect *rect, uint64 tiebreak);

typedef struct Cell
{
	int x;
	int y;
	RfCurveValue value;
} Cell;

static RfCurveValue
hilbert_at(double x, double y)
{
	return rf_hilbert_value(&(RfRect) POINT(x, y), 0);
}

static int
compare_values(RfCurveValue a, RfCurveValue b)
{
	return rf_curve_precedes(&b, &a) - rf_curve_precedes(&a, &b);
}

static int
compare_cells(const void *a, const void *b)
{
	return compare_values(((const Cell *) a)->value, ((const Cell *) b)->value);
}

/* The side by side cells of the given size from (corner, corner) up, in the curve's order. */
static const Cell *
walk(CurveFn curve, double corner, double size, int side)
{
	Cell *cells = palloc(side * side * sizeof(Cell));

	for (int i = 0; i < side * side; i++)
	{
		int x = i % side;
		int y = i / side;
		RfRect centre = POINT(corner + (x + 0.5) * size, corner + (y + 0.5) * size);

		cells[i] = (Cell){x, y, curve(&centre, 0)};
	}
	qsort(cells, side * side, sizeof(Cell), compare_cells);
	return cells;
}

static int
count_jumps(const Cell *cells, int count)
{
	int jumps = 0;

	for (int i = 1; i < count; i++)
		jumps += abs(cells[i].x - cells[i - 1].x) + abs(cells[i].y - cells[i - 1].y) != 1;
	return jumps;
}

static void
test_textbook_orders(void)
{
	static const int hilbert[4][4] = {{0, 1, 14, 15}, {3, 2, 13, 12}, {4, 7, 8, 11}, {5, 6, 9, 10}};
	const Cell *cells = walk(rf_hilbert_value, 0, 1, 4);

	for (int i = 0; i < 16; i++)
		expect(hilbert[cells[i].y][cells[i].x] == i);
	tap_test("the Hilbert curve of order 2");

	cells = walk(rf_zorder_value, 0, 1, 4);
	expect(cells[6].x == 1 && cells[6].y == 2);
	cells = walk(rf_zorder_value, 0, 1, 64);
	for (int i = 0; i < 64 * 64; i++)
		for (int bit = 0; bit < 6; bit++)
			expect(((i >> 2 * bit) & 3) ==
				   2 * ((cells[i].x >> bit) & 1) + ((cells[i].y >> bit) & 1));
	tap_test("Z-order interleaves bits, and cell x = 01, y = 10 has value 6");
}

static void
test_continuity(void)
{
	static const int exponents[] = {-1070, -1026, -1023, -301, -1, 0, 1, 30, 1017, 1018};

	for (size_t i = 0; i < lengthof(exponents); i++)
		expect(count_jumps(walk(rf_hilbert_value, 0, ldexp(1, exponents[i]), 64), 64 * 64) == 0);
	tap_test("the Hilbert curve steps from cell to cell at every scale");

	for (int exponent = -20; exponent < 24; exponent++)
	{
		double size = ldexp(1, exponent);

		expect(count_jumps(walk(rf_hilbert_value, 0x1.8p30, size, 32), 32 * 32) == 0);
		expect(count_jumps(walk(rf_hilbert_value, -0x1.8p30, size, 32), 32 * 32) == 0);
	}
	tap_test("and does so far from the origin, down to the last bits");

	/* The curve leaves any square around the origin only once, between quadrants 1 and 2. */
	expect(count_jumps(walk(rf_hilbert_value, -0x1p1023, 0x1p1018, 64), 64 * 64) == 1);
	expect(compare_values(hilbert_at(DBL_MAX, 1), hilbert_at(DBL_MAX, -1)) < 0);
	expect(hilbert_at(DBL_MAX, 1).high >> 62 == 1 && hilbert_at(DBL_MAX, -1).high >> 62 == 2);
	for (int i = 0; i < 1000; i++)
	{
		double x = sample_double(0, 0x1.fp1023);
		double y = sample_double(0, DBL_MAX);

		expect(compare_values(hilbert_at(x, y), hilbert_at(DBL_MAX, 1)) < 0);
		expect(compare_values(hilbert_at(x, -y), hilbert_at(DBL_MAX, -1)) > 0);
	}
	tap_test("quadrants join at the origin and at the end of the x axis");
}

static void
test_special_values(void)
{
	RfRect everything = rf_rect_everything();
	RfRect box = RECT(1, 2, 5, 10);
	RfRect damaged = RECT(NAN, 0, 1, NAN);

	expect(compare_values(hilbert_at(-0.0, -0.0), hilbert_at(0, 0)) == 0);
	expect(compare_values(hilbert_at(INFINITY, -INFINITY), hilbert_at(DBL_MAX, -DBL_MAX)) == 0);
	expect(compare_values(rf_hilbert_value(&everything, 0), hilbert_at(0, 0)) == 0);
	expect(compare_values(rf_hilbert_value(&damaged, 0), hilbert_at(0, 0)) == 0);
	expect(compare_values(rf_hilbert_value(&box, 0), hilbert_at(3, 6)) == 0);
	expect(compare_values(rf_hilbert_value(&box, 1), rf_hilbert_value(&box, 2)) < 0);
	expect(compare_values(hilbert_at(1.7e9, 1.7e9), hilbert_at(nextafter(1.7e9, 0), 1.7e9)) != 0);
	tap_test("centres, zeros, infinities and tiebreaks");
}

/* Indexes on disk hold these, so they must never change. */
static void
test_format(void)
{
	/* Quadrant 1, the square of side 2 with exponent 1023, its third quarter, then all zeros. */
	expect(hilbert_at(1, 1).high ==
		   (UINT64CONST(1) << 62 | UINT64CONST(1023) << 50 | UINT64CONST(2) << 48));
	expect(hilbert_at(1, 1).low == 0);
	expect(hilbert_at(-1, 1).high == (~hilbert_at(1, 1).high & ((UINT64CONST(1) << 62) - 1)));
	expect(hilbert_at(-1, 1).low == PG_UINT64_MAX);
	expect(hilbert_at(-1, -1).high >> 62 == 3);
	tap_test("the layout of a stored value");
}

int
main(void)
{
	test_textbook_orders();
	test_continuity();
	test_special_values();
	test_format();
	return tap_done();
}
