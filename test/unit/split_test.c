/*
 * split_test.c
 *	  The split policies: cases worked out from the papers, and the contract on awkward input.
 */
#include "postgres.h"

#include <float.h>

#include "policy/hilbert.h"
#include "policy/split.h"
#include "sample.h"
#include "tap.h"

typedef struct Policy
{
	const char *name;
	RfSplitFn split;
	int min_fill; /* of two groups, in percent */
} Policy;

static const Policy policies[] = {
	{"linear", rf_split_linear, 40},   {"quadratic", rf_split_quadratic, 40},
	{"rstar", rf_split_rstar, 40},	   {"angtan", rf_split_angtan, 30},
	{"optimal", rf_split_optimal, 40}, {"kmeans", rf_split_kmeans, 30},
	{"hilbert", rf_split_hilbert, 50},
};

static const RfRect rstar_example[] = {
	RECT(0, 0, 2, 2), RECT(3, 1, 6, 3), RECT(3, 5, 6, 6), RECT(7, 0, 8, 1), RECT(0, 3, 3, 5),
	RECT(3, 0, 5, 1), RECT(6, 5, 7, 7), RECT(1, 6, 2, 8), RECT(6, 7, 8, 8),
};

static uint8 *
run(RfSplitFn split, const RfRect *rects, int count, int max_groups, int *ngroups)
{
	RfCurveValue *values = palloc(count * sizeof(RfCurveValue));
	RfSplitInput input = {count,	  rects, split == rf_split_hilbert ? values : NULL,
						  max_groups, false, NULL};
	uint8 *groups = palloc(count);

	for (int i = 0; i < count; i++)
		values[i] = rf_hilbert_value(&rects[i], i);
	*ngroups = split(&input, groups);
	return groups;
}

/* A letter an entry, naming its group; the groups are lettered in order of appearance. */
static const char *
pattern(RfSplitFn split, const RfRect *rects, int count, int max_groups)
{
	int ngroups;
	const uint8 *groups = run(split, rects, count, max_groups, &ngroups);
	char letters[RF_MAX_GROUPS] = {0};
	char next = 'a';
	char *text = palloc0(count + 1);

	for (int i = 0; i < count; i++)
	{
		if (letters[groups[i]] == 0)
			letters[groups[i]] = next++;
		text[i] = letters[groups[i]];
	}
	return text;
}

#define splits_as(split, rects, expected)                                                          \
	(strcmp(pattern(split, rects, lengthof(rects), RF_MAX_GROUPS), expected) == 0)

static double
total_area(const RfRect *rects, int count, const uint8 *groups)
{
	RfRect first = rf_group_box(rects, count, groups, 0);
	RfRect second = rf_group_box(rects, count, groups, 1);

	return rf_rect_size(&first).area + rf_rect_size(&second).area;
}

static void
test_guttman(void)
{
	/*
	 * The seeds are the first two.  The third entry enlarges them by 5.5 and 4.5, which is the
	 * weakest preference, so PickNext leaves it to the last.  By then the groups reach to 5 and
	 * from 9, and it joins the first.  Taken at once, it joins the second and draws the fourth
	 * after it.
	 */
	static const RfRect row[] = {RECT(0, 0, 1, 1), RECT(10, 0, 11, 1), RECT(5.5, 0, 6.5, 1),
								 RECT(4, 0, 5, 1), RECT(3, 0, 4, 1),   RECT(9, 0, 10, 1)};

	/* Apart by 60 of 100 on x and by 8 of 10 on y, so the seeds are the first and the last. */
	static const RfRect wide[] = {RECT(10, 0, 90, 1), RECT(0, 1, 20, 2), RECT(0, 8, 30, 9),
								  RECT(80, 1, 100, 3), RECT(10, 9, 90, 10)};

	/* All prefer the first seed, but the second needs two entries. */
	static const RfRect lopsided[] = {RECT(0, 0, 1, 1), RECT(99, 0, 100, 1), RECT(3, 0, 4, 1),
									  RECT(1, 0, 2, 1), RECT(2, 0, 3, 1)};

	expect(splits_as(rf_split_quadratic, row, "abaaab"));
	expect(splits_as(rf_split_quadratic, lopsided, "abbaa"));
	tap_test("quadratic: the most wasteful seeds, then the strongest preference");

	expect(splits_as(rf_split_linear, row, "abbbba"));
	expect(splits_as(rf_split_linear, wide, "aabab"));
	expect(splits_as(rf_split_linear, lopsided, "abaab"));
	tap_test("linear: the greatest normalised separation, then any order");
}

