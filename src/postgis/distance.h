/*
 * distance.h
 *	  What the boxes of geometries tell of the distances that PostGIS computes between them.
 */
#ifndef RF_POSTGIS_DISTANCE_H
#define RF_POSTGIS_DISTANCE_H

#include "opclass/keyclass.h"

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
