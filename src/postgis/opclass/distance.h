/*
 * distance.h
 *	  What the boxes of geometries tell of the distances that PostGIS computes between them.
 */
#ifndef RF_POSTGIS_DISTANCE_H
#define RF_POSTGIS_DISTANCE_H

#include "opclass/key_limits.h"

/* The share of its extent by which a geometry may stick out of its box.  Arcs need the most. */
#define RF_EXTENT_SLACK 0x1p-20

/* How far from where it should be PostGIS may compute a point between those coordinates. */
static inline double
rf_position_error(double lo, double hi)
{
	return RF_EXTENT_SLACK * (hi - lo) + 8.0 * rf_margin(lo);
}

/* The ordering and least_distance of the operator class. */
extern void rf_geometry_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering);
extern double rf_geometry_least_distance(ScanKey orderby, const RfOrdering *ordering,
										 const double *lo, const double *hi);

/*
 * Turns the extent of a geometry into a rectangle that every regular key within a distance meets.
 * It has NaNs if only irregular keys can be that near.  Returns false if nothing can.
 */
extern bool rf_reach_from_extent(Datum geometry, RfKeyState state, double distance, RfTraits rows,
								 RfRect *reach);

#endif /* RF_POSTGIS_DISTANCE_H */