static void
test_rstar(void)
{
	int ngroups;
	const uint8 *groups = run(rf_split_rstar, rstar_example, lengthof(rstar_example), 2, &ngroups);
	RfRect first = rf_group_box(rstar_example, lengthof(rstar_example), groups, 0);
	RfRect second = rf_group_box(rstar_example, lengthof(rstar_example), groups, 1);

	/* Two long rows have no area, but two squares have less margin. */
	static const RfRect rows[] = {POINT(0, 0), POINT(0, 2), POINT(1, 0), POINT(1, 2),
								  POINT(8, 0), POINT(8, 2), POINT(9, 0), POINT(9, 2)};

	expect(splits_as(rf_split_rstar, rstar_example, "aabaaabbb"));
	expect(rf_rect_overlap(&first, &second) == 0);
	expect(total_area(rstar_example, lengthof(rstar_example), groups) == 61);
	tap_test("rstar: ABDEF and CGHI, with overlap 0 and area 61");

	expect(splits_as(rf_split_rstar, rows, "aaaabbbb"));
	expect(splits_as(rf_split_optimal, rows, "abababab"));
	tap_test("rstar chooses its axis by margin, where optimal goes by area");
}

static void
test_rstar_inner(void)
{
	/* A chain in which each box overlaps the next, but for a gap after the third. */
	RfRect chain[11];
	RfSplitInput input = {lengthof(chain), chain, NULL, 2, true, NULL};
	uint8 groups[lengthof(chain)];

	for (int i = 0; i < input.count; i++)
		chain[i] = (RfRect) RECT(2 * i + (i >= 3) * 2, 0, 2 * i + (i >= 3) * 2 + 3, 1);
	expect(splits_as(rf_split_rstar, chain, "aaaaabbbbbb"));
	rf_split_rstar(&input, groups);
	for (int i = 0; i < input.count; i++)
		expect(groups[i] == (i >= 3));
	tap_test("rstar splits an inner node unevenly if that avoids overlap");

	for (SampleKind kind = 0; kind < SAMPLE_KINDS; kind++)
	{
		for (int count = 4; count < 40; count++)
		{
			uint8 *halves = palloc(count);
			int nupper = 0;

			rf_split_rstar(&(RfSplitInput){count, sample_rects(kind, count), NULL, 2, true, NULL},
						   halves);
			for (int i = 0; i < count; i++)
				nupper += halves[i];
			expect(nupper >= 2 && count - nupper >= 2);
		}
	}
	tap_test("and leaves each half two downlinks");
}

static int
lower_part(const RfRect *rects, int count, int newest)
{
	uint8 *groups = palloc(count);
	int size = 0;

	rf_split_rstar(&(RfSplitInput){count, rects, NULL, 2, false, &rects[newest]}, groups);
	for (int i = 0; i < count; i++)
		size += groups[i] == groups[0];
	return size;
}

static void
test_rstar_in_order(void)
{
	RfRect row[101];

	for (int i = 0; i < 101; i++)
		row[i] = (RfRect) RECT(i, 0, i, 1);
	expect(lower_part(row, 101, 100) == 91);
	expect(lower_part(row, 101, 80) <= 61);
	for (int i = 85; i < 95; i++)
		row[i] = row[85];
	expect(lower_part(row, 101, 100) == 85);
	tap_test("rstar leaves a leaf nearly full if keys arrive in order, and keeps ties together");
}

static void
test_angtan(void)
{
	/* Left and right have 4 and 2 entries, bottom and top 3 and 3. */
	static const RfRect uneven[] = {POINT(0, 0), POINT(1, 1),  POINT(2, 9),
									POINT(3, 8), POINT(99, 2), POINT(100, 10)};

	/* Both are even, but left and right overlap. */
	static const RfRect overlapping[] = {RECT(0, 0, 6, 1), RECT(4, 0, 10, 1), RECT(0, 2, 6, 3),
										 RECT(4, 2, 10, 3)};

	/* Neither overlaps, and bottom and top cover 60, left and right 20. */
	static const RfRect apart[] = {RECT(0, 0, 1, 3), RECT(9, 0, 10, 3), RECT(0, 7, 1, 10),
								   RECT(9, 7, 10, 10)};
	static const RfRect outlier[] = {POINT(0, 0), POINT(3, 3), POINT(1, 1), POINT(2, 2),
									 POINT(99, 99)};

	expect(splits_as(rf_split_angtan, uneven, "aabbab"));
	expect(splits_as(rf_split_angtan, overlapping, "aabb"));
	expect(splits_as(rf_split_angtan, apart, "abab"));
	expect(splits_as(rf_split_angtan, outlier, "abaab"));
	tap_test("angtan: the more even lists, then overlap, then coverage; a short list is topped up");
}

