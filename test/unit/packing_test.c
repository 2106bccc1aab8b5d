/*
 * packing_test.c
 *	  Selection among rows, and each packing against its definition.
 */
#include "postgres.h"

#include "policy/packing.h"
#include "sample.h"
#include "tap.h"

/* Each row's TID is its index among the rectangles. */
static RfPackRows
make_rows(const RfRect *rects, int count, const RfPacking *packing)
{
	RfPackRows rows = {NULL, count, 2 * RF_DIMS + 1 + RF_CURVE_WORDS, RF_DIMS, NULL};

	rows.words = palloc(sizeof(RfWord) * rows.width * count);
	for (int i = 0; i < count; i++)
	{
		RfCurveValue position = (packing->curve ? packing->curve : rf_hilbert_value)(&rects[i], 0);

		rf_pack_set_row(&rows, rf_pack_row(&rows, i), &rects[i], i, &position);
	}
	return rows;
}

static int
tid_at(const RfPackRows *rows, int i)
{
	return (int) rf_pack_row(rows, i)[rf_pack_tid_word(rows)].number;
}

/* The order of a sort key, worked out from the rectangles and not from the rows. */
static bool
rect_precedes(const RfRect *rects, int a, int b, RfSortKey key)
{
	double values[2] = {0, 0};

	if (key.measure == RF_BY_CURVE)
	{
		RfCurveValue first = rf_hilbert_value(&rects[a], a);
		RfCurveValue second = rf_hilbert_value(&rects[b], b);

		return rf_curve_precedes(&first, &second);
	}
	for (int i = 0; i < 2; i++)
	{
		const RfRect *rect = &rects[i == 0 ? a : b];
		double size = 0;

		for (int axis = 0; axis < RF_DIMS; axis++)
			size += rect->hi[axis] - rect->lo[axis];
		if (key.measure == RF_BY_CENTRE)
			values[i] = rf_rect_centre(rect, key.axis);
		else if (key.measure == RF_BY_LOWER_EDGE)
			values[i] = rect->lo[key.axis];
		else if (key.measure == RF_BY_UPPER_EDGE)
			values[i] = rect->hi[key.axis];
		else if (key.measure == RF_BY_SIZE && !isnan(size))
			values[i] = size;
	}
	return values[0] != values[1] ? values[0] < values[1] : a < b;
}

static void
test_selection(SampleKind kind)
{
	for (int trial = 0; trial < 36; trial++)
	{
		int count = sample_int(1, trial < 18 ? 12 : 1500);
		int rank = sample_int(0, count - 1);
		RfSortKey key = {trial % (RF_BY_TID + 1), sample_int(0, RF_DIMS - 1)};
		RfRect *rects = sample_rects(kind, count);
		RfPackRows rows = make_rows(rects, count, &rf_packing_by_tid);
		RfPackRows others = make_rows(rects, count, &rf_packing_by_tid);
		RfSplitter splitter = rf_pack_select(&rows, key, rank);
		int chosen = (int) splitter.rest.tiebreak;
		bool *seen = palloc0(count);

		expect(rf_pack_partition(&others, &splitter) == rank);
		for (int i = 0; i < count; i++)
		{
			RfRect rect = rf_pack_key(&rows, rf_pack_row(&rows, i));
			int tid = tid_at(&rows, i);

			expect(!seen[tid] && rf_rect_equal(&rect, &rects[tid]));
			seen[tid] = true;
			expect(rect_precedes(rects, tid, chosen, key) == (i < rank));
			expect(rect_precedes(rects, tid_at(&others, i), chosen, key) == (i < rank));
		}
	}
	tap_test("selection and partition divide at the rank: %s", sample_name(kind));
}

/* Divides rows as a build does, and gives the bounding box of each part. */
static void
divide(const RfPacking *packing, RfPackInput input, RfRect *boxes)
{
	RfDivision division;
	RfPackInput side = input;
	int rank;

	if (input.parts == 1)
	{
		*boxes = rf_rect_empty();
		for (int i = 0; i < input.rows.count; i++)
		{
			RfRect key = rf_pack_key(&input.rows, rf_pack_row(&input.rows, i));

			rf_rect_extend(boxes, &key);
		}
		return;
	}
	division = packing->divide(&input);
	if (!expect(division.parts_below > 0 && division.parts_below < input.parts))
		return;
	expect(division.key.axis >= 0 && division.key.axis < RF_DIMS);
	expect(division.key.measure != RF_BY_CURVE || packing->curve != NULL);
	rank = input.rows.count * division.parts_below / input.parts;
	rf_pack_select(&input.rows, division.key, rank);

	side.rows = rf_pack_slice(&input.rows, 0, rank);
	side.parts = division.parts_below;
	side.state = division.states[0];
	divide(packing, side, boxes);
	side.rows = rf_pack_slice(&input.rows, rank, input.rows.count);
	side.parts = input.parts - division.parts_below;
	side.state = division.states[1];
	divide(packing, side, boxes + division.parts_below);
}

