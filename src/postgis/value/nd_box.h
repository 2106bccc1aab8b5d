/*
 * nd_box.h
 *	  A geometry's box in x, y, Z and M, as PostGIS's N-D operators see it.
 */
#ifndef RF_ND_BOX_H
#define RF_ND_BOX_H

#include "opclass/keyclass.h"
#include "postgis/value/cursor.h"

#define RF_Z_AXIS 2
#define RF_M_AXIS 3
#define RF_ND_AXES 4

/* Rounded outward to floats, it is PostGIS's own. */
typedef struct RfNdBox
{
	/* Any doubles.  An axis that the value lacks is infinite both ways. */
	double lo[RF_ND_AXES];
	double hi[RF_ND_AXES];
	bool has_z;
	bool has_m;
	int flaws; /* as from rf_cursor_find_flaws */
	RfTraits traits;
} RfNdBox;

/* Returns false if the geometry is empty. */
extern bool rf_nd_box(Datum geometry, RfNdBox *box);

static inline bool
rf_nd_has_axis(const RfNdBox *box, int axis)
{
	return axis == RF_M_AXIS ? box->has_m : axis != RF_Z_AXIS || box->has_z;
}

/* PostGIS finds no distance of FLT_MAX or more, and takes a side there for an axis left out. */
#define RF_ND_LIMIT 1e38

/* Do the two sides bound all of the value's coordinates, within that limit? */
static inline bool
rf_nd_is_bounded(const RfNdBox *box, int axis)
{
	static const int nan_flaws[RF_ND_AXES] = {RF_NAN_IN_XY, RF_NAN_IN_XY, RF_NAN_IN_Z, RF_NAN_IN_M};

	return -RF_ND_LIMIT < box->lo[axis] && box->lo[axis] <= box->hi[axis] &&
		   box->hi[axis] < RF_ND_LIMIT && !(box->flaws & nan_flaws[axis]);
}

/* Can a distance in space be bounded from it? */
static inline bool
rf_nd_has_place(const RfNdBox *box)
{
	return rf_nd_is_bounded(box, 0) && rf_nd_is_bounded(box, 1) &&
		   (!box->has_z || rf_nd_is_bounded(box, RF_Z_AXIS));
}

/* In space, PostGIS stops measuring at an empty member, and <<->> may then be 0. */
static inline bool
rf_nd_is_regular(const RfNdBox *box)
{
	return rf_nd_has_place(box) && !(box->flaws & RF_EMPTY_MEMBER);
}

#endif /* RF_ND_BOX_H */
