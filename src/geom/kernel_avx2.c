/*
 * kernel_avx2.c
 *	  The AVX2 kernel.  It does the portable kernel's arithmetic, in the same order.
 *
 * Only these functions are compiled for AVX2, so the library still loads on any x86-64.
 */
#include "postgres.h"

#include "geom/kernel.h"

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))
#define AVX2_INLINE __attribute__((target("avx2"), always_inline)) inline

/* Four rectangles. */
typedef struct Quad
{
	__m256d lo[RF_DIMS];
	__m256d hi[RF_DIMS];
} Quad;

static AVX2_INLINE __m256d
load_coordinate(const void *keys, RfKeyKind kind, int array, int first)
{
	int position = array * RF_LANES + first;

	if (kind == RF_KEY_FLOAT_BOX)
		return _mm256_cvtps_pd(_mm_loadu_ps((const float *) keys + position));
	return _mm256_loadu_pd((const double *) keys + position);
}

static AVX2_INLINE Quad
load_quad(const void *keys, RfKeyKind kind, int first)
{
	Quad quad;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		quad.lo[axis] = load_coordinate(keys, kind, axis, first);
		quad.hi[axis] = kind == RF_KEY_POINT ? quad.lo[axis]
											 : load_coordinate(keys, kind, RF_DIMS + axis, first);
	}
	return quad;
}

/* Where a is at most max and b at least min. */
static AVX2_INLINE __m256d
reaches(__m256d a, double max, __m256d b, double min)
{
	return _mm256_and_pd(_mm256_cmp_pd(a, _mm256_set1_pd(max), _CMP_LE_OQ),
						 _mm256_cmp_pd(b, _mm256_set1_pd(min), _CMP_GE_OQ));
}

static AVX2_INLINE __m256d
all_lanes(void)
{
	return _mm256_castsi256_pd(_mm256_set1_epi64x(-1));
}

static AVX2 uint32
bundles_meeting(const RfSummary *summary, const RfRect *window)
{
	int nbundles = summary->nbundles;
	__m256 from[RF_DIMS];
	__m256 to[RF_DIMS];
	uint32 mask = 0;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		from[axis] = _mm256_set1_ps(rf_summary_offset(window->lo[axis], summary->origin[axis]));
		to[axis] = _mm256_set1_ps(rf_summary_offset(window->hi[axis], summary->origin[axis]));
	}
	for (int first = 0; first < nbundles; first += 8)
	{
		__m256 meeting = _mm256_castpd_ps(all_lanes());

		for (int axis = 0; axis < RF_DIMS; axis++)
		{
			const float *lo = summary->bounds + (ptrdiff_t) axis * nbundles + first;
			const float *hi = lo + (ptrdiff_t) RF_DIMS * nbundles;

			meeting =
				_mm256_and_ps(meeting, _mm256_cmp_ps(_mm256_loadu_ps(lo), to[axis], _CMP_LE_OQ));
			meeting =
				_mm256_and_ps(meeting, _mm256_cmp_ps(_mm256_loadu_ps(hi), from[axis], _CMP_GE_OQ));
		}
		mask |= (uint32) _mm256_movemask_ps(meeting) << first;
	}
	return mask & ((1U << nbundles) - 1);
}

static AVX2_INLINE uint32
keys_meeting(const void *keys, RfKeyKind kind, const RfRect *window)
{
	uint32 mask = 0;

#pragma GCC unroll 4
	for (int first = 0; first < RF_LANES; first += 4)
	{
		Quad quad = load_quad(keys, kind, first);
		__m256d meeting = all_lanes();

		for (int axis = 0; axis < RF_DIMS; axis++)
			meeting = _mm256_and_pd(
				meeting, reaches(quad.lo[axis], window->hi[axis], quad.hi[axis], window->lo[axis]));
		mask |= (uint32) _mm256_movemask_pd(meeting) << first;
	}
	return mask;
}

