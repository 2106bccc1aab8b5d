/*
 * overflow_test.c
 *	  The overflow and underflow policies: cases from their definitions, then the contract, which
 *	  family.c checks for every plan.
 */
#include "postgres.h"

#include "family.h"
#include "sample.h"
#include "tap.h"

/* A leaf of unit squares on the x axis, given by their left edges. */
#define add_squares(family, ...)                                                                   \
	add_leaf_of(family, square, (double[]){__VA_ARGS__}, lengthof(((double[]){__VA_ARGS__})))

/* A leaf of points on the x axis, which the Hilbert curve passes in order. */
#define add_points(family, ...)                                                                    \
	add_leaf_of(family, point, (double[]){__VA_ARGS__}, lengthof(((double[]){__VA_ARGS__})))

static RfRect
square(double x)
{
	return (RfRect) RECT(x, 0, x + 1, 1);
}

static RfRect
point(double x)
{
	return (RfRect) POINT(x, 0);
}

static void
add_leaf_of(TestFamily *family, RfRect (*shape)(double), const double *xs, int count)
{
	RfRect *rects = palloc(count * sizeof(RfRect));

	for (int i = 0; i < count; i++)
		rects[i] = shape(xs[i]);
	family_add_leaf(family, rects, count);
}

static TestFamily *
rstar_family(RfOverflowId overflow, int capacity)
{
	return family_create((RfPolicyIds){.overflow = overflow}, capacity);
}

static TestFamily *
hilbert_family(int capacity)
{
	return family_create((RfPolicyIds){.variant = RF_VARIANT_HILBERT}, capacity);
}

static void
test_reinsert(void)
{
	/* The centre is 5.5, and the wide entry keeps it there; 9 is the outermost entry. */
	RfRect home[] = {RECT(1, 0, 3, 1), square(2), square(3), square(9)};
	TestFamily *family = rstar_family(RF_OVERFLOW_REINSERT, 4);

	family_add_leaf(family, home, lengthof(home));
	add_squares(family, 11, 12);
	family_insert_at(family, 0, square(4));
	expect(family_is(family, "0001110"));
	tap_test("reinsert: the outermost entry finds a better leaf, and nothing splits");

	family = rstar_family(RF_OVERFLOW_REINSERT, 4);
	family_add_leaf(family, home, lengthof(home));
	add_squares(family, 11, 20, 21, 22);
	family_insert_at(family, 0, square(4));
	expect(family_is(family, "000221110"));
	tap_test("reinsert: a sibling that it overfills splits, and does not reinsert");

	family = rstar_family(RF_OVERFLOW_REINSERT, 4);
	family_add_leaf(family, home, lengthof(home));
	add_squares(family, 90, 91);
	family_insert_at(family, 0, square(8));
	expect(family_is(family, "0002112"));
	tap_test("reinsert: home splits if the entries come back");
}

static void
test_graft(void)
{
	TestFamily *family = rstar_family(RF_OVERFLOW_GRAFT, 4);

	add_squares(family, 0, 1, 2, 8);
	add_squares(family, 7, 9);
	family_insert_at(family, 0, square(3));
	expect(family_is(family, "0001110"));
	tap_test("graft: an entry moves to a sibling that covers it");

	family = rstar_family(RF_OVERFLOW_GRAFT, 4);
	add_squares(family, 0, 1, 2, 8);
	add_squares(family, 8.5, 9);
	family_insert_at(family, 0, square(7));
	expect(family_is(family, "0002112"));
	tap_test("graft: home splits if a sibling would have to grow");
}

static void
test_compact(void)
{
	TestFamily *family = rstar_family(RF_OVERFLOW_COMPACT, 3);

	add_squares(family, 10, 16, 11);
	add_squares(family, 18, 19);
	add_squares(family, 0, 1);
	family_insert_at(family, 0, square(12));
	expect(family_is(family, "01011220"));
	tap_test("compact: the nearest sibling with room takes the entry nearest to it");

	family = rstar_family(RF_OVERFLOW_COMPACT, 3);
	add_squares(family, 10, 16, 11);
	add_squares(family, 17, 18, 19);
	add_squares(family, 21, 22);
	family_insert_at(family, 0, square(12));
	expect(family_is(family, "010112220"));
	tap_test("compact: a full leaf on the way takes one entry and hands another on");

	family = rstar_family(RF_OVERFLOW_COMPACT, 3);
	add_squares(family, 0, 1, 8);
	add_squares(family, 17, 18, 19);
	family_insert_at(family, 0, square(9));
	expect(family_is(family, "0021112"));
	tap_test("compact: home splits when all siblings are full");
}

static void
test_shift(void)
{
	TestFamily *family = rstar_family(RF_OVERFLOW_SHIFT, 4);

	add_squares(family, 0, 1, 2, 8);
	add_squares(family, 10, 11);
	family_insert_at(family, 0, square(9));
	expect(family_is(family, "0001111"));
	tap_test("shift: a sibling absorbs one group of the split");

	family = rstar_family(RF_OVERFLOW_SHIFT, 4);
	add_squares(family, 0, 1, 2, 8);
	add_squares(family, 10, 20, 21);
	add_squares(family, 22, 23);
	family_insert_at(family, 0, square(9));
	expect(family_is(family, "0001122221"));
	tap_test("shift: a sibling that it overfills passes a group on");

	family = rstar_family(RF_OVERFLOW_SHIFT, 4);
	add_squares(family, 0, 1, 2, 8);
	add_squares(family, 90, 91);
	family_insert_at(family, 0, square(9));
	expect(family_is(family, "0002112"));
	tap_test("shift: a group that suits no sibling becomes a leaf");
}

