/*
 * point_keys.h
 *	  The class for a geometry(Point) column, whose keys are the points themselves.
 */
#ifndef RF_POINT_KEYS_H
#define RF_POINT_KEYS_H

#include "opclass/keyclass.h"

extern const RfKeyClass rf_geometry_point_class;

/* These serve for geography too. */
extern void rf_warn_of_other_type(Relation index);
extern bool rf_point_refuses(const RfColumn *column, ScanKey scankey);

#endif /* RF_POINT_KEYS_H */
