/*
 * nd_distance.h
 *	  Bounds for ORDER BY <<->> and |=|, and the reach of ST_3DDWithin.
 */
#ifndef RF_ND_DISTANCE_H
#define RF_ND_DISTANCE_H

#include "postgis/value/nd_box.h"

extern void rf_nd_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering);
extern double rf_nd_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo,
								   const double *hi);

/*
 * Narrows a condition on so many axes to the keys that may be within a distance of a geometry, in
 * x, y and Z.
 */
extern void rf_nd_reach(RfCondition *condition, int naxes, Datum geometry, double distance);

#endif /* RF_ND_DISTANCE_H */
