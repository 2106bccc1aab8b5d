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
	int place[RF_DIMS];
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

static int
cells_in(int side)
{
	return (int) pow(side, RF_DIMS);
}

/* A cube of cells of the given size, from corner up on each axis, in the curve's order. */
static const Cell *
walk(CurveFn curve, double corner, double size, int side)
{
	int count = cells_in(side);
	Cell *cells = palloc(count * sizeof(Cell));

	for (int i = 0; i < count; i++)
	{
		RfRect centre;

		for (int axis = 0, rest = i; axis < RF_DIMS; axis++, rest /= side)
		{
			cells[i].place[axis] = rest % side;
			centre.lo[axis] = centre.hi[axis] = corner + (rest % side + 0.5) * size;
		}
		cells[i].value = curve(&centre, 0);
	}
	qsort(cells, count, sizeof(Cell), compare_cells);
	return cells;
}

/* The steps of the Hilbert curve that do not lead to a cell across a face. */
static int
count_jumps(double corner, double size, int side)
{
	const Cell *cells = walk(rf_hilbert_value, corner, size, side);
	int jumps = 0;

	for (int i = cells_in(side) - 1; i > 0; i--)
	{
		int length = 0;

		for (int axis = 0; axis < RF_DIMS; axis++)
			length += abs(cells[i].place[axis] - cells[i - 1].place[axis]);
		jumps += length != 1 || compare_values(cells[i].value, cells[i - 1].value) == 0;
	}
	return jumps;
}

static void
test_textbook_orders(void)
{
	static const int hilbert[4][4] = {{0, 1, 14, 15}, {3, 2, 13, 12}, {4, 7, 8, 11}, {5, 6, 9, 10}};
	const Cell *cells = walk(rf_hilbert_value, 0, 1, 4);

	for (int i = 0; i < 16; i++)
		expect(hilbert[cells[i].place[1]][cells[i].place[0]] == i);
	tap_test("the Hilbert curve of order 2");

	cells = walk(rf_zorder_value, 0, 1, 4);
	expect(cells[6].place[0] == 1 && cells[6].place[1] == 2);
	cells = walk(rf_zorder_value, 0, 1, 64);
	for (int i = 0; i < 64 * 64; i++)
		for (int bit = 0; bit < 6; bit++)
			expect(((i >> 2 * bit) & 3) ==
				   2 * ((cells[i].place[0] >> bit) & 1) + ((cells[i].place[1] >> bit) & 1));
	tap_test("Z-order interleaves bits, and cell x = 01, y = 10 has value 6");
}

static void
test_continuity(void)
{
	static const int exponents[] = {-1070, -1026, -1023, -301, -1, 0, 1, 30, 1017, 1018};

	for (size_t i = 0; i < lengthof(exponents); i++)
		expect(count_jumps(0, ldexp(1, exponents[i]), 64) == 0);
	tap_test("the Hilbert curve steps from cell to cell at every scale");

	for (int exponent = -20; exponent < 24; exponent++)
	{
		double size = ldexp(1, exponent);

		expect(count_jumps(0x1.8p30, size, 32) == 0);
		expect(count_jumps(-0x1.8p30, size, 32) == 0);
	}
	tap_test("and does so far from the origin, down to the last bits");

	/* The curve leaves any square around the origin only once, between quadrants 1 and 2. */
	expect(count_jumps(-0x1p1023, 0x1p1018, 64) == 1);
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
	expect(!IN_PLANE ||
		   compare_values(hilbert_at(1.7e9, 1.7e9), hilbert_at(nextafter(1.7e9, 0), 1.7e9)) != 0);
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

/*
 * On more axes a curve is continuous within each cube that lies in one power-of-two shell about the
 * origin.  Scales put the bulk of an index's rows in such a cube.
 */
static void
test_many_axes(void)
{
	const int side = RF_DIMS <= 4 ? 16 : 4;
	const int nlevels = (116 - RF_DIMS) / RF_DIMS;
	const Cell *cells = walk(rf_zorder_value, 4, 1, 4);

	for (int i = 0; i < cells_in(4); i++)
		for (int bit = 0; bit < 2 * RF_DIMS; bit++)
			expect((i >> bit & 1) ==
				   (cells[i].place[RF_DIMS - 1 - bit % RF_DIMS] >> bit / RF_DIMS & 1));
	tap_test("Z-order interleaves the bits of all axes");

	expect(count_jumps(2, 1.0 / side, side) == 0);
	expect(count_jumps(-0x1p1001, 0x1p1000 / side, side) == 0);
	tap_test("the Hilbert curve steps from cell to cell");

	/* Smaller and smaller cubes round a point, whose bits turn the curve this way and that. */
	for (int level = 1; level < nlevels; level++)
	{
		double size = ldexp(1, -level - 1);

		expect(count_jumps(floor(M_SQRT1_2 / (2 * size)) * 2 * size, size, 2) == 0);
		expect(count_jumps(ldexp(0.5, -900), ldexp(size, -900), 2) == 0);
	}
	tap_test("and does so at each of its %d levels", nlevels);
}

/* The orthant, the exponent of the cube of side 2, and the first digit, which is 1010... */
static void
test_wide_format(void)
{
	RfRect ones = rf_rect_filled(1, 1);
	RfRect last_negated = ones;
	RfCurveValue value = rf_hilbert_value(&ones, 0);
	int digit_shift = (116 - RF_DIMS) / RF_DIMS * RF_DIMS - RF_DIMS - 64;

	last_negated.lo[RF_DIMS - 1] = last_negated.hi[RF_DIMS - 1] = -1;
	expect(value.high >> digit_shift == (1022U << RF_DIMS | 0xAA >> (8 - RF_DIMS)));
	expect(rf_hilbert_value(&last_negated, 0).high ==
		   (value.high | UINT64CONST(1) << (digit_shift + RF_DIMS + 12)));
	tap_test("the layout of a stored value");
}

int
main(void)
{
	if (IN_PLANE)
	{
		test_textbook_orders();
		test_continuity();
		test_format();
	}
	else
	{
		test_many_axes();
		test_wide_format();
	}
	test_special_values();
	return tap_done();
}
