/*
 * polygon.h
 *	  The bounding box that a polygon carries.
 */
#ifndef RF_POLYGON_H
#define RF_POLYGON_H

#include "geom/rect.h"

/* Fetches only the head of a TOASTed value.  Irregular if a vertex has a NaN. */
extern RfRect rf_polygon_box(Datum polygon);

#endif /* RF_POLYGON_H */
