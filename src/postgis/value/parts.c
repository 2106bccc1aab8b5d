/*
 * parts.c
 *	  The shape of a PostGIS geometry, read from its stored form, which serialized.c describes.
 *
 * The parts are walked twice: to check their sizes and count the chains, and then to add those.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/htup_details.h"
#include "miscadmin.h"

#include "postgis/value/parts.h"
#include "testing.h"

/* From the type of a collection to that of its members. */
#define MULTI_TO_SINGLE (RF_TYPE_MULTIPOINT - RF_TYPE_POINT)

typedef struct Cursor
{
	const char *at;
	const char *end;
	int vertex_size;
	int nchains;
	RfShape *shape; /* NULL while counting */
} Cursor;

/* NULL if there are not that many bytes left. */
static inline const char *
take(Cursor *cursor, uint64 size)
{
	const char *start = cursor->at;

	if (size > (uint64) (cursor->end - start))
		return NULL;
	cursor->at += size;
	return start;
}

static inline uint32
word_at(const char *words, uint32 index)
{
	uint32 word;

	memcpy(&word, words + (Size) index * sizeof(word), sizeof(word));
	return word;
}

/* The count of a part of the given type, or 0 if that is not what comes next. */
static inline uint32
take_count(Cursor *cursor, uint32 type)
{
	const char *words = take(cursor, 2 * sizeof(uint32));

	return words != NULL && word_at(words, 0) == type ? word_at(words, 1) : 0;
}

static inline bool
take_chain(Cursor *cursor, uint32 count, bool hole)
{
	const char *vertices = take(cursor, (uint64) count * cursor->vertex_size);

	CHECK_FOR_INTERRUPTS();
	if (vertices == NULL || count == 0)
		return false;
	cursor->nchains++;
	return cursor->shape == NULL ||
		   rf_shape_add(cursor->shape, vertices, (int) count, cursor->vertex_size, hole);
}

static inline bool
take_single(Cursor *cursor, uint32 type)
{
	uint32 count = take_count(cursor, type);
	const char *sizes;

	if (type != RF_TYPE_POLYGON)
		return take_chain(cursor, count, false);

	sizes = take(cursor, ((uint64) count + count % 2) * sizeof(uint32));
	if (sizes == NULL || count == 0)
		return false;
	for (uint32 ring = 0; ring < count; ring++)
	{
		if (!take_chain(cursor, word_at(sizes, ring), ring > 0))
			return false;
	}
	return true;
}

static inline uint32
single_type(uint32 type)
{
	return type >= RF_TYPE_MULTIPOINT ? type - MULTI_TO_SINGLE : type;
}

static inline bool
take_geometry(Cursor *cursor, uint32 type)
{
	uint32 members = type == single_type(type) ? 1 : take_count(cursor, type);

	for (uint32 member = 0; member < members; member++)
	{
		if (!take_single(cursor, single_type(type)))
			return false;
	}
	return cursor->at == cursor->end;
}

bool
rf_read_shape(RfShape *shape, const struct varlena *value, const RfGeometryHead *head,
			  bool with_trees)
{
	static const RfShapeKind kinds[] = {
		[RF_TYPE_POINT] = RF_SHAPE_POINTS,
		[RF_TYPE_LINE] = RF_SHAPE_LINES,
		[RF_TYPE_POLYGON] = RF_SHAPE_AREAS,
	};
	const char *data = VARDATA_ANY(value);
	Cursor adding = {data, data + VARSIZE_ANY_EXHDR(value), head->vertex_size, 0, NULL};
	Cursor counting;

	if (!rf_may_have_shape(head) || take(&adding, head->header_size) == NULL)
		return false;
	counting = adding;
	adding.shape = shape;
	if (!take_geometry(&counting, head->type) ||
		!rf_shape_begin(shape, kinds[single_type(head->type)], counting.nchains, with_trees) ||
		!take_geometry(&adding, head->type))
		return false;

	rf_shape_finish(shape);
	if (rf_test_broken(RF_BREAK_SHAPE_MARGIN))
		shape->margin = shape->precision = 0.0;

	/* PostGIS believes a stored box sooner than the vertices. */
	return !head->has_box || rf_rect_covers(&head->box, &shape->extent);
}
