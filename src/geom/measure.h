/*
 * measure.h
 *	  Area, margin, enlargement and overlap, for heuristics.
 *
 * Measure only what has been through rf_rect_finite.  Then every result is finite, and so is a sum
 * of a million of them.
 */
#ifndef RF_MEASURE_H
#define RF_MEASURE_H

#include "geom/rect.h"

/* The edge of the measurable world.  Its volume leaves room for sums below DBL_MAX. */
#define RF_FAR (RF_DIMS == 2 ? 1e150 : RF_DIMS <= 5 ? 1e59 : 1e37)

/* Compared by area first.  The margin, half the perimeter, decides between flat rectangles. */
typedef struct RfSize
{
	double area;
	double margin;
} RfSize;

static inline bool
rf_size_less(RfSize a, RfSize b)
{
	return a.area < b.area || (a.area == b.area && a.margin < b.margin);
}

static inline bool
rf_size_equal(RfSize a, RfSize b)
{
	return a.area == b.area && a.margin == b.margin;
}

static inline RfSize
rf_size_sum(RfSize a, RfSize b)
{
	return (RfSize){a.area + b.area, a.margin + b.margin};
}

/* A NaN becomes min. */
static inline double
rf_clamp(double value, double min, double max)
{
	value = Max(value, min);
	return Min(value, max);
}

/* Moves each edge to the nearest place in world.  An empty rectangle stays inside out. */
static inline RfRect
rf_rect_confined(const RfRect *rect, const RfRect *world)
{
	RfRect confined;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		confined.lo[axis] = rf_clamp(rect->lo[axis], world->lo[axis], world->hi[axis]);
		confined.hi[axis] = rf_clamp(rect->hi[axis], world->lo[axis], world->hi[axis]);
	}
	return confined;
}

/* Would rf_rect_finite certainly change nothing?  False for the empty rectangle. */
static inline bool
rf_rect_is_near(const RfRect *rect)
{
	double magnitude = fabs(rect->lo[0]) + fabs(rect->hi[0]);

	for (int axis = 1; axis < RF_DIMS; axis++)
		magnitude += fabs(rect->lo[axis]) + fabs(rect->hi[axis]);
	return magnitude < RF_FAR;
}

static inline RfRect
rf_rect_finite(const RfRect *rect)
{
	RfRect world = rf_rect_filled(-RF_FAR, RF_FAR);

	return likely(rf_rect_is_near(rect)) ? *rect : rf_rect_confined(rect, &world);
}

static inline RfRect
rf_rect_union(const RfRect *a, const RfRect *b)
{
	RfRect both = *a;

	rf_rect_extend(&both, b);
	return both;
}

/* How far to lies above from, or 0. */
static inline double
rf_excess(double to, double from)
{
	return Max(to, from) - from;
}

static inline double
rf_rect_extent(const RfRect *rect, int axis)
{
	return rf_excess(rect->hi[axis], rect->lo[axis]);
}

static inline RfSize
rf_rect_size(const RfRect *rect)
{
	RfSize size = {1.0, 0.0};

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		size.area *= rf_rect_extent(rect, axis);
		size.margin += rf_rect_extent(rect, axis);
	}
	return size;
}

/*
 * What a regular box gains by taking in rect.  This adds up the new strips: the difference of two
 * areas would be 0 for any box that holds a far outlier.
 */
static inline RfSize
rf_rect_enlargement(const RfRect *box, const RfRect *rect)
{
	RfSize gain = {0.0, 0.0};
	double area = 1.0;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double extent = box->hi[axis] - box->lo[axis];
		double added =
			rf_excess(box->lo[axis], rect->lo[axis]) + rf_excess(rect->hi[axis], box->hi[axis]);

		gain.area = axis == 0 ? added : gain.area * (extent + added) + area * added;
		gain.margin += added;
		area *= extent;
	}
	return gain;
}

/* The length that two rectangles share along an axis, or minus the gap between them. */
static inline double
rf_rect_shared(const RfRect *a, const RfRect *b, int axis)
{
	return Min(a->hi[axis], b->hi[axis]) - Max(a->lo[axis], b->lo[axis]);
}

static inline double
rf_rect_overlap(const RfRect *a, const RfRect *b)
{
	RfRect common = *a;

	rf_rect_clip(&common, b);
	return rf_rect_size(&common).area;
}

#endif /* RF_MEASURE_H */
