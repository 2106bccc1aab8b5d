/*
 * cursor.h
 *	  Steps through the stored form of a PostGIS geometry or geography.
 *
 * After the varlena header, in the machine's byte order, both versions of the form have:
 *
 *		3 bytes		SRID
 *		1 byte		flags
 *		8 bytes		more flags, if RF_FLAG_EXTENDED (version 2 only)
 *		floats		xmin, xmax, ymin, ymax, then a pair each for Z and M, if RF_FLAG_BOX;
 *					a geography has three pairs, which are geocentric
 *		parts		each a 4-byte type and a 4-byte count, followed by
 *						for a run of vertices: their coordinates, as doubles
 *						for a polygon: the size of each ring, padded to 8 bytes, and the coordinates
 *						for a collection: its members, as parts
 *						for a type that is not listed below: anything
 *
 * PostGIS leaves the box out for a point, a two-point line, a collection of one such, and an empty
 * geometry.  Nothing here is aligned, since the value may have a short header.
 */
#ifndef RF_CURSOR_H
#define RF_CURSOR_H

#include "access/detoast.h"

#include "compat.h"

/* The types that are not named here, up to the last, are collections too. */
enum
{
	RF_TYPE_POINT = 1,
	RF_TYPE_LINE = 2,
	RF_TYPE_POLYGON = 3,
	RF_TYPE_MULTIPOINT = 4,
	RF_TYPE_MULTILINE = 5,
	RF_TYPE_MULTIPOLYGON = 6,
	RF_TYPE_CIRCULAR_STRING = 8,
	RF_TYPE_TRIANGLE = 14,
	RF_TYPE_TIN = 15,
};

#define RF_FLAG_Z 0x01
#define RF_FLAG_M 0x02
#define RF_FLAG_BOX 0x04
#define RF_FLAG_GEODETIC 0x08
#define RF_FLAG_EXTENDED 0x10
#define RF_FLAG_RESERVED 0x20 /* in version 2 */
#define RF_FLAG_VERSION_2 0x40
#define RF_FLAG_LATER_VERSION 0x80

#define RF_FLAGS_OFFSET 3
#define RF_FIXED_HEADER_SIZE 4
#define RF_EXTENDED_FLAGS_SIZE 8
#define RF_SRID_BITS 21

#define RF_GEOCENTRIC_AXES 3

/* The longest header, and a point after it. */
#define RF_HEAD_SIZE                                                                               \
	(RF_FIXED_HEADER_SIZE + RF_EXTENDED_FLAGS_SIZE + 8 * sizeof(float) + sizeof(RfPart) +          \
	 4 * sizeof(double))

/*
 * A value up to this size is read whole.  Few are TOASTed, but size alone must decide: INSERT and
 * CREATE INDEX see the same value in different states, and must give it the same key.
 */
#define RF_SMALL_GEOMETRY 2000

typedef struct RfPart
{
	uint32 type;
	uint32 count;
} RfPart;

/* A place in a value, or in the head of a large one. */
typedef struct RfCursor
{
	const char *start;
	const char *at;
	const char *end;
	size_t vertex_size;
	const char *box; /* NULL if none is stored */
	uint8 flags;
	bool small;
	void *copy; /* to be freed, or NULL */
} RfCursor;

extern RF_NORETURN void rf_report_truncated_geometry(void);
extern RF_NORETURN void rf_report_unknown_geometry_form(void);

static inline const char *
rf_cursor_take(RfCursor *cursor, uint64 size)
{
	const char *start = cursor->at;

	if (unlikely(size > (uint64) (cursor->end - start)))
		rf_report_truncated_geometry();
	cursor->at += size;
	return start;
}

static inline RfPart
rf_cursor_part(RfCursor *cursor)
{
	RfPart part;

	memcpy(&part, rf_cursor_take(cursor, sizeof(part)), sizeof(part));
	return part;
}

