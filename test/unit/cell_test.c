/*
 * cell_test.c
 *	  The R+-tree's cells, cuts and merges.
 */
#include "postgres.h"

#include "policy/rplus_cell.h"
#include "sample.h"
#include "tap.h"

#define MAX_CELLS 400

/* The leaves of an R+-tree, without the levels above them. */
typedef struct Leaves
{
	int capacity;
	int count;
	int nshelved;
	RfRect cells[MAX_CELLS];
	RfRect *keys[MAX_CELLS];
	int nkeys[MAX_CELLS];
} Leaves;

static RfRect plane; /* all of space */

static int
count_meeting(const RfRect *keys, int count, const RfRect *cell)
{
	int meeting = 0;

	for (int i = 0; i < count; i++)
		meeting += rf_cell_meets(cell, &keys[i]);
	return meeting;
}

static void
test_leaf_cuts(void)
{
	/* The keys spread further on x, but a cut there would copy the two long ones. */
	static const RfRect barred[] = {RECT(0, 0, 12, 1), RECT(0, 1, 2, 2), RECT(9, 1, 12, 2),
									RECT(0, 6, 12, 7), RECT(0, 8, 2, 9), RECT(9, 8, 12, 9)};
	static const RfRect row[] = {POINT(0, 0), POINT(1, 1), POINT(3, 0), POINT(4, 1)};
	static const RfRect column[] = {POINT(0, 0),  POINT(1, 9),	POINT(2, 18),
									POINT(3, 27), POINT(4, 36), POINT(1e30, 1e30)};
	const RfRect *same = sample_rects(SAMPLE_IDENTICAL, 100);
	const RfRect *nested = sample_rects(SAMPLE_NESTED, 101);
	const RfRect *strips = sample_rects(SAMPLE_STRIPS, 101);
	RfCut cut;

	expect(rf_rplus_leaf_cut(row, 4, &plane, &row[0], NULL, &cut) && cut.axis == 0 && cut.at == 2);
	expect(rf_rplus_leaf_cut(column, 6, &plane, &column[0], NULL, &cut) && cut.axis == 1);
	expect(rf_rplus_leaf_cut(barred, 6, &plane, &barred[1], NULL, &cut) && cut.axis == 1 &&
		   cut.at == 4);
	expect(rf_rplus_leaf_cut(same, 100, &plane, &(RfRect) POINT(9, 3), NULL, &cut));
	expect(cut.axis == 0 && cut.at == nextafter(same->hi[0], INFINITY));
	expect(rf_rplus_leaf_cut(same, 100, &plane, &(RfRect) POINT(2, -9), NULL, &cut));
	expect(cut.axis == 1 && cut.at == same->lo[1]);

	expect(!rf_rplus_leaf_cut(same, 100, &plane, same, NULL, &cut));
	expect(!rf_rplus_leaf_cut(nested, 100, &plane, &nested[100], NULL, &cut));
	expect(!rf_rplus_leaf_cut(nested + 1, 100, &plane, &(RfRect) POINT(90, 90), NULL, &cut));
	expect(!rf_rplus_leaf_cut(strips, 100, &plane, &strips[100], NULL, &cut));
	tap_test("a leaf is cut evenly with few copies, or tight against a cluster, or not at all");
}

static bool
checked_cut(const RfRect *keys, int count, const RfRect *cell, const RfRect *incoming, RfCut *cut)
{
	if (!rf_rplus_leaf_cut(keys, count, cell, incoming, NULL, cut))
		return false;
	expect(isfinite(cut->at) && rf_cut_crosses(cut, cell));
	for (int side = 0; side < 2; side++)
	{
		RfRect part = rf_cut_side(cut, cell, side);

		expect(!rf_cell_meets(&part, incoming) || count_meeting(keys, count, &part) < count);
	}
	return true;
}

static void
divide(Leaves *leaves, int leaf, const RfCut *cut)
{
	int upper = leaves->count++;
	int count = leaves->nkeys[leaf];

	leaves->cells[upper] = rf_cut_side(cut, &leaves->cells[leaf], 1);
	leaves->cells[leaf] = rf_cut_side(cut, &leaves->cells[leaf], 0);
	leaves->keys[upper] = palloc(leaves->capacity * sizeof(RfRect));
	leaves->nkeys[leaf] = 0;
	for (int i = 0; i < count; i++)
	{
		RfRect key = leaves->keys[leaf][i];

		if (rf_cell_meets(&leaves->cells[upper], &key))
			leaves->keys[upper][leaves->nkeys[upper]++] = key;
		if (rf_cell_meets(&leaves->cells[leaf], &key))
			leaves->keys[leaf][leaves->nkeys[leaf]++] = key;
	}
}

