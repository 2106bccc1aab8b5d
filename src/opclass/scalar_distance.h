/*
 * scalar_distance.h
 *	  ORDER BY btree_gist's <-> on numbers, dates and times.  These are members of RfKeyClass.
 */
#ifndef RF_SCALAR_DISTANCE_H
#define RF_SCALAR_DISTANCE_H

#include "opclass/keyclass.h"

extern void rf_scalar_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering);
extern double rf_scalar_least_distance(ScanKey orderby, const RfOrdering *ordering,
									   const double *lo, const double *hi);
extern RfDistance rf_scalar_measure(const RfColumn *column, ScanKey orderby, Datum value);

#endif /* RF_SCALAR_DISTANCE_H */
