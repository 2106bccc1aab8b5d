/*
 * cursor.c
 *	  Steps through the stored form of a PostGIS geometry or geography.
 */
#include "postgres.h"

#include <math.h>

#include "fmgr.h"

#include "postgis/value/catalog.h"
#include "postgis/value/cursor.h"

void
rf_report_truncated_geometry(void)
{
	ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED), errmsg("geometry value is cut short")));
}

void
rf_report_unknown_geometry_form(void)
{
	ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("geometry value is stored in a form that rfamily does not know"),
					errhint("Upgrade rfamily, or use a GiST index.")));
}

/* The function goes by the value's own flags, so it serves for a geography too. */
bool
rf_box_from_postgis(Datum geometry, float *bounds)
{
	Datum boxed = OidFunctionCall1(rf_postgis_add_box_function(), geometry);
	RfCursor cursor;
	bool has_box;

	rf_cursor_open(&cursor, boxed);
	has_box = cursor.box != NULL;
	if (has_box)
		memcpy(bounds, cursor.box, cursor.at - cursor.box);
	rf_cursor_close(&cursor);
	if (boxed != geometry)
		pfree(DatumGetPointer(boxed));
	return has_box;
}

/* Leaves the cursor at the part's first vertex.  A collection has none of its own. */
static uint64
count_vertices(RfCursor *cursor, RfPart part)
{
	uint64 vertices = 0;

	if (part.type == RF_TYPE_POINT || part.type == RF_TYPE_LINE ||
		part.type == RF_TYPE_CIRCULAR_STRING || part.type == RF_TYPE_TRIANGLE)
		return part.count;
	if (part.type != RF_TYPE_POLYGON)
		return 0;

	for (uint32 ring = 0; ring < part.count; ring++)
	{
		uint32 size;

		memcpy(&size, rf_cursor_take(cursor, sizeof(size)), sizeof(size));
		vertices += size;
	}
	rf_cursor_take(cursor, (part.count % 2) * sizeof(uint32));
	return vertices;
}

static inline double
coordinate(const char *vertex, size_t number)
{
	double value;

	memcpy(&value, vertex + number * sizeof(double), sizeof(value));
	return value;
}

static inline int
flaws_of_vertex(const RfCursor *cursor, const char *vertex)
{
	int flaws = isunordered(coordinate(vertex, 0), coordinate(vertex, 1)) ? RF_NAN_IN_XY : 0;

	if ((cursor->flags & RF_FLAG_Z) && isnan(coordinate(vertex, 2)))
		flaws |= RF_NAN_IN_Z;
	if ((cursor->flags & RF_FLAG_M) &&
		isnan(coordinate(vertex, cursor->vertex_size / sizeof(double) - 1)))
		flaws |= RF_NAN_IN_M;
	return flaws;
}

int
rf_cursor_find_flaws(RfCursor *cursor)
{
	int flaws = 0;

	while (cursor->small && cursor->at < cursor->end)
	{
		RfPart part = rf_cursor_part(cursor);

		/* There is no telling where such a part ends, so the box has to be trusted. */
		if (!rf_is_known_part(part))
			break;
		if (part.count == 0)
			flaws |= RF_EMPTY_MEMBER;
		for (uint64 left = count_vertices(cursor, part); left > 0; left--)
			flaws |= flaws_of_vertex(cursor, rf_cursor_take(cursor, cursor->vertex_size));
	}
	return flaws;
}
