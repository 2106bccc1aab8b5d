/*
 * nd_box.c
 *	  A geometry's box in x, y, Z and M, as PostGIS's N-D operators see it.
 *
 * M is stored third if there is no Z, but is always compared in the fourth place.
 */
#include "postgres.h"

#include <math.h>

#include "postgis/value/nd_box.h"
#include "postgis/value/traits.h"

static inline void
set_axis(RfNdBox *box, int axis, double lo, double hi)
{
	box->lo[axis] = lo;
	box->hi[axis] = hi;
}

static inline void
box_of_floats(RfNdBox *box, const char *bounds)
{
	for (int axis = 0; axis < RF_ND_AXES; axis++)
	{
		float pair[2];

		if (!rf_nd_has_axis(box, axis))
			continue;
		memcpy(pair, bounds, sizeof(pair));
		bounds += sizeof(pair);
		set_axis(box, axis, pair[0], pair[1]);
	}
}

static inline void
box_of_vertices(RfNdBox *box, const char *first, const char *last)
{
	size_t offset = 0;

	for (int axis = 0; axis < RF_ND_AXES; axis++)
	{
		double a;
		double b;

		if (!rf_nd_has_axis(box, axis))
			continue;
		memcpy(&a, first + offset, sizeof(a));
		memcpy(&b, last + offset, sizeof(b));
		offset += sizeof(double);
		if (unlikely(isunordered(a, b)))
			a = b = NAN;
		set_axis(box, axis, Min(a, b), Max(a, b));
	}
}

static inline bool
read_box(RfCursor *cursor, Datum geometry, RfNdBox *box)
{
	RfCursor segment = *cursor;
	int count = cursor->box == NULL ? rf_cursor_enter_segment(&segment) : RF_NOT_A_SEGMENT;
	float bounds[2 * RF_ND_AXES];

	if (count != RF_NOT_A_SEGMENT)
	{
		const char *vertices = rf_cursor_take(&segment, count * segment.vertex_size);

		if (count > 0)
			box_of_vertices(box, vertices, segment.at - segment.vertex_size);
		return count > 0;
	}
	if (cursor->box == NULL && !rf_box_from_postgis(geometry, bounds))
		return false;
	box_of_floats(box, cursor->box != NULL ? cursor->box : (const char *) bounds);
	box->flaws = rf_cursor_find_flaws(cursor);
	return true;
}

bool
rf_nd_box(Datum geometry, RfNdBox *box)
{
	RfCursor cursor;
	bool has_box = true;

	rf_cursor_open(&cursor, geometry);
	box->has_z = (cursor.flags & RF_FLAG_Z) != 0;
	box->has_m = (cursor.flags & RF_FLAG_M) != 0;
	box->flaws = 0;
	box->traits = rf_traits_of_type(rf_cursor_type(&cursor), rf_cursor_srid(&cursor));
	for (int axis = 0; axis < RF_ND_AXES; axis++)
		set_axis(box, axis, -INFINITY, INFINITY);

	/* A geography that has been passed off as a geometry has another kind of box. */
	if (likely(!(cursor.flags & RF_FLAG_GEODETIC)))
		has_box = read_box(&cursor, geometry, box);
	else
		for (int axis = 0; axis < RF_ND_AXES; axis++)
			set_axis(box, axis, NAN, NAN);
	rf_cursor_close(&cursor);
	return has_box;
}