/* Guttman's exhaustive algorithm. */
static double
least_total_area(const RfRect *rects, int count)
{
	int min_group = rf_min_group(count, RF_MIN_FILL);
	uint8 *groups = palloc(count);
	double least = INFINITY;

	for (int subset = 0; subset < 1 << (count - 1); subset++)
	{
		int size = 0;

		for (int i = 0; i < count; i++)
		{
			groups[i] = (subset >> i) & 1;
			size += groups[i];
		}
		if (size >= min_group && count - size >= min_group)
			least = Min(least, total_area(rects, count, groups));
	}
	return least;
}

/* With a fused multiply-add, the last bit of a total depends on which group comes first. */
static bool
same_area(double a, double b)
{
	return fabs(a - b) <= 4 * DBL_EPSILON * b;
}

static void
test_optimal(void)
{
	int ngroups;

	for (SampleKind kind = 0; kind <= SAMPLE_SOME_HUGE; kind++)
	{
		for (int round = 0; round < 60; round++)
		{
			int count = 2 + round % 12;
			const RfRect *rects = sample_rects(kind, count);
			const uint8 *groups = run(rf_split_optimal, rects, count, 2, &ngroups);

			expect(same_area(total_area(rects, count, groups), least_total_area(rects, count)));
		}
	}
	tap_test("optimal equals the exhaustive search");

	for (SampleKind kind = 0; kind <= SAMPLE_SOME_HUGE; kind++)
	{
		const RfRect *rects = sample_rects(kind, 209);
		double least = total_area(rects, 209, run(rf_split_optimal, rects, 209, 2, &ngroups));

		for (size_t i = 0; i < lengthof(policies); i++)
			if (policies[i].min_fill >= RF_MIN_FILL)
				expect(least <=
					   total_area(rects, 209, run(policies[i].split, rects, 209, 2, &ngroups)));
	}
	tap_test("no split of a full page with the same minimum covers less than optimal");
}

static void
test_kmeans(void)
{
	static const RfRect centres[] = {POINT(0, 0), POINT(100, 0), POINT(50, 90), POINT(50, -90),
									 POINT(150, 90)};

	for (int k = 2; k <= RF_MAX_GROUPS; k++)
	{
		RfRect *rects = sample_rects(SAMPLE_POINTS, 20 * k);
		const char *found;

		for (int i = 0; i < 20 * k; i++)
			for (int axis = 0; axis < RF_DIMS; axis++)
				rects[i].lo[axis] = rects[i].hi[axis] =
					rects[i].lo[axis] / 200 + centres[i % k].lo[axis];
		found = pattern(rf_split_kmeans, rects, 20 * k, RF_MAX_GROUPS);
		for (int i = 0; i < 20 * k; i++)
			expect(found[i] == 'a' + i % k);
		expect(strchr(pattern(rf_split_kmeans, rects, 20 * k, 2), 'c') == NULL);
	}
	tap_test("kmeans finds two to five clusters, if it may");

	expect(strchr(pattern(rf_split_kmeans, sample_rects(SAMPLE_LINE, 100), 100, 5), 'c') == NULL);
	tap_test("kmeans stops at two groups along a line, whose silhouette narrows with more");
}

static void
test_hilbert(void)
{
	for (int count = 2; count < 80; count++)
	{
		const RfRect *rects = sample_rects(count % 2 ? SAMPLE_GRID : SAMPLE_POINTS, count);
		int ngroups;
		const uint8 *groups = run(rf_split_hilbert, rects, count, 2, &ngroups);

		for (int i = 0; i < count; i++)
		{
			RfCurveValue value = rf_hilbert_value(&rects[i], i);
			int rank = 0;

			for (int j = 0; j < count; j++)
			{
				RfCurveValue other = rf_hilbert_value(&rects[j], j);

				rank += rf_curve_precedes(&other, &value);
			}
			expect(groups[i] == (rank >= count / 2));
		}
	}
	tap_test("hilbert halves the curve's order");
}

