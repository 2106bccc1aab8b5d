/*
 * sample.c
 *	  Seeded random numbers and rectangles.
 */
#include "postgres.h"

#include <float.h>

#include "common/pg_prng.h"
#include "sample.h"

#define SIDE 1000.0

static pg_prng_state generator = {UINT64CONST(0x9E3779B97F4A7C15), UINT64CONST(0xD1B54A32D192ED03)};

double
sample_double(double min, double max)
{
	return min + (max - min) * pg_prng_double(&generator);
}

int
sample_int(int min, int max)
{
	return min + (int) pg_prng_uint64_range(&generator, 0, max - min);
}

double
sample_extreme(void)
{
	static const double magnitudes[] = {0.0,   5e-324,			DBL_MIN, 1e-50, 1e-9,
										1.0,   1 + DBL_EPSILON, 1.7e9,	 1e39,	1e150,
										1e300, DBL_MAX,			INFINITY};
	double magnitude = magnitudes[sample_int(0, lengthof(magnitudes) - 1)];

	return sample_int(0, 1) ? magnitude : -magnitude;
}

const char *
sample_name(SampleKind kind)
{
	static const char *const names[SAMPLE_KINDS] = {
		[SAMPLE_POINTS] = "random points",
		[SAMPLE_SMALL_BOXES] = "small boxes",
		[SAMPLE_LARGE_BOXES] = "large boxes",
		[SAMPLE_GRID] = "ties on a grid",
		[SAMPLE_IDENTICAL] = "identical boxes",
		[SAMPLE_NESTED] = "nested boxes",
		[SAMPLE_LINE] = "points along a line",
		[SAMPLE_DIAGONAL] = "points along a diagonal",
		[SAMPLE_SPIRAL] = "points along a spiral",
		[SAMPLE_STRIPS] = "crossing strips",
		[SAMPLE_SOME_HUGE] = "one huge box in fifty",
		[SAMPLE_OUTLIER] = "one far outlier",
		[SAMPLE_INFINITE] = "infinite boxes",
		[SAMPLE_EXTREME] = "extreme coordinates",
		[SAMPLE_SOME_EMPTY] = "some empty boxes",
		[SAMPLE_DAMAGED] = "NaN and inside-out boxes",
	};

	return names[kind];
}

static RfRect
spanning(double x0, double y0, double x1, double y1)
{
	return (RfRect) RECT(Min(x0, x1), Min(y0, y1), Max(x0, x1), Max(y0, y1));
}

static RfRect
random_box(double size)
{
	double x = sample_double(0, SIDE);
	double y = sample_double(0, SIDE);
	double width = sample_double(0, size);
	double height = sample_double(0, size);

	return (RfRect) RECT(x, y, x + width, y + height);
}

static double
small_integer(void)
{
	return sample_int(0, 6);
}

static double
damaged(void)
{
	return sample_int(0, 3) == 0 ? NAN : sample_extreme();
}

static RfRect
drawn_from(double (*draw)(void), bool regular)
{
	double x0 = draw();
	double y0 = draw();
	double x1 = draw();
	double y1 = draw();

	return regular ? spanning(x0, y0, x1, y1) : (RfRect) RECT(x0, y0, x1, y1);
}

static RfRect
strip(int along, double reach)
{
	RfRect rect = random_box(0.01);

	rect.lo[along] -= reach;
	rect.hi[along] += reach;
	return rect;
}

static RfRect
planar_rect(SampleKind kind, int i)
{
	switch (kind)
	{
		case SAMPLE_POINTS:
			return random_box(0);
		case SAMPLE_LARGE_BOXES:
			return random_box(SIDE);
		case SAMPLE_GRID:
			return drawn_from(small_integer, true);
		case SAMPLE_IDENTICAL:
			return spanning(1, 2, 3, 4);
		case SAMPLE_NESTED:
			return spanning(-i, -i, i, i);
		case SAMPLE_LINE:
			return spanning(7, i, 7, i);
		case SAMPLE_DIAGONAL:
			return spanning(i * 0.1, i * 0.1 + 5, i * 0.1, i * 0.1 + 5);
		case SAMPLE_SPIRAL:
			return (RfRect) POINT(i * cos(i * 0.01), i * sin(i * 0.01));
		case SAMPLE_STRIPS:
			return strip(i % 2, SIDE);
		case SAMPLE_SOME_HUGE:
			return i % 50 == 0 ? spanning(i % 7, i % 11, SIDE, SIDE) : random_box(1);
		case SAMPLE_OUTLIER:
			return i == 1 ? spanning(1e30, 1e30, 1e30, 1e30) : random_box(1);
		case SAMPLE_INFINITE:
			return i % 3 == 2 ? rf_rect_everything() : strip(i % 3, INFINITY);
		case SAMPLE_EXTREME:
			return drawn_from(sample_extreme, true);
		case SAMPLE_DAMAGED:
			return sample_int(0, 1) ? drawn_from(damaged, false) : random_box(10);
		default:
			return random_box(10);
	}
}

/* Each pair of axes is drawn as the plane is. */
static RfRect
sample_rect(SampleKind kind, int i)
{
	RfRect rect;

	if (kind == SAMPLE_SOME_EMPTY && sample_int(0, 1))
		return rf_rect_empty();
	for (int first = 0; first < RF_DIMS; first += 2)
	{
		RfRect pair = planar_rect(kind, i);

		for (int axis = first; axis < Min(first + 2, RF_DIMS); axis++)
		{
			rect.lo[axis] = pair.lo[axis - first];
			rect.hi[axis] = pair.hi[axis - first];
		}
	}
	return rect;
}

RfRect *
sample_rects(SampleKind kind, int count)
{
	RfRect *rects = palloc(count * sizeof(RfRect));

	for (int i = 0; i < count; i++)
		rects[i] = sample_rect(kind, i);
	return rects;
}
