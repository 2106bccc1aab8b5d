/*
 * parts.h
 *	  The shape of a PostGIS geometry, read from its stored form.
 */
#ifndef RF_PARTS_H
#define RF_PARTS_H

#include "postgis/value/serialized.h"
#include "shape/shape.h"

/* Points, lines and polygons, single or several of a kind.  All others are left to PostGIS. */
static inline bool
rf_may_have_shape(const RfGeometryHead *head)
{
	return head->type >= RF_TYPE_POINT && head->type <= RF_TYPE_MULTIPOLYGON;
}

/*
 * Makes a shape that points into a value, which is neither compressed nor external.  False if it
 * has none, as when it has an empty member or makes no sense.  See rf_shape_begin for with_trees.
 */
extern bool rf_read_shape(RfShape *shape, const struct varlena *value, const RfGeometryHead *head,
						  bool with_trees);

#endif /* RF_PARTS_H */
