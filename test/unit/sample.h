/*
 * sample.h
 *	  Seeded random numbers, and sets of rectangles that R-trees find awkward.
 */
#ifndef RF_SAMPLE_H
#define RF_SAMPLE_H

#include "geom/rect.h"

/* Cases that were worked out by hand run in the plane alone, the others at every tested width. */
#define IN_PLANE (RF_DIMS == 2)

/* Braces for a rectangle, which is 0 on any further axes. */
/* clang-format off */
#define RECT(x0, y0, x1, y1) {{x0, y0}, {x1, y1}}
#define POINT(x, y) RECT(x, y, x, y)
/* clang-format on */

typedef enum SampleKind
{
	SAMPLE_POINTS,
	SAMPLE_SMALL_BOXES,
	SAMPLE_LARGE_BOXES,
	SAMPLE_GRID,
	SAMPLE_IDENTICAL,
	SAMPLE_NESTED,
	SAMPLE_LINE,
	SAMPLE_DIAGONAL,
	SAMPLE_SPIRAL,
	SAMPLE_STRIPS,
	SAMPLE_SOME_HUGE,
	SAMPLE_OUTLIER,
	SAMPLE_INFINITE,
	SAMPLE_EXTREME, /* the last whose rectangles are all regular */
	SAMPLE_SOME_EMPTY,
	SAMPLE_DAMAGED,
	SAMPLE_KINDS,
} SampleKind;

/* From min up to but not including max. */
extern double sample_double(double min, double max);

/* From min to max, both included. */
extern int sample_int(int min, int max);

/* Zeros, infinities, the largest and smallest numbers and so on, but no NaN. */
extern double sample_extreme(void);

extern const char *sample_name(SampleKind kind);

/* The result is palloc'd. */
extern RfRect *sample_rects(SampleKind kind, int count);

#endif /* RF_SAMPLE_H */
