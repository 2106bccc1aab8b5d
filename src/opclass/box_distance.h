/*
 * box_distance.h
 *	  What "box <-> point" returns, to the last bit, without the operator's line intersections.
 */
#ifndef RF_BOX_DISTANCE_H
#define RF_BOX_DISTANCE_H

#include "utils/geo_decls.h"

/* False for the unusual pairs that only the operator can measure. */
extern bool rf_box_distance_shortcut(const BOX *box, const Point *point, double *distance);

#endif /* RF_BOX_DISTANCE_H */
