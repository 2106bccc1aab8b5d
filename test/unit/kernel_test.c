/*
 * kernel_test.c
 *	  Each kernel against the definitions in kernel.h, and AVX2 against the portable one.
 */
#include "postgres.h"

#include "geom/kernel.h"
#include "sample.h"
#include "tap.h"

#define ROUNDS 300

/* One round's input, with every array no longer than a kernel may read. */
typedef struct Case
{
	RfRect keys[RF_KEY_KINDS][RF_LANES]; /* as the bundles hold them */
	void *bundles[RF_KEY_KINDS];
	const RfRect *boxes; /* what the summary sums up */
	RfSummary summary;
	RfRect window;
	RfRanges ranges;
	RfTarget target;
	uint32 wanted;
} Case;

static void *
make_bundle(RfKeyKind kind, const RfRect *rects, RfRect *stored)
{
	int ncoordinates = kind == RF_KEY_POINT ? RF_DIMS : 2 * RF_DIMS;
	size_t size = kind == RF_KEY_FLOAT_BOX ? sizeof(float) : sizeof(double);
	void *bundle = palloc(ncoordinates * RF_LANES * size);

	for (int lane = 0; lane < RF_LANES; lane++)
	{
		for (int side = 0; side < 2 * RF_DIMS; side++)
		{
			int axis = side % RF_DIMS;
			double value = side < RF_DIMS || kind == RF_KEY_POINT ? rects[lane].lo[axis]
																  : rects[lane].hi[axis];

			if (kind == RF_KEY_FLOAT_BOX)
				value = ((float *) bundle)[side * RF_LANES + lane] = (float) value;
			else if (side < ncoordinates)
				((double *) bundle)[side * RF_LANES + lane] = value;
			(side < RF_DIMS ? stored[lane].lo : stored[lane].hi)[axis] = value;
		}
	}
	return bundle;
}

static RfSummary
make_summary(const RfRect *boxes, int nbundles)
{
	float *bounds = palloc(((2 * RF_DIMS - 1) * nbundles + RF_MAX_BUNDLES) * sizeof(float));
	double *origin = palloc(RF_DIMS * sizeof(double));

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		origin[axis] = sample_int(0, 3) == 0 ? sample_extreme() : boxes[0].lo[axis];
		if (!isfinite(origin[axis]))
			origin[axis] = 0;
		for (int i = 0; i < nbundles; i++)
		{
			bounds[axis * nbundles + i] = rf_summary_offset(boxes[i].lo[axis], origin[axis]);
			bounds[(RF_DIMS + axis) * nbundles + i] =
				rf_summary_offset(boxes[i].hi[axis], origin[axis]);
		}
	}
	return (RfSummary){bounds, origin, nbundles};
}

/* Queries take their coordinates from the keys, so that they often touch them exactly. */
static Case
make_case(SampleKind kind)
{
	const RfRect *rects = sample_rects(kind, Max(RF_MAX_BUNDLES, RF_LANES + 1));
	Case test = {.boxes = rects, .ranges = rf_ranges_all()};

	for (RfKeyKind key_kind = 0; key_kind < RF_KEY_KINDS; key_kind++)
		test.bundles[key_kind] = make_bundle(key_kind, rects, test.keys[key_kind]);
	test.summary = make_summary(rects, sample_int(1, RF_MAX_BUNDLES));
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double *limits[] = {test.ranges.min.lo, test.ranges.min.hi, test.ranges.max.lo,
							test.ranges.max.hi};

		test.window.lo[axis] = rects[sample_int(0, RF_LANES)].hi[axis];
		test.window.hi[axis] = rects[sample_int(0, RF_LANES)].lo[axis];

		/* A window that was narrow on every one of many axes would meet nothing. */
		if (sample_int(1, RF_DIMS) > 2)
		{
			test.window.lo[axis] = -INFINITY;
			test.window.hi[axis] = INFINITY;
		}
		for (int i = 0; i < 4; i++)
		{
			const RfRect *from = &rects[sample_int(0, RF_LANES)];
			double limit = i % 2 == 0 ? from->lo[axis] : from->hi[axis];

			if (sample_int(0, RF_DIMS * RF_DIMS / 2) == 0 && !isnan(limit))
				limits[i][axis] = limit;
		}
	}
	test.target = (RfTarget){rects[sample_int(0, RF_MAX_BUNDLES - 1)],
							 1 - 1e-14,
							 sample_int(0, 1) * 1e-6,
							 sample_int(0, 1) * 1e-15,
							 sample_int(0, 1) ? INFINITY : 0x1p30,
							 sample_int(RF_EUCLIDEAN, RF_CHEBYSHEV)};
	test.wanted =
		(uint32) sample_int(0, (1 << RF_MAX_BUNDLES) - 1) >> sample_int(0, 1) * sample_int(0, 24);
	return test;
}