static void
insert(Leaves *leaves, const RfRect *key)
{
	for (int leaf = 0; leaf < leaves->count; leaf++)
	{
		RfCut cut;

		if (leaves->nkeys[leaf] < leaves->capacity || !rf_cell_meets(&leaves->cells[leaf], key))
			continue;
		if (!expect(leaves->count < MAX_CELLS) ||
			!checked_cut(leaves->keys[leaf], leaves->capacity, &leaves->cells[leaf], key, &cut))
		{
			leaves->nshelved++;
			return;
		}
		divide(leaves, leaf, &cut);
	}
	for (int leaf = 0; leaf < leaves->count; leaf++)
		if (rf_cell_meets(&leaves->cells[leaf], key) &&
			expect(leaves->nkeys[leaf] < leaves->capacity))
			leaves->keys[leaf][leaves->nkeys[leaf]++] = *key;
}

static Leaves *
grow(SampleKind kind, int capacity, int nrows)
{
	Leaves *leaves = palloc0(sizeof(Leaves));
	const RfRect *rects = sample_rects(kind, nrows);

	leaves->capacity = capacity;
	leaves->count = 1;
	leaves->cells[0] = plane;
	leaves->keys[0] = palloc(capacity * sizeof(RfRect));
	for (int i = 0; i < nrows; i++)
		insert(leaves, &rects[i]);
	return leaves;
}

static void
check_one_cell_reports(const Leaves *leaves, SampleKind kind)
{
	const RfRect *rects = sample_rects(kind, 100);

	for (int i = 1; i < 100; i++)
	{
		const RfRect *region = rf_rect_meets(&rects[i], &rects[i - 1]) ? &rects[i - 1] : &plane;
		int reporting = 0;

		for (int leaf = 0; leaf < leaves->count; leaf++)
			if (rf_cell_reports(&leaves->cells[leaf], &rects[i], region))
				reporting += expect(rf_cell_meets(&leaves->cells[leaf], &rects[i]));
		expect(reporting == 1);
	}
}

/* Returns the number of cells on the fuller side. */
static int
checked_inner_cut(const RfRect *cells, int count, int max_crossed)
{
	int sides[2] = {0, 0};
	RfCut cut;

	if (!expect(rf_rplus_inner_cut(cells, count, max_crossed, &cut) == (count > 1)) || count == 1)
		return count;
	for (int i = 0; i < count; i++)
	{
		sides[0] += cells[i].lo[cut.axis] < cut.at;
		sides[1] += cells[i].hi[cut.axis] > cut.at;
	}
	expect(isfinite(cut.at) && sides[0] < count && sides[1] < count);
	expect(sides[0] + sides[1] - count <= max_crossed);
	return Max(sides[0], sides[1]);
}

/* There is always a pair to merge, down to the last cell. */
static void
check_merging(RfRect *cells, int count)
{
	bool eligible[MAX_CELLS];

	memset(eligible, true, sizeof(eligible));
	for (int which = 0, misses = 0; count > 1 && expect(misses < count);
		 which = (which + 1) % count)
	{
		int partner = rf_cell_partner(cells, count, which, eligible);

		misses = partner < 0 ? misses + 1 : 0;
		if (partner < 0)
			continue;
		rf_rect_extend(&cells[which], &cells[partner]);
		cells[partner] = cells[--count];
		expect(rf_cells_tile(cells, count, &plane));
	}
}