static AVX2_INLINE uint32
keys_within(const void *keys, RfKeyKind kind, const RfRanges *ranges)
{
	const RfRect *min = &ranges->min;
	const RfRect *max = &ranges->max;
	uint32 mask = 0;

#pragma GCC unroll 4
	for (int first = 0; first < RF_LANES; first += 4)
	{
		Quad quad = load_quad(keys, kind, first);
		__m256d within = all_lanes();

		for (int axis = 0; axis < RF_DIMS; axis++)
		{
			__m256d lo = quad.lo[axis];
			__m256d hi = quad.hi[axis];

			within = _mm256_and_pd(within, reaches(lo, max->lo[axis], lo, min->lo[axis]));
			within = _mm256_and_pd(within, reaches(hi, max->hi[axis], hi, min->hi[axis]));
		}
		mask |= (uint32) _mm256_movemask_pd(within) << first;
	}
	return mask;
}

/* The same an axis at a time.  On many axes, the first few rule out most bundles. */
static AVX2_INLINE uint32
wide_keys_within(const void *keys, RfKeyKind kind, const RfRanges *ranges)
{
	uint32 mask = (1U << RF_LANES) - 1;

	for (int axis = 0; axis < RF_DIMS && mask != 0; axis++)
	{
		uint32 within = 0;

#pragma GCC unroll 4
		for (int first = 0; first < RF_LANES; first += 4)
		{
			__m256d lo = load_coordinate(keys, kind, axis, first);
			__m256d hi = load_coordinate(keys, kind, RF_DIMS + axis, first);

			within |= (uint32) _mm256_movemask_pd(_mm256_and_pd(
						  reaches(lo, ranges->max.lo[axis], lo, ranges->min.lo[axis]),
						  reaches(hi, ranges->max.hi[axis], hi, ranges->min.hi[axis])))
					  << first;
		}
		mask &= within;
	}
	return mask;
}

static AVX2 uint32
boxes_meeting(const void *keys, const RfRect *window)
{
	return keys_meeting(keys, RF_KEY_BOX, window);
}

static AVX2 uint32
points_within(const void *keys, const RfRanges *ranges)
{
	RfRect window = rf_ranges_window(ranges);

	return keys_meeting(keys, RF_KEY_POINT, &window);
}

static AVX2 uint32
boxes_within(const void *keys, const RfRanges *ranges)
{
	return RF_DIMS > 4 ? wide_keys_within(keys, RF_KEY_BOX, ranges)
					   : keys_within(keys, RF_KEY_BOX, ranges);
}

static AVX2 uint32
float_boxes_within(const void *keys, const RfRanges *ranges)
{
	return keys_within(keys, RF_KEY_FLOAT_BOX, ranges);
}

/* The bounds of lanes first to first + 3. */
static AVX2_INLINE __m256d
quad_bounds(const Quad *quad, const RfRect *from, const RfTarget *target, uint32 wanted, int first)
{
	__m256i lanes = _mm256_add_epi64(_mm256_set_epi64x(3, 2, 1, 0), _mm256_set1_epi64x(first));
	__m256i is_wanted = _mm256_slli_epi64(_mm256_srlv_epi64(_mm256_set1_epi64x(wanted), lanes), 63);
	__m256d total = _mm256_setzero_pd();
	__m256d bound;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		__m256d lo = quad->lo[axis];
		__m256d hi = quad->hi[axis];
		__m256d gap = _mm256_max_pd(lo - from->hi[axis], from->lo[axis] - hi);

		gap -= target->extent_slack * _mm256_min_pd(hi - lo, _mm256_set1_pd(target->longest_key));
		gap = _mm256_max_pd(gap, _mm256_setzero_pd());
		gap = _mm256_min_pd(gap, _mm256_set1_pd(RF_MAX_GAP));
		if (likely(target->norm == RF_EUCLIDEAN))
			total += gap * gap;
		else if (target->norm == RF_TAXICAB)
			total += gap;
		else
			total = _mm256_max_pd(total, gap);
	}
	if (likely(target->norm == RF_EUCLIDEAN))
		total = _mm256_sqrt_pd(total);
	bound = total * target->scale - (target->slack + RF_UNDERFLOW_SLACK);
	bound = _mm256_max_pd(bound, _mm256_setzero_pd());
	bound = _mm256_andnot_pd(_mm256_castsi256_pd(_mm256_set1_epi64x(RF_LANE_BITS)), bound);
	bound = _mm256_or_pd(bound, _mm256_castsi256_pd(lanes));
	return _mm256_blendv_pd(_mm256_set1_pd(INFINITY), bound, _mm256_castsi256_pd(is_wanted));
}

