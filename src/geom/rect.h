/*
 * rect.h
 *	  Closed, axis-parallel rectangles, and the conditions that a search puts on them.
 *
 * Coordinates may be infinite, and a rectangle may have no area.  Apart from the two tests for
 * one, nothing here expects a NaN.
 */
#ifndef RF_RECT_H
#define RF_RECT_H

#include <math.h>

#include "geom/axes.h"

/* The engine is compiled for each of its widths; see engine/engine.h.  All else is planar. */
#ifndef RF_DIMS
#define RF_DIMS 2
#endif

typedef struct RfRect
{
	double lo[RF_DIMS];
	double hi[RF_DIMS];
} RfRect;

/*
 * The rectangles whose every coordinate lies between that of min and that of max, ends included.
 * Each indexed operator comes down to this, and so does any conjunction of them.
 */
typedef struct RfRanges
{
	RfRect min;
	RfRect max;
} RfRanges;

static inline RfRect
rf_rect_filled(double lo, double hi)
{
	RfRect rect;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		rect.lo[axis] = lo;
		rect.hi[axis] = hi;
	}
	return rect;
}

/* The bounding box of nothing: every rectangle covers it, and extending by it changes nothing. */
static inline RfRect
rf_rect_empty(void)
{
	return rf_rect_filled(INFINITY, -INFINITY);
}

static inline RfRect
rf_rect_everything(void)
{
	return rf_rect_filled(-INFINITY, INFINITY);
}

/* False if a coordinate is NaN or the rectangle is inside out, as the empty one is. */
static inline bool
rf_rect_is_regular(const RfRect *rect)
{
	bool regular = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		regular &= rect->lo[axis] <= rect->hi[axis];
	return regular;
}

static inline bool
rf_rect_has_nan(const RfRect *rect)
{
	bool has_nan = false;

	for (int axis = 0; axis < RF_DIMS; axis++)
		has_nan |= isunordered(rect->lo[axis], rect->hi[axis]) != 0;
	return has_nan;
}

static inline bool
rf_rect_equal(const RfRect *a, const RfRect *b)
{
	bool equal = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		equal &= (a->lo[axis] == b->lo[axis]) & (a->hi[axis] == b->hi[axis]);
	return equal;
}

static inline bool
rf_rect_covers(const RfRect *outer, const RfRect *inner)
{
	bool covers = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		covers &= (outer->lo[axis] <= inner->lo[axis]) & (outer->hi[axis] >= inner->hi[axis]);
	return covers;
}

/* Touching counts.  If window is inside out on an axis, rect must span the gap. */
static inline bool
rf_rect_meets(const RfRect *rect, const RfRect *window)
{
	bool meets = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		meets &= (rect->lo[axis] <= window->hi[axis]) & (rect->hi[axis] >= window->lo[axis]);
	return meets;
}

static inline void
rf_rect_extend(RfRect *rect, const RfRect *by)
{
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		rect->lo[axis] = Min(by->lo[axis], rect->lo[axis]);
		rect->hi[axis] = Max(by->hi[axis], rect->hi[axis]);
	}
}

/* Leaves rect inside out if the two do not meet. */
static inline void
rf_rect_clip(RfRect *rect, const RfRect *to)
{
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		rect->lo[axis] = Max(to->lo[axis], rect->lo[axis]);
		rect->hi[axis] = Min(to->hi[axis], rect->hi[axis]);
	}
}

static inline RfWideRect
rf_rect_widened(const RfRect *rect)
{
	RfWideRect wide = {0};

	memcpy(wide.lo, rect->lo, sizeof(rect->lo));
	memcpy(wide.hi, rect->hi, sizeof(rect->hi));
	return wide;
}

/* The first RF_DIMS axes of a key or a wide rectangle. */
static inline RfRect
rf_rect_of(const double *lo, const double *hi)
{
	RfRect rect;

	memcpy(rect.lo, lo, sizeof(rect.lo));
	memcpy(rect.hi, hi, sizeof(rect.hi));
	return rect;
}

static inline void
rf_rect_store(const RfRect *rect, double *lo, double *hi)
{
	memcpy(lo, rect->lo, sizeof(rect->lo));
	memcpy(hi, rect->hi, sizeof(rect->hi));
}

/* Never NaN: the centre of a whole axis is 0. */
static inline double
rf_rect_centre(const RfRect *rect, int axis)
{
	double centre = rect->lo[axis] * 0.5 + rect->hi[axis] * 0.5;

	return isnan(centre) ? 0.0 : centre;
}

static inline RfRanges
rf_ranges_all(void)
{
	return (RfRanges){rf_rect_filled(-INFINITY, -INFINITY), rf_rect_filled(INFINITY, INFINITY)};
}

static inline RfRanges
rf_ranges_none(void)
{
	return (RfRanges){rf_rect_filled(INFINITY, INFINITY), rf_rect_filled(-INFINITY, -INFINITY)};
}

static inline void
rf_ranges_intersect(RfRanges *ranges, const RfRanges *with)
{
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		ranges->min.lo[axis] = Max(with->min.lo[axis], ranges->min.lo[axis]);
		ranges->min.hi[axis] = Max(with->min.hi[axis], ranges->min.hi[axis]);
		ranges->max.lo[axis] = Min(with->max.lo[axis], ranges->max.lo[axis]);
		ranges->max.hi[axis] = Min(with->max.hi[axis], ranges->max.hi[axis]);
	}
}

static inline bool
rf_rect_within(const RfRect *rect, const RfRanges *ranges)
{
	bool within = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		within &=
			(rect->lo[axis] >= ranges->min.lo[axis]) & (rect->lo[axis] <= ranges->max.lo[axis]) &
			(rect->hi[axis] >= ranges->min.hi[axis]) & (rect->hi[axis] <= ranges->max.hi[axis]);
	return within;
}

/* Does every rectangle inside box lie within the ranges? */
static inline bool
rf_all_within(const RfRect *box, const RfRanges *ranges)
{
	bool within = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		within &= (box->lo[axis] >= Max(ranges->min.lo[axis], ranges->min.hi[axis])) &
				  (box->hi[axis] <= Min(ranges->max.lo[axis], ranges->max.hi[axis]));
	return within;
}

/* Can any regular rectangle lie within the ranges? */
static inline bool
rf_ranges_satisfiable(const RfRanges *ranges)
{
	bool satisfiable = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		satisfiable &= (ranges->min.lo[axis] <= ranges->max.lo[axis]) &
					   (ranges->min.hi[axis] <= ranges->max.hi[axis]) &
					   (ranges->min.lo[axis] <= ranges->max.hi[axis]);
	return satisfiable;
}

/*
 * The window that every rectangle within the ranges meets, and so every bounding box of one.  It is
 * inside out where the rectangles must span a stretch, as in a search for those that contain a box.
 */
static inline RfRect
rf_ranges_window(const RfRanges *ranges)
{
	RfRect window;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		window.lo[axis] = Max(ranges->min.lo[axis], ranges->min.hi[axis]);
		window.hi[axis] = Min(ranges->max.lo[axis], ranges->max.hi[axis]);
	}
	return window;
}

#endif /* RF_RECT_H */
