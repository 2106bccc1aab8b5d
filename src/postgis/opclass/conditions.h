/*
 * conditions.h
 *	  The operators on geometry, as conditions on its box of floats.
 */
#ifndef RF_POSTGIS_CONDITIONS_H
#define RF_POSTGIS_CONDITIONS_H

#include "opclass/keyclass.h"
#include "postgis/opclass/geometry.h"

/* For any operator of the class. */
extern void rf_geometry_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition);

#endif /* RF_POSTGIS_CONDITIONS_H */
