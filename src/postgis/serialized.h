/*
 * serialized.h
 *	  The bounding box of a PostGIS geometry, read from its stored form.
 *
 * Of a large TOASTed value that carries its box, only the head is fetched.
 */
#ifndef RF_SERIALIZED_H
#define RF_SERIALIZED_H

#include "opclass/keyclass.h"

/* The box of floats that PostGIS's box operators compare.  Irregular if it may have a NaN. */
extern RfKeyState rf_geometry_box(Datum geometry, RfRect *box);

/*
 * A rectangle, no larger than that box, from which distances can be bounded.  Irregular also if a
 * coordinate is beyond the range of floats, or if a small geometry has a NaN that its box hides.
 */
extern RfKeyState rf_geometry_extent(Datum geometry, RfRect *extent);

/* Rounds a regular extent outward, which gives the box. */
extern void rf_round_to_floats(RfRect *rect);

#endif /* RF_SERIALIZED_H */