static inline void
rf_cursor_read_header(RfCursor *cursor)
{
	uint8 flags = (uint8) rf_cursor_take(cursor, RF_FIXED_HEADER_SIZE)[RF_FLAGS_OFFSET];
	bool version_2 = (flags & RF_FLAG_VERSION_2) != 0;
	size_t dimensions = 2 + ((flags & RF_FLAG_Z) != 0) + ((flags & RF_FLAG_M) != 0);
	size_t box_axes = (flags & RF_FLAG_GEODETIC) ? RF_GEOCENTRIC_AXES : dimensions;

	if (unlikely((flags & RF_FLAG_LATER_VERSION) || (version_2 && (flags & RF_FLAG_RESERVED))))
		rf_report_unknown_geometry_form();
	if (version_2 && (flags & RF_FLAG_EXTENDED))
		rf_cursor_take(cursor, RF_EXTENDED_FLAGS_SIZE);
	cursor->flags = flags;
	cursor->vertex_size = dimensions * sizeof(double);
	cursor->box =
		(flags & RF_FLAG_BOX) ? rf_cursor_take(cursor, box_axes * 2 * sizeof(float)) : NULL;
}

/* Leaves the cursor at the first part. */
static inline void
rf_cursor_open(RfCursor *cursor, Datum geometry)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(geometry);

	if (unlikely(VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value)))
	{
		cursor->small = toast_raw_datum_size(geometry) - VARHDRSZ <= RF_SMALL_GEOMETRY;
		value = cursor->small ? detoast_attr(value) : detoast_attr_slice(value, 0, RF_HEAD_SIZE);
		cursor->copy = value;
	}
	else
	{
		cursor->small = VARSIZE_ANY_EXHDR(value) <= RF_SMALL_GEOMETRY;
		cursor->copy = NULL;
	}
	cursor->start = cursor->at = VARDATA_ANY(value);
	cursor->end = cursor->at + VARSIZE_ANY_EXHDR(value);
	rf_cursor_read_header(cursor);
}

static inline void
rf_cursor_close(RfCursor *cursor)
{
	if (unlikely(cursor->copy != NULL))
		pfree(cursor->copy);
}

static inline int32
rf_cursor_srid(const RfCursor *cursor)
{
	const uint8 *bytes = (const uint8 *) cursor->start;
	int32 bits = (bytes[0] << 16 | bytes[1] << 8 | bytes[2]) & ((1 << RF_SRID_BITS) - 1);
	int32 sign = 1 << (RF_SRID_BITS - 1);

	return (bits ^ sign) - sign;
}

/* That of the part which comes next. */
static inline uint32
rf_cursor_type(const RfCursor *cursor)
{
	RfCursor ahead = *cursor;

	return rf_cursor_part(&ahead).type;
}

static inline bool
rf_is_known_part(RfPart part)
{
	return part.type >= RF_TYPE_POINT && part.type <= RF_TYPE_TIN;
}

#define RF_NOT_A_SEGMENT (-1)

/*
 * From the first part, moves to the vertices of a point, a two-point line or a collection of one
 * such, and returns their number.  That is 0 if the value is plainly empty.
 */
static inline int
rf_cursor_enter_segment(RfCursor *cursor)
{
	RfPart part;

	if (unlikely(!cursor->small))
		return RF_NOT_A_SEGMENT;
	part = rf_cursor_part(cursor);
	if ((part.type == RF_TYPE_MULTIPOINT || part.type == RF_TYPE_MULTILINE) && part.count == 1)
		part = rf_cursor_part(cursor);
	if (part.count == 0 && rf_is_known_part(part))
		return 0;
	if (unlikely((part.type != RF_TYPE_POINT && part.type != RF_TYPE_LINE) || part.count > 2))
		return RF_NOT_A_SEGMENT;
	return (int) part.count;
}

/*
 * Has PostGIS work out the box that a value lacks, and copies it to bounds, which has room for four
 * pairs.  Returns false if the value is empty.
 */
extern bool rf_box_from_postgis(Datum geometry, float *bounds);

/* What a box does not show.  It forgets some vertices next to a NaN, but distances do not. */
#define RF_NAN_IN_XY 0x1
#define RF_NAN_IN_Z 0x2
#define RF_NAN_IN_M 0x4
#define RF_EMPTY_MEMBER 0x8

/* From the first part, reads a small value to its end.  A large one is taken to have no flaws. */
extern int rf_cursor_find_flaws(RfCursor *cursor);

#endif /* RF_CURSOR_H */
