/*
 * cube_conditions.h
 *	  cube's search operators as conditions on keys.
 */
#ifndef RF_CUBE_CONDITIONS_H
#define RF_CUBE_CONDITIONS_H

#include "opclass/keyclass.h"

extern void rf_cube_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition);

#endif /* RF_CUBE_CONDITIONS_H */