static RfRect *
pack(RfPackingId id, const RfRect *rects, int count, int parts)
{
	const RfPacking *packing = rf_packing_for(id);
	RfRect *boxes = palloc0(sizeof(RfRect) * parts);

	divide(
		packing,
		(RfPackInput){.rows = make_rows(rects, count, packing), .parts = parts, .are_leaves = true},
		boxes);
	return boxes;
}

static void
test_contract(RfPackingId id)
{
	for (int kind = 0; kind <= SAMPLE_EXTREME; kind++)
		for (int parts = 2; parts < 200; parts += 1 + parts / 2)
		{
			int count = parts * sample_int(1, 8);

			pack(id, sample_rects(kind, count), count, parts);
		}
	tap_test("%s always leaves parts on both sides", rf_packing_name(id));
}

/* The points from (0, 0) to (width - 1, height - 1), shuffled. */
static RfRect *
grid(int width, int height)
{
	RfRect *points = palloc(sizeof(RfRect) * width * height);

	for (int i = 0; i < width * height; i++)
	{
		int other = sample_int(0, i);
		int row = i / width;

		points[i] = points[other];
		points[other] = (RfRect) POINT(i % width, row);
	}
	return points;
}

static void
expect_boxes(const RfRect *boxes, const RfRect *wanted, int count)
{
	for (int i = 0; i < count; i++)
		expect(rf_rect_equal(&boxes[i], &wanted[i]));
}

static double
boxes_over(const RfRect *boxes, int count, double side)
{
	double met = 0;

	for (int probe = 0; probe < 1000; probe++)
	{
		double x = sample_double(0, side);
		double y = sample_double(0, side);
		RfRect point = POINT(x, y);

		for (int i = 0; i < count; i++)
			met += rf_rect_meets(&boxes[i], &point);
	}
	return met / 1000;
}

static void
test_kd(void)
{
	const RfRect squares[] = {RECT(0, 0, 3, 3), RECT(0, 4, 3, 7), RECT(0, 8, 3, 11),
							  RECT(0, 12, 3, 15)};
	RfRect *points = grid(4, 16);

	expect_boxes(pack(RF_PACKING_KD, points, 64, 4), squares, 4);
	tap_test("kd halves the longer side");

	for (int i = 0; i < 2; i++)
	{
		RfPackInput input = {.parts = 2};

		points = grid(4, 16);
		points[0].lo[0] = points[0].hi[0] = 1e30;
		for (int j = 1; j <= 10 * i; j++)
			points[j].hi[0] = INFINITY;
		input.rows = make_rows(points, 64, &rf_packing_by_tid);
		expect(rf_divide_kd(&input).key.axis == 1);
	}
	tap_test("kd is not misled by an outlier, nor by infinite keys");
}

/* Three points at each corner of a cube, in as many parts as there are corners. */
static void
test_lattice(RfPackingId id)
{
	const int ncorners = 1 << RF_DIMS;
	RfRect *points = palloc(sizeof(RfRect) * 3 * ncorners);
	const RfRect *boxes;

	for (int i = 0; i < 3 * ncorners; i++)
		for (int axis = 0; axis < RF_DIMS; axis++)
			points[i].lo[axis] = points[i].hi[axis] =
				16.5 + ((i * 37) >> axis & 1) + sample_double(0, 0.01);
	boxes = pack(id, points, 3 * ncorners, ncorners);
	for (int i = 0; i < ncorners; i++)
		for (int axis = 0; axis < RF_DIMS; axis++)
			expect(boxes[i].hi[axis] - boxes[i].lo[axis] < 0.01);
	tap_test("%s cuts across every axis", rf_packing_name(id));
}