static void
test_growth(SampleKind kind)
{
	static const int capacities[] = {1, 4, 8, 100};

	for (size_t i = 0; i < lengthof(capacities); i++)
	{
		int capacity = capacities[i];
		Leaves *leaves = grow(kind, capacity, 40 * capacity);
		int fuller;

		expect(rf_cells_tile(leaves->cells, leaves->count, &plane));
		check_one_cell_reports(leaves, kind);
		checked_inner_cut(leaves->cells, leaves->count, 0);
		fuller = checked_inner_cut(leaves->cells, leaves->count, 8);
		if (capacity == 100)
		{
			expect(leaves->count <= 4 * 40);
			expect(leaves->count < 20 || fuller <= leaves->count * 4 / 5);
		}
		if (kind == SAMPLE_POINTS || (kind >= SAMPLE_LINE && kind <= SAMPLE_SPIRAL))
			expect(leaves->nshelved == 0);
		check_merging(leaves->cells, leaves->count);
	}
	tap_test("cells stay a tiling, few, and easy to cut and to merge on %s", sample_name(kind));
}

static void
test_tilings(void)
{
	static const RfRect whole = RECT(0, 0, 3, 3);
	static const RfRect pinwheel[] = {RECT(0, 0, 2, 1), RECT(2, 0, 3, 2), RECT(1, 2, 3, 3),
									  RECT(0, 1, 1, 3), RECT(1, 1, 2, 2)};
	static const RfRect gap[] = {RECT(0, 0, 1, 3), RECT(2, 0, 3, 3)};
	static const RfRect overlap[] = {RECT(0, 0, 2, 3), RECT(1, 0, 3, 3)};
	static const RfRect sliver[] = {RECT(0, 0, 0, 3), RECT(0, 0, 3, 3)};

	/* The pinwheel with its first blade in two, which opens a cut at x = 1. */
	static const RfRect opened[] = {RECT(0, 0, 1, 1), RECT(1, 0, 2, 1), RECT(2, 0, 3, 2),
									RECT(1, 2, 3, 3), RECT(0, 1, 1, 3), RECT(1, 1, 2, 2)};
	bool eligible[] = {true, true, true, true, true, true};
	RfCut cut;

	expect(rf_cells_tile(&whole, 1, &whole) && rf_cells_tile(opened, 6, &whole));
	expect(!rf_cells_tile(pinwheel, 5, &whole) && !rf_rplus_inner_cut(pinwheel, 5, 0, &cut));
	expect(!rf_cells_tile(gap, 2, &whole) && !rf_cells_tile(overlap, 2, &whole));
	expect(!rf_cells_tile(sliver, 2, &whole) && !rf_cells_tile(opened, 0, &whole));
	tap_test("gaps, overlaps, slivers and pinwheels are no tilings");

	expect(rf_cell_partner(opened, 6, 0, eligible) == 4);
	eligible[4] = false;
	expect(rf_cell_partner(opened, 6, 0, eligible) == -1);
	tap_test("a merge that would make a pinwheel is refused");
}

static void
test_staircase(void)
{
	RfRect cells[40];
	RfRect rest = plane;

	for (int i = 0; i < 39; i++)
	{
		RfCut step = {i % 2, i};

		cells[i] = rf_cut_side(&step, &rest, 0);
		rest = rf_cut_side(&step, &rest, 1);
	}
	cells[39] = rest;
	expect(checked_inner_cut(cells, 40, 0) == 39);
	expect(checked_inner_cut(cells, 40, 1) == 38);
	expect(checked_inner_cut(cells, 40, 40) <= 28);
	tap_test("an inner cut crosses cells for the sake of balance, as far as it may");
}

static void
test_damage(void)
{
	for (int round = 0; round < 2000; round++)
	{
		int count = sample_int(1, 12);
		const RfRect *rects =
			sample_rects(round % 2 ? SAMPLE_DAMAGED : SAMPLE_SOME_EMPTY, count + 2);
		bool *eligible = memset(palloc(count), true, count);
		RfCut cut;

		checked_cut(rects, count, round % 3 ? &plane : &rects[count], &rects[count + 1], &cut);
		expect(!rf_rplus_inner_cut(rects, count, 2, &cut) || isfinite(cut.at));
		expect(rf_cell_partner(rects, count, 0, eligible) < count);
		expect(!rf_cells_tile(rects, count, &(RfRect) RECT(0, 0, 3, 3)));
	}
	tap_test("damaged keys and cells break no contract");
}

int
main(void)
{
	plane = rf_rect_everything();
	if (IN_PLANE)
	{
		test_leaf_cuts();
		test_tilings();
	}
	test_staircase();
	for (SampleKind kind = 0; kind <= SAMPLE_EXTREME; kind++)
		test_growth(kind);
	test_damage();
	return tap_done();
}
