/*
 * serialized.h
 *	  The head and the bounding box of a PostGIS geometry, read from its stored form.
 *
 * Of a large TOASTed value that carries its box, only the head is fetched.
 */
#ifndef RF_SERIALIZED_H
#define RF_SERIALIZED_H

#include "utils/geo_decls.h"

#include "opclass/keyclass.h"
#include "postgis/value/cursor.h"

/* What the first hundred bytes of a geometry tell.  Of a geography, all but the box does too. */
typedef struct RfGeometryHead
{
	int32 srid;
	uint32 type;	   /* may be one that we do not know */
	uint8 header_size; /* the bytes between the varlena header and the first part */
	uint8 vertex_size; /* more than that of a Point if there is a Z or an M */
	bool has_box;
	bool is_point; /* a POINT that is not empty */
	RfRect box;	   /* if has_box; may have any floats */
	Point point;   /* if is_point; may have any doubles */
} RfGeometryHead;

extern void rf_geometry_head(Datum geometry, RfGeometryHead *head);

/* Is it a POINT that is not empty?  It may have a Z or an M, and x and y may be any doubles. */
extern bool rf_geometry_point(Datum geometry, Point *point);

#define RF_POINT_GEOMETRY_SIZE 32

/* Writes a point as PostGIS does, in that many bytes, which are aligned for a double. */
extern Datum rf_make_point_geometry(void *space, double x, double y, int32 srid);
extern Datum rf_make_point_geography(void *space, double longitude, double latitude, int32 srid);

/* The box of floats that PostGIS's box operators compare.  Irregular if it may have a NaN. */
extern RfKeyState rf_geometry_box(Datum geometry, RfRect *box);

/*
 * A rectangle, no larger than that box, from which distances can be bounded.  Irregular also if a
 * coordinate is beyond the range of floats, or if a small geometry has a NaN that its box hides.
 */
extern RfKeyState rf_geometry_extent(Datum geometry, RfRect *extent);
extern RfKeyState rf_geometry_extent_and_type(Datum geometry, RfRect *extent, uint32 *type,
											  int32 *srid);

/* Stops at FLT_MAX on either side. */
extern double rf_float_at_or_above(double value);

static inline double
rf_float_at_or_below(double value)
{
	return -rf_float_at_or_above(-value);
}

/* Rounds a regular extent outward, which gives the box. */
extern void rf_round_to_floats(RfRect *rect);

#endif /* RF_SERIALIZED_H */