static void
test_kd_large_boxes(void)
{
	RfRect *rects = grid(80, 80);
	RfPackInput input = {.parts = 100, .straight = true};

	for (int i = 0; i < 64; i++)
		rects[i] = (RfRect) RECT(rects[i].lo[0] - 30, rects[i].lo[1] - 30, rects[i].hi[0] + 30,
								 rects[i].hi[1] + 30);
	expect(boxes_over(pack(RF_PACKING_KD, rects, 6400, 100), 100, 79) < 2.1);
	expect(boxes_over(pack(RF_PACKING_STR, rects, 6400, 100), 100, 79) > 10);
	input.rows = make_rows(rects, 6400, &rf_packing_by_tid);
	expect(rf_divide_kd(&input).key.measure == RF_BY_CENTRE);
	tap_test("kd keeps large boxes apart, unless cuts must be straight");
}

static void
test_str(void)
{
	RfRect *boxes = pack(RF_PACKING_STR, grid(30, 6), 180, 9);

	for (int slice = 0; slice < 3; slice++)
		for (int run = 0; run < 3; run++)
		{
			RfRect tile = RECT(10 * slice, 2 * run, 10 * slice + 9, 2 * run + 1);

			expect_boxes(&boxes[3 * slice + run], &tile, 1);
		}
	tap_test("str makes nine parts of three slices, whatever the shape of the space");
}

static void
test_curves(void)
{
	const RfRect cell_six = POINT(1, 2);
	RfRect *cells = pack(RF_PACKING_ZORDER, grid(4, 4), 16, 16);

	expect_boxes(&cells[6], &cell_six, 1);
	tap_test("zorder puts the cell x = 01, y = 10 in place 6");

	cells = pack(RF_PACKING_HILBERT, grid(16, 16), 256, 256);
	for (int i = 1; i < 256; i++)
		expect(fabs(cells[i].lo[0] - cells[i - 1].lo[0]) +
				   fabs(cells[i].lo[1] - cells[i - 1].lo[1]) ==
			   1);
	tap_test("hilbert steps from each cell to a neighbour");
}

static void
test_quadtree(void)
{
	const RfRect points[] = {POINT(0, 0), POINT(1, 1), POINT(3, 2), POINT(2, 3),
							 POINT(1, 7), POINT(2, 8), POINT(7, 1), POINT(8, 8)};
	const RfRect parts[] = {RECT(0, 0, 1, 1), RECT(2, 2, 3, 3), RECT(1, 7, 2, 8), RECT(7, 1, 8, 8)};

	expect_boxes(pack(RF_PACKING_QUADTREE, points, 8, 4), parts, 4);
	tap_test("quadtree cuts at the middle of the space, not at the median");
}

static void
test_priority(void)
{
	const RfRect rects[] = {RECT(5, 5, 6, 6), RECT(3, 3, 9, 4), RECT(4, 1, 5, 5),
							RECT(2, 4, 7, 7), RECT(3, 3, 4, 9), RECT(1, 0, 10, 10)};

	/* The least xmin and ymin, the halves by xmin, and the greatest ymax and xmax. */
	const RfRect parts[] = {rects[5], rects[2], rects[3], rects[0], rects[4], rects[1]};
	const RfPacking *packing = rf_packing_for(RF_PACKING_PRIORITY);
	RfPackInput input = {.parts = 6};

	expect_boxes(pack(RF_PACKING_PRIORITY, rects, 6, 6), parts, 6);
	tap_test("priority sets aside the extremes of each edge, and halves the rest");

	input.rows = make_rows(rects, 6, packing);
	for (int edge = 0; edge < 5; edge++)
	{
		RfDivision division = packing->divide(&input);

		expect(division.parts_below == 3 && division.key.axis == edge % 2);
		expect(division.key.measure == (edge % 4 < 2 ? RF_BY_LOWER_EDGE : RF_BY_UPPER_EDGE));
		input.state = division.states[0];
	}
	tap_test("above the leaves, priority halves by each edge in turn");
}

int
main(void)
{
	for (int kind = 0; kind <= SAMPLE_EXTREME; kind++)
		test_selection(kind);
	for (int id = 1; rf_packing_name(id) != NULL; id++)
		test_contract(id);
	test_kd();
	test_lattice(RF_PACKING_KD);
	test_lattice(RF_PACKING_STR);
	test_lattice(RF_PACKING_QUADTREE);
	test_lattice(RF_PACKING_ZORDER);
	test_lattice(RF_PACKING_HILBERT);
	if (IN_PLANE)
	{
		test_kd_large_boxes();
		test_str();
		test_curves();
		test_quadtree();
		test_priority();
	}
	return tap_done();
}
