/*
 * scales.h
 *	  The units in which policies measure the axes of an index.
 *
 * Seconds and degrees cannot be added, and a box that is flat on one axis has no volume.  So
 * policies see rectangles in which each axis goes by the data's own spread, and has a least extent.
 * Pages hold keys as they are: scales steer where a row goes, and no search depends on them.
 */
#ifndef RF_SCALES_H
#define RF_SCALES_H

#include "geom/rect.h"

/* Stored in the metapage.  Most rows lie from two to three spreads above the origin. */
typedef struct RfScales
{
	double origin[RF_MAX_AXES];
	double spread[RF_MAX_AXES];
	double factor[RF_MAX_AXES]; /* the axis's weight over its spread */
	uint32 blocks;				/* how long the index was when they were measured in it, or 0 */
	uint8 naxes;				/* in use */
	uint8 is_set;				/* from enough rows.  A Hilbert tree's then stay as they are */
	uint16 unused;
} RfScales;

/* The least extent, in spreads. */
#define RF_GRAIN 0x1p-20

/* These two take NULL for the plane, whose axes have one unit. */
static inline int
rf_axes_in_use(const RfScales *scales)
{
	return scales != NULL ? scales->naxes : RF_DIMS;
}

static inline double
rf_axis_factor(const RfScales *scales, int axis)
{
	return scales != NULL ? scales->factor[axis] : 1.0;
}

/* What is unbounded lies a little beyond the data, and what is infinite beyond that. */
static inline double
rf_from_origin(const RfScales *scales, int axis, double coordinate)
{
	if (likely(fabs(coordinate) < RF_UNBOUNDED))
		return coordinate - scales->origin[axis];
	if (coordinate > 0)
		return scales->spread[axis] * (isinf(coordinate) ? 8 : 4);
	return isinf(coordinate) ? 0 : scales->spread[axis];
}

/*
 * The empty rectangle stays empty.  Hilbert values come of this, so it must round alike wherever it
 * is compiled: no product that is added to anything needs rounding.
 */
static inline RfRect
rf_rect_scaled(const RfRect *rect, const RfScales *scales)
{
	RfRect scaled;

	if (scales == NULL || unlikely(rect->lo[0] > rect->hi[0]))
		return *rect;
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double lo = rf_from_origin(scales, axis, rect->lo[axis]);
		double hi = rf_from_origin(scales, axis, rect->hi[axis]);

		scaled.lo[axis] = Min(lo, hi) * scales->factor[axis];
		scaled.hi[axis] = (Max(lo, hi) + scales->spread[axis] * RF_GRAIN) * scales->factor[axis];
	}
	return scaled;
}

#endif /* RF_SCALES_H */
