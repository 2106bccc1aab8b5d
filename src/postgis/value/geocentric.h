/*
 * geocentric.h
 *	  A geography's box, round the part of the unit sphere that it covers.
 */
#ifndef RF_GEOCENTRIC_H
#define RF_GEOCENTRIC_H

#include <math.h>

#include "opclass/keyclass.h"
#include "postgis/value/cursor.h"

/* No side of a box, or of a key, is further from that of PostGIS's own box of floats. */
#define RF_GEOCENTRIC_ERROR 0x1p-21

typedef struct RfGeocentricBox
{
	double lo[RF_GEOCENTRIC_AXES];
	double hi[RF_GEOCENTRIC_AXES];
	RfTraits traits;
} RfGeocentricBox;

/*
 * A trait.  && takes the third pair of a stored box for the range of M if the value has an M and no
 * Z, and then does not compare it with that of other values.
 */
#define RF_HIDES_THIRD_AXIS 0x10000U

/* The traits are set in any case.  Unless the value is regular, its box is the whole cube. */
extern RfKeyState rf_geocentric_box(Datum geography, RfGeocentricBox *box);

/* From degrees. */
static inline void
rf_unit_vector(double longitude, double latitude, double *vector)
{
	longitude *= M_PI / 180;
	latitude *= M_PI / 180;
	vector[0] = cos(latitude) * cos(longitude);
	vector[1] = cos(latitude) * sin(longitude);
	vector[2] = sin(latitude);
}

/* The squares of the least and the greatest distance between a point of one box and of another. */
static inline double
rf_least_chord_squared(const RfGeocentricBox *box, const double *lo, const double *hi)
{
	double sum = 0;

	for (int axis = 0; axis < RF_GEOCENTRIC_AXES; axis++)
	{
		double gap = Max(lo[axis] - box->hi[axis], box->lo[axis] - hi[axis]);

		gap = Max(gap, 0.0);
		sum += gap * gap;
	}
	return sum;
}

static inline double
rf_greatest_chord_squared(const RfGeocentricBox *box, const double *lo, const double *hi)
{
	double sum = 0;

	for (int axis = 0; axis < RF_GEOCENTRIC_AXES; axis++)
	{
		double span = Max(hi[axis] - box->lo[axis], box->hi[axis] - lo[axis]);

		sum += span * span;
	}
	return sum;
}

#endif /* RF_GEOCENTRIC_H */