static bool
has_bit(uint32 mask, int bit)
{
	return (mask >> bit) & 1;
}

static bool
is_within(const RfRect *key, const RfRanges *ranges)
{
	bool within = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		within &= ranges->min.lo[axis] <= key->lo[axis] && key->lo[axis] <= ranges->max.lo[axis] &&
				  ranges->min.hi[axis] <= key->hi[axis] && key->hi[axis] <= ranges->max.hi[axis];
	return within;
}

static void
check_masks(const RfKernel *kernel, const Case *test)
{
	uint32 bundles = kernel->bundles_meeting(&test->summary, &test->window);
	uint32 meeting = kernel->boxes_meeting(test->bundles[RF_KEY_BOX], &test->window);

	expect(bundles >> test->summary.nbundles == 0 && meeting >> RF_LANES == 0);
	for (int i = 0; i < test->summary.nbundles; i++)
		expect(has_bit(bundles, i) || !rf_rect_meets(&test->boxes[i], &test->window));
	for (int lane = 0; lane < RF_LANES; lane++)
		expect(has_bit(meeting, lane) ==
			   rf_rect_meets(&test->keys[RF_KEY_BOX][lane], &test->window));
	for (RfKeyKind kind = 0; kind < RF_KEY_KINDS; kind++)
	{
		uint32 within = kernel->keys_within[kind](test->bundles[kind], &test->ranges);

		expect(within >> RF_LANES == 0);
		for (int lane = 0; lane < RF_LANES; lane++)
			expect(has_bit(within, lane) == is_within(&test->keys[kind][lane], &test->ranges));
	}
}

static long double
true_distance(const RfRect *a, const RfRect *b, RfNorm norm)
{
	long double distance = 0;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		long double gap = 0;

		if (a->lo[axis] > b->hi[axis])
			gap = (long double) a->lo[axis] - b->hi[axis];
		else if (b->lo[axis] > a->hi[axis])
			gap = (long double) b->lo[axis] - a->hi[axis];

		if (norm == RF_EUCLIDEAN)
			distance = hypotl(distance, gap);
		else
			distance = norm == RF_TAXICAB ? distance + gap : Max(distance, gap);
	}
	return distance;
}

/* A bound must not exceed the distance, nor fall short of it by more than shortfall. */
static void
check_bounds(const RfKernel *kernel, const Case *test, const RfRect *rects, uint32 wanted,
			 const double *bounds, int count, double shortfall)
{
	double least = INFINITY;

	for (int lane = 0; lane < count; lane++)
	{
		least = Min(least, bounds[lane]);
		if (has_bit(wanted, lane))
		{
			long double distance =
				true_distance(&rects[lane], &test->target.rect, test->target.norm);
			double bound = rf_bound_with_lane(bounds[lane], 0);

			expect(isfinite(bounds[lane]) && rf_bound_lane(bounds[lane]) == lane);
			expect(bound >= 0 && bound <= distance);
			expect(isinf(shortfall) || bound >= distance - shortfall);
		}
		else
			expect(bounds[lane] == INFINITY);
	}
	expect(kernel->least_bound(bounds, count) == least);
}

static void
check_distances(const RfKernel *kernel, const Case *test, bool is_moderate)
{
	uint32 wanted = test->wanted & ((1U << test->summary.nbundles) - 1);
	bool is_near = is_moderate;
	double bounds[RF_MAX_BUNDLES];

	for (int axis = 0; axis < RF_DIMS; axis++)
		is_near &= fabs(test->summary.origin[axis]) < 5e3;
	kernel->bundle_bounds(&test->summary, &test->target, wanted, bounds);
	check_bounds(kernel, test, test->boxes, wanted, bounds, RF_MAX_BUNDLES,
				 is_near ? 0.005 * RF_DIMS : INFINITY);
	for (RfKeyKind kind = 0; kind < RF_KEY_KINDS; kind++)
	{
		wanted = test->wanted & ((1U << RF_LANES) - 1);
		kernel->key_bounds[kind](test->bundles[kind], &test->target, wanted, bounds);
		check_bounds(kernel, test, test->keys[kind], wanted, bounds, RF_LANES,
					 is_moderate ? 2e-6 : INFINITY);
	}
}