static AVX2_INLINE __m256d
summary_error(__m256d offset)
{
	return _mm256_andnot_pd(_mm256_set1_pd(-0.0), offset) * RF_SUMMARY_ERROR + RF_SUMMARY_UNDERFLOW;
}

static AVX2 void
bundle_bounds(const RfSummary *summary, const RfTarget *target, uint32 wanted, double *bounds)
{
	RfRect from = rf_summary_target(summary, target);

	for (int first = 0; first < RF_MAX_BUNDLES; first += 4)
	{
		Quad quad;

		if (wanted >> first == 0)
		{
			_mm256_storeu_pd(bounds + first, _mm256_set1_pd(INFINITY));
			continue;
		}
		for (int axis = 0; axis < RF_DIMS; axis++)
		{
			const float *offsets = summary->bounds + (ptrdiff_t) axis * summary->nbundles + first;
			__m256d lo = _mm256_cvtps_pd(_mm_loadu_ps(offsets));
			__m256d hi =
				_mm256_cvtps_pd(_mm_loadu_ps(offsets + (ptrdiff_t) RF_DIMS * summary->nbundles));

			quad.lo[axis] = lo - summary_error(lo);
			quad.hi[axis] = hi + summary_error(hi);
		}
		_mm256_storeu_pd(bounds + first, quad_bounds(&quad, &from, target, wanted, first));
	}
}

static AVX2_INLINE void
key_bounds(const void *keys, RfKeyKind kind, const RfTarget *target, uint32 wanted,
		   double *restrict bounds)
{
	for (int first = 0; first < RF_LANES; first += 4)
	{
		Quad quad = load_quad(keys, kind, first);

		_mm256_storeu_pd(bounds + first, quad_bounds(&quad, &target->rect, target, wanted, first));
	}
}

static AVX2 void
point_bounds(const void *keys, const RfTarget *target, uint32 wanted, double *bounds)
{
	key_bounds(keys, RF_KEY_POINT, target, wanted, bounds);
}

static AVX2 void
box_bounds(const void *keys, const RfTarget *target, uint32 wanted, double *bounds)
{
	key_bounds(keys, RF_KEY_BOX, target, wanted, bounds);
}

static AVX2 void
float_box_bounds(const void *keys, const RfTarget *target, uint32 wanted, double *bounds)
{
	key_bounds(keys, RF_KEY_FLOAT_BOX, target, wanted, bounds);
}

static AVX2 double
least_bound(const double *bounds, int count)
{
	__m256d least = _mm256_min_pd(_mm256_loadu_pd(bounds), _mm256_loadu_pd(bounds + 4));
	__m128d pair;

	for (int first = 8; first < count; first += 8)
		least = _mm256_min_pd(least, _mm256_min_pd(_mm256_loadu_pd(bounds + first),
												   _mm256_loadu_pd(bounds + first + 4)));
	pair = _mm_min_pd(_mm256_castpd256_pd128(least), _mm256_extractf128_pd(least, 1));
	return _mm_cvtsd_f64(_mm_min_sd(pair, _mm_unpackhi_pd(pair, pair)));
}

const RfKernel *
rf_avx2_kernel(void)
{
	static const RfKernel kernel = {
		.name = "avx2",
		.bundles_meeting = bundles_meeting,
		.boxes_meeting = boxes_meeting,
		.keys_within = {points_within, boxes_within, float_boxes_within},
		.bundle_bounds = bundle_bounds,
		.key_bounds = {point_bounds, box_bounds, float_box_bounds},
		.least_bound = least_bound,
	};

	return __builtin_cpu_supports("avx2") ? &kernel : NULL;
}

#else

const RfKernel *
rf_avx2_kernel(void)
{
	return NULL;
}

#endif
