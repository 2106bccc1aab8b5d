/*
 * geography_points.h
 *	  Exact keys for a column of type geography(Point).
 */
#ifndef RF_GEOGRAPHY_POINTS_H
#define RF_GEOGRAPHY_POINTS_H

#include "opclass/keyclass.h"

/* A key is within 2^-41 of the point's place on the unit sphere, on each axis. */
extern RfKeyState rf_geography_point_extract(const RfColumn *column, Datum value, double *lo,
											 double *hi, RfTraits *traits);
extern Datum rf_geography_point_restore(const RfColumn *column, const double *lo, const double *hi,
										RfValueSpace *space);

#endif /* RF_GEOGRAPHY_POINTS_H */