/* The slack for a box that reaches an outlier is far more than its gaps, 3 and 4. */
static void
test_longest_key(const RfKernel *kernel)
{
	RfTarget target = {RECT(0, 0, 0, 0), 1 - 1e-14, 0, 1e-15, INFINITY, RF_EUCLIDEAN};
	double keys[2 * RF_DIMS][RF_LANES] = {{3}, {4}, [RF_DIMS] = {1e30}, {1e30}};
	double bounds[RF_LANES];

	kernel->key_bounds[RF_KEY_BOX](keys, &target, 1, bounds);
	expect(bounds[0] == 0);

	target.longest_key = 1e9;
	kernel->key_bounds[RF_KEY_BOX](keys, &target, 1, bounds);
	expect(bounds[0] > 5 - 2e-6 && bounds[0] < 5 - 1e-6);
	tap_test("%s allows for no longer a key than there is", kernel->name);
}

static void
test_definitions(const RfKernel *kernel)
{
	RfRect apart[] = {RECT(0, 0, 1, 1), RECT(5, 0, 6, 1), RECT(0, 5, 1, 6)};
	RfSummary summary = {(float[2 * RF_DIMS * 3 + RF_MAX_BUNDLES]){
							 0, 5, 0, 0, 0, 5, [RF_DIMS * 3] = 1, 6, 1, 1, 1, 6},
						 apart[0].lo, 3};

	for (int i = 0; i < 3; i++)
		expect(kernel->bundles_meeting(&summary, &apart[i]) == 1U << i);
	tap_test("%s passes over bundles that miss the window", kernel->name);
	test_longest_key(kernel);

	for (SampleKind kind = 0; kind <= SAMPLE_EXTREME; kind++)
	{
		for (int round = 0; round < ROUNDS; round++)
		{
			Case test = make_case(kind);

			check_masks(kernel, &test);
			check_distances(kernel, &test, kind <= SAMPLE_SOME_HUGE);
		}
		tap_test("%s meets its definition on %s", kernel->name, sample_name(kind));
	}
}

/* Bounds are neither NaN nor negative zero, so equal ones have equal bits. */
static bool
are_equal(const double *a, const double *b, int count)
{
	bool equal = true;

	for (int i = 0; i < count; i++)
		equal &= a[i] == b[i] && signbit(a[i]) == signbit(b[i]);
	return equal;
}

static void
check_agreement(const RfKernel *a, const RfKernel *b, const Case *test)
{
	uint32 wanted = test->wanted & ((1U << test->summary.nbundles) - 1);
	const void *boxes = test->bundles[RF_KEY_BOX];
	double a_bounds[RF_MAX_BUNDLES];
	double b_bounds[RF_MAX_BUNDLES];

	expect(a->bundles_meeting(&test->summary, &test->window) ==
		   b->bundles_meeting(&test->summary, &test->window));
	expect(a->boxes_meeting(boxes, &test->window) == b->boxes_meeting(boxes, &test->window));
	a->bundle_bounds(&test->summary, &test->target, wanted, a_bounds);
	b->bundle_bounds(&test->summary, &test->target, wanted, b_bounds);
	expect(are_equal(a_bounds, b_bounds, RF_MAX_BUNDLES));
	for (RfKeyKind kind = 0; kind < RF_KEY_KINDS; kind++)
	{
		const void *keys = test->bundles[kind];

		expect(a->keys_within[kind](keys, &test->ranges) ==
			   b->keys_within[kind](keys, &test->ranges));
		a->key_bounds[kind](keys, &test->target, test->wanted & 0xFFFF, a_bounds);
		b->key_bounds[kind](keys, &test->target, test->wanted & 0xFFFF, b_bounds);
		expect(are_equal(a_bounds, b_bounds, RF_LANES));
	}
}

int
main(void)
{
	const RfKernel *avx2 = rf_avx2_kernel();

	test_definitions(&rf_portable_kernel);
	if (avx2 == NULL)
	{
		tap_skip("this processor has no AVX2");
		return tap_done();
	}
	test_definitions(avx2);
	for (SampleKind kind = 0; kind < SAMPLE_KINDS; kind++)
	{
		for (int round = 0; round < ROUNDS; round++)
		{
			Case test = make_case(kind);

			check_agreement(avx2, &rf_portable_kernel, &test);
		}
		tap_test("the kernels agree bit for bit on %s", sample_name(kind));
	}
	return tap_done();
}
