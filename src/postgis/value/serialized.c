/*
 * serialized.c
 *	  The head and the bounding box of a PostGIS geometry, read from its stored form.
 */
#include "postgres.h"

#include <float.h>

#include "opclass/condition.h"
#include "postgis/value/serialized.h"

static inline Point
take_vertex(RfCursor *cursor)
{
	Point vertex;

	memcpy(&vertex, rf_cursor_take(cursor, cursor->vertex_size), sizeof(vertex));
	return vertex;
}

static inline RfKeyState
box_of_floats(const void *stored, RfRect *box)
{
	float bounds[2 * RF_DIMS];

	memcpy(bounds, stored, sizeof(bounds));
	*box = (RfRect){{bounds[0], bounds[2]}, {bounds[1], bounds[3]}};
	return rf_key_state(box);
}

/* For a value that has no box.  The result may have any doubles. */
static inline RfKeyState
computed_extent(RfCursor *cursor, Datum geometry, RfRect *extent)
{
	int count = rf_cursor_enter_segment(cursor);
	float bounds[4 * 2];
	Point first;
	Point last;

	if (count == 0)
		return RF_KEY_EMPTY;
	if (unlikely(count == RF_NOT_A_SEGMENT))
		return rf_box_from_postgis(geometry, bounds) ? box_of_floats(bounds, extent) : RF_KEY_EMPTY;

	first = take_vertex(cursor);
	last = count == 2 ? take_vertex(cursor) : first;
	*extent = (RfRect){{Min(first.x, last.x), Min(first.y, last.y)},
					   {Max(first.x, last.x), Max(first.y, last.y)}};
	return isunordered(first.x, last.x) || isunordered(first.y, last.y) ? RF_KEY_IRREGULAR
																		: RF_KEY_REGULAR;
}

/* Written without a branch on the direction of rounding, which no processor could predict. */
double
rf_float_at_or_above(double value)
{
	float nearest = (float) Max(Min(value, FLT_MAX), -FLT_MAX);
	int32 step = (nearest < value) & (nearest < FLT_MAX);
	int32 bits;

	memcpy(&bits, &nearest, sizeof(bits));
	bits += bits < 0 ? -step : step;
	memcpy(&nearest, &bits, sizeof(bits));
	return nearest;
}

void
rf_round_to_floats(RfRect *rect)
{
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		rect->lo[axis] = rf_float_at_or_below(rect->lo[axis]);
		rect->hi[axis] = rf_float_at_or_above(rect->hi[axis]);
	}
}

RfKeyState
rf_geometry_box(Datum geometry, RfRect *box)
{
	RfCursor cursor;
	RfKeyState state;

	rf_cursor_open(&cursor, geometry);
	if (cursor.box != NULL)
		state = box_of_floats(cursor.box, box);
	else if ((state = computed_extent(&cursor, geometry, box)) == RF_KEY_REGULAR)
		rf_round_to_floats(box);
	rf_cursor_close(&cursor);
	return state;
}

static inline bool
within_float_range(const RfRect *rect)
{
	return (rect->lo[RF_X] > -FLT_MAX) & (rect->lo[RF_Y] > -FLT_MAX) & (rect->hi[RF_X] < FLT_MAX) &
		   (rect->hi[RF_Y] < FLT_MAX);
}

RfKeyState
rf_geometry_extent(Datum geometry, RfRect *extent)
{
	uint32 type;
	int32 srid;

	return rf_geometry_extent_and_type(geometry, extent, &type, &srid);
}

RfKeyState
rf_geometry_extent_and_type(Datum geometry, RfRect *extent, uint32 *type, int32 *srid)
{
	RfCursor cursor;
	RfCursor parts;
	RfKeyState state;

	rf_cursor_open(&cursor, geometry);
	parts = cursor;
	*type = rf_cursor_type(&cursor);
	*srid = rf_cursor_srid(&cursor);
	state =
		cursor.box ? box_of_floats(cursor.box, extent) : computed_extent(&cursor, geometry, extent);

	/* A point or a two-point line has been read to its end already. */
	if (state == RF_KEY_REGULAR &&
		(!within_float_range(extent) ||
		 (cursor.at < cursor.end && (rf_cursor_find_flaws(&parts) & RF_NAN_IN_XY))))
		state = RF_KEY_IRREGULAR;
	rf_cursor_close(&cursor);
	return state;
}

void
rf_geometry_head(Datum geometry, RfGeometryHead *head)
{
	RfCursor cursor;
	RfPart part;

	rf_cursor_open(&cursor, geometry);
	head->srid = rf_cursor_srid(&cursor);
	head->header_size = (uint8) (cursor.at - cursor.start);
	head->vertex_size = (uint8) cursor.vertex_size;
	head->has_box = cursor.box != NULL;
	if (head->has_box)
		box_of_floats(cursor.box, &head->box);

	part = rf_cursor_part(&cursor);
	head->type = part.type;
	head->is_point = part.type == RF_TYPE_POINT && part.count == 1;
	if (head->is_point)
		head->point = take_vertex(&cursor);
	rf_cursor_close(&cursor);
}

bool
rf_geometry_point(Datum geometry, Point *point)
{
	RfGeometryHead head;

	rf_geometry_head(geometry, &head);
	if (head.is_point)
		*point = head.point;
	return head.is_point;
}

static inline Datum
make_point(void *space, double x, double y, int32 srid, uint8 flags)
{
	uint32 bits = (uint32) srid & ((1 << RF_SRID_BITS) - 1);
	uint8 header[RF_FIXED_HEADER_SIZE] = {bits >> 16, (bits >> 8) & 0xFF, bits & 0xFF, flags};
	RfPart part = {RF_TYPE_POINT, 1};
	Point vertex = {x, y};
	char *data = (char *) space + VARHDRSZ;

	SET_VARSIZE(space, RF_POINT_GEOMETRY_SIZE);
	memcpy(data, header, sizeof(header));
	memcpy(data + sizeof(header), &part, sizeof(part));
	memcpy(data + sizeof(header) + sizeof(part), &vertex, sizeof(vertex));
	return PointerGetDatum(space);
}

Datum
rf_make_point_geometry(void *space, double x, double y, int32 srid)
{
	return make_point(space, x, y, srid, RF_FLAG_VERSION_2);
}

Datum
rf_make_point_geography(void *space, double longitude, double latitude, int32 srid)
{
	return make_point(space, longitude, latitude, srid, RF_FLAG_VERSION_2 | RF_FLAG_GEODETIC);
}