static void
test_share(void)
{
	TestFamily *family = hilbert_family(4);

	add_points(family, 1, 2, 3, 4);
	add_points(family, 20);
	add_points(family, 10, 11, 12, 14);
	family_insert(family, point(13));
	expect(family_is(family, "0000122211"));
	tap_test("share: a full leaf evens out with a neighbour on the curve");

	family = hilbert_family(4);
	add_points(family, 1, 2, 3, 5);
	add_points(family, 10, 11, 12, 13);
	family_insert(family, point(4));
	expect(family_is(family, "000221112"));
	tap_test("share: two full leaves split into three");

	family = hilbert_family(6);
	add_points(family, 1, 2, 3, 4, 5);
	add_points(family, 6, 7);
	add_points(family, 8, 9, 10, 11, 12);
	family_underflow(family, 1);
	expect(family_is(family, "000000222222"));
	tap_test("share: three leaves merge into two");

	family = hilbert_family(5);
	add_points(family, 1, 2, 3, 4, 5);
	add_points(family, 6);
	add_points(family, 8, 9, 10, 11, 12);
	family_underflow(family, 1);
	expect(family_is(family, "00011112222"));
	tap_test("share: a leaf borrows from full neighbours");
}

static void
test_condense(void)
{
	TestFamily *family = rstar_family(RF_OVERFLOW_SPLIT, 8);

	add_squares(family, 0, 1, 2, 3);
	add_squares(family, 5, 8);
	add_squares(family, 10, 11, 12, 13);
	family_underflow(family, 1);
	expect(family_is(family, "0000022222"));
	tap_test("condense: each entry goes to the sibling that it suits");

	family = rstar_family(RF_OVERFLOW_SPLIT, 8);
	add_squares(family, 0, 1, 2, 3);
	add_squares(family, 500, 501);
	family_underflow(family, 1);
	expect(family_is(family, "000011"));
	family->leaf_of[5] = 0;
	family_underflow(family, 1);
	expect(family_is(family, "000000"));
	tap_test("condense: a distant leaf stays, until it is nearly empty");
}

static TestFamily *
grow(RfPolicyIds ids, SampleKind kind, int capacity, int nrows, bool is_hostile)
{
	TestFamily *family = family_create(ids, capacity);
	const RfRect *rects = sample_rects(kind, nrows);

	family->loads_lag = is_hostile;
	for (int i = 0; i < nrows; i++)
	{
		if (is_hostile)
			family->max_leaves = family->nleaves + sample_int(1, 5);
		family_insert(family, rects[i]);
	}
	return family;
}

static double
fill_of(const TestFamily *family)
{
	int nrows = 0;
	int nleaves = 0;

	for (int leaf = 0; leaf < family->nleaves; leaf++)
	{
		nrows += family_leaf_size(family, leaf);
		nleaves += family_leaf_size(family, leaf) > 0;
	}
	return (double) nrows / (nleaves * family->capacity);
}

/* Deletes about three rows in four, and condenses as VACUUM does. */
static void
thin_out(TestFamily *family)
{
	for (int row = 0; row < family->nrows; row++)
		if (sample_int(0, 3) != 0)
			family->leaf_of[row] = -1;
	for (int leaf = 0; leaf < family->nleaves; leaf++)
		if (family_leaf_size(family, leaf) * RF_LOAD_FULL / family->capacity < RF_LOAD_UNDERFULL)
			family_underflow(family, leaf);
}

static void
test_contract(RfPolicyIds ids)
{
	static const int capacities[] = {1, 2, 4, 13};

	for (SampleKind kind = 0; kind < SAMPLE_KINDS; kind++)
	{
		for (size_t i = 0; i < lengthof(capacities); i++)
		{
			TestFamily *family = grow(ids, kind, capacities[i], 20 + 10 * capacities[i], true);

			expect(ids.variant != RF_VARIANT_HILBERT || family_is_in_curve_order(family));
			thin_out(family);
			expect(ids.variant != RF_VARIANT_HILBERT || family_is_in_curve_order(family));
		}
	}
	tap_test("overflow = %s keeps its contract with split = %s", rf_overflow_name(ids.overflow),
			 rf_split_name(ids.split));
}

static void
test_fill(RfPolicyIds ids, double least)
{
	TestFamily *family = grow(ids, SAMPLE_SMALL_BOXES, 25, 1500, false);

	expect(fill_of(family) >= least);
	thin_out(family);
	expect(fill_of(family) >= 0.5);
	tap_test("overflow = %s fills leaves to %.2f, and to half after deletions",
			 rf_overflow_name(ids.overflow), least);
}

int
main(void)
{
	RfPolicyIds hilbert = {RF_VARIANT_HILBERT, RF_SPLIT_HILBERT, RF_OVERFLOW_SHARE, 0};

	if (IN_PLANE)
	{
		test_reinsert();
		test_graft();
		test_compact();
		test_shift();
		test_share();
		test_condense();
	}

	test_contract(hilbert);
	for (int overflow = RF_OVERFLOW_SPLIT; overflow <= RF_OVERFLOW_SHIFT; overflow++)
		for (int split = RF_SPLIT_LINEAR; split <= RF_SPLIT_KMEANS; split++)
			if (IN_PLANE || split != RF_SPLIT_OPTIMAL)
				test_contract((RfPolicyIds){split % 2 ? RF_VARIANT_RSTAR : RF_VARIANT_RTREE, split,
											overflow, 0});

	test_fill(hilbert, 0.78);
	test_fill((RfPolicyIds){.overflow = RF_OVERFLOW_REINSERT}, 0.65);
	test_fill((RfPolicyIds){.overflow = RF_OVERFLOW_SHIFT}, 0.65);
	test_fill((RfPolicyIds){.overflow = RF_OVERFLOW_COMPACT}, 0.95);
	return tap_done();
}
