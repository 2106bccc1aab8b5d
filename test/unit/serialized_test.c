/*
 * serialized_test.c
 *	  The readers of PostGIS's stored form, on damaged bytes.
 *
 * Each value is in a block of just its size, so that ASan sees any read beyond it.
 */
#include "postgres.h"

#include <setjmp.h>

#include "access/detoast.h"
#include "access/htup_details.h"

#include "postgis/value/catalog.h"
#include "postgis/value/parts.h"
#include "sample.h"
#include "shape/pair.h"
#include "tap.h"
#include "testing.h"

#define ROUNDS 100000

static char bytes[1 << 16];
static int length;
static jmp_buf on_error;
static int errors;
static int shapes;

/* Stand-ins for the server.  An error, or a question for PostGIS, ends the reading. */
bool
errstart(int level, const char *domain)
{
	longjmp(on_error, 1);
}

bool
errstart_cold(int level, const char *domain)
{
	longjmp(on_error, 1);
}

Oid
rf_postgis_add_box_function(void)
{
	longjmp(on_error, 1);
}

bool
rf_test_broken(RfSafeguard safeguard)
{
	return false;
}

/* These are named by the readers, but not reached. */
/* clang-format off */
int errcode(int sqlerrcode) { abort(); }
int errmsg(const char *fmt, ...) { abort(); }
int errhint(const char *fmt, ...) { abort(); }
void errfinish(const char *filename, int lineno, const char *funcname) { abort(); }
Size toast_raw_datum_size(Datum value) { abort(); }
struct varlena *detoast_attr(struct varlena *attr) { abort(); }
struct varlena *detoast_attr_slice(struct varlena *attr, int32 sliceoffset, int32 slicelength) { abort(); }
Datum OidFunctionCall1Coll(Oid functionId, Oid collation, Datum arg1) { abort(); }
/* clang-format on */

static void
put(const void *data, int size)
{
	memcpy(bytes + length, data, size);
	length += size;
}

static void
put_word(uint32 word)
{
	put(&word, sizeof(word));
}

static void
put_vertices(int count, int dimensions, bool closed)
{
	int start = length;

	for (int i = 0; i < (count - closed) * dimensions; i++)
		put(&(double){sample_int(0, 9)}, sizeof(double));
	if (closed)
		put(bytes + start, dimensions * (int) sizeof(double));
}

static void
put_part(uint32 type, int dimensions)
{
	int vertices = type == RF_TYPE_POINT ? 1 : sample_int(4, 20);
	int count = type <= RF_TYPE_LINE ? vertices : sample_int(1, 4);

	put_word(type);
	put_word(count);
	if (type <= RF_TYPE_LINE)
		put_vertices(count, dimensions, false);
	for (int i = 0; type == RF_TYPE_POLYGON && i < count + count % 2; i++)
		put_word(vertices);
	for (int i = 0; type == RF_TYPE_POLYGON && i < count; i++)
		put_vertices(vertices, dimensions, true);
	for (int i = 0; type >= RF_TYPE_MULTIPOINT && i < count; i++)
		put_part(type - RF_TYPE_POLYGON, dimensions);
}

static void
put_geometry(void)
{
	uint8 flags = 0x40 | sample_int(0, 7) | sample_int(0, 1) << 4;
	int dimensions = 2 + (flags & 1) + (flags >> 1 & 1);

	length = 0;
	put((uint8[]){0, 0x10, 0xE6, flags}, 4);
	if (flags & 0x10)
		put(&(uint64){0}, sizeof(uint64));
	for (int i = 0; (flags & 4) && i < dimensions; i++)
		put((float[]){0, 9}, 2 * sizeof(float));
	put_part(sample_int(RF_TYPE_POINT, RF_TYPE_MULTIPOLYGON), dimensions);
}

static void
damage(void)
{
	static const uint32 words[] = {0,  1,		   2,		   3,		   7,
								   16, 0x10000000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF};
	int at = sample_int(0, sample_int(0, 1) ? length : Min(length, 80));

	switch (sample_int(0, 3))
	{
		case 0:
			length = at;
			break;
		case 1:
			bytes[at] = (char) (bytes[at] ^ 1 << sample_int(0, 7));
			break;
		case 2:
			memcpy(bytes + (at & ~3), &words[sample_int(0, lengthof(words) - 1)], sizeof(uint32));
			break;
		default:
			memcpy(bytes + (at & ~7) + 4, &(double){sample_extreme()}, sizeof(double));
	}
}

static void
use_shape(const RfShape *shape)
{
	RfRect rect = RECT(3, 3, 3.5, 3.5);

	shapes++;
	rf_shape_locate(shape, &rect);
	rf_shape_within(shape, &rect, 1.0);
	expect(rf_shapes_intersect(shape, shape) != RF_FAILS);
	expect(rf_shape_contains(shape, shape) != RF_FAILS);
	expect(rf_shapes_within(shape, shape, 1.0) != RF_FAILS);
}

static void
read_value(const struct varlena *value)
{
	RfGeometryHead head;
	RfShape shape;
	RfRect rect;

	if (setjmp(on_error) != 0)
	{
		errors++;
		return;
	}
	rf_geometry_head(PointerGetDatum(value), &head);
	if (rf_read_shape(&shape, value, &head, true))
		use_shape(&shape);
	if (rf_read_shape(&shape, value, &head, false))
		use_shape(&shape);
	rf_geometry_box(PointerGetDatum(value), &rect);
	rf_geometry_extent(PointerGetDatum(value), &rect);
}

static void
read_bytes(void)
{
	bool short_header = length + VARHDRSZ_SHORT <= VARATT_SHORT_MAX && sample_int(0, 1);
	int size = length + (int) (short_header ? VARHDRSZ_SHORT : VARHDRSZ);
	char *value = palloc(size);

	if (short_header)
		SET_VARSIZE_SHORT(value, size);
	else
		SET_VARSIZE(value, size);
	memcpy(value + size - length, bytes, length);
	read_value((struct varlena *) value);
	pfree(value);
}

static void
test_point(void)
{
	double space[RF_POINT_GEOMETRY_SIZE / sizeof(double)];
	RfGeometryHead head;

	rf_geometry_head(rf_make_point_geometry(space, -INFINITY, 2, 999999), &head);
	expect(head.srid == 999999 && head.is_point && !head.has_box);
	expect(head.point.x == -INFINITY && head.point.y == 2);
	tap_test("a point is read as it was written");
}

int
main(void)
{
	test_point();

	for (int round = 0; round < 1000; round++)
	{
		int before = shapes;

		put_geometry();
		read_bytes();
		expect(shapes > before);
	}
	tap_test("a sound value has a shape");

	errors = shapes = 0;
	for (int round = 0; round < ROUNDS; round++)
	{
		put_geometry();
		for (int times = sample_int(1, 3); times > 0; times--)
			damage();
		read_bytes();
	}
	expect(errors > ROUNDS / 10 && shapes > ROUNDS / 10);
	tap_test("a damaged one gets an error, no shape, or a shape that is safe to use");
	return tap_done();
}