static void
check_contract(const Policy *policy, SampleKind kind, int count)
{
	const RfRect *rects = sample_rects(kind, count);
	bool has_outliers = kind >= SAMPLE_OUTLIER && kind != SAMPLE_INFINITE;
	int max_groups = sample_int(2, RF_MAX_GROUPS);
	int sizes[RF_MAX_GROUPS] = {0};
	int ngroups;
	const uint8 *groups = run(policy->split, rects, count, max_groups, &ngroups);

	if (!expect(ngroups >= 2 && ngroups <= max_groups))
		return;
	for (int i = 0; i < count; i++)
		if (expect(groups[i] < ngroups))
			sizes[groups[i]]++;
	for (int group = 0; group < ngroups; group++)
	{
		expect(sizes[group] >= (count >= 4 ? 2 : 1));
		expect(has_outliers ||
			   sizes[group] >= (count - 1) * (ngroups == 2 ? policy->min_fill : 15) / 100);
	}
}

static void
test_contract(const Policy *policy)
{
	for (SampleKind kind = 0; kind < SAMPLE_KINDS; kind++)
	{
		for (int round = 0; round < 100; round++)
			check_contract(policy, kind, 2 + round % 20);
		check_contract(policy, kind, 353);
		tap_test("%s keeps its contract on %s", policy->name, sample_name(kind));
	}
}

/* Integers, so that the new coordinates are exact. */
static void
test_unit_and_origin(const Policy *policy)
{
	for (int round = 0; round < 50; round++)
	{
		RfRect *rects = sample_rects(SAMPLE_SMALL_BOXES, 40);
		RfRect moved[40];

		for (int i = 0; i < 40; i++)
		{
			for (int axis = 0; axis < RF_DIMS; axis++)
			{
				rects[i].lo[axis] = floor(rects[i].lo[axis]);
				rects[i].hi[axis] = ceil(rects[i].hi[axis]);
				moved[i].lo[axis] = rects[i].lo[axis] / 1024 + 1.7e9;
				moved[i].hi[axis] = rects[i].hi[axis] / 1024 + 1.7e9;
			}
		}
		expect(strcmp(pattern(policy->split, rects, 40, 2), pattern(policy->split, moved, 40, 2)) ==
			   0);
	}
	tap_test("%s does not depend on unit or origin", policy->name);
}

static void
test_outliers(const Policy *policy)
{
	RfRect *rects = sample_rects(SAMPLE_SMALL_BOXES, 100);
	const char *found;

	rects[50] = (RfRect) POINT(1e30, 1e30);
	rects[70] = (RfRect) POINT(1100, 1100);
	found = pattern(policy->split, rects, 100, RF_MAX_GROUPS);
	for (int i = 0; i < 100; i++)
		expect(found[i] == (i == 50 || i == 70 ? 'b' : 'a'));

	rects[60] = rf_rect_everything();
	found = pattern(policy->split, rects, 100, RF_MAX_GROUPS);
	for (int i = 0; i < 100; i++)
		expect(found[i] == (i == 50 || i == 60 ? 'b' : 'a'));
	tap_test("%s splits off outliers, a lone one with its nearest entry", policy->name);

	rects = palloc(100 * sizeof(RfRect));
	for (int i = 0; i < 100; i++)
		rects[i] = (RfRect) RECT(-INFINITY, i + i % 2 * 1000, INFINITY, i + i % 2 * 1000 + 1);
	found = pattern(policy->split, rects, 100, 2);
	for (int i = 0; i < 100; i++)
		expect(found[i] == 'a' + i % 2);
	tap_test("%s tells infinite strips apart", policy->name);
}

int
main(void)
{
	if (IN_PLANE)
	{
		test_guttman();
		test_rstar();
		test_rstar_inner();
		test_rstar_in_order();
		test_angtan();
		test_optimal();
	}
	test_kmeans();
	test_hilbert();
	for (size_t i = 0; i < lengthof(policies); i++)
	{
		if (!IN_PLANE && policies[i].split == rf_split_optimal)
			continue;
		test_contract(&policies[i]);
		if (policies[i].split == rf_split_hilbert)
			continue;
		test_unit_and_origin(&policies[i]);
		test_outliers(&policies[i]);
	}
	return tap_done();
}
