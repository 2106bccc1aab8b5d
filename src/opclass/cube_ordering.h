/*
 * cube_ordering.h
 *	  Lower bounds for cube's ordering operators.
 */
#ifndef RF_CUBE_ORDERING_H
#define RF_CUBE_ORDERING_H

#include "opclass/keyclass.h"

extern void rf_cube_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering);
extern RfNarrowing rf_cube_narrows(const RfColumn *column, StrategyNumber strategy,
								   const Datum *argument);
extern bool rf_cube_refuses(const RfColumn *column, ScanKey scankey);
extern double rf_cube_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo,
									 const double *hi);

#endif /* RF_CUBE_ORDERING_H */
