/*
 * geocentric.c
 *	  A geography's box, round the part of the unit sphere that it covers.
 *
 * Most values carry it.  For a point or a single edge PostGIS works it out whenever it is needed,
 * and so do we, with room for the ways in which the two results can differ.
 */
#include "postgres.h"

#include <math.h>

#include "postgis/value/geocentric.h"
#include "postgis/value/traits.h"

#define AXES RF_GEOCENTRIC_AXES

/* Several roundings of a sine or cosine. */
#define VERTEX_ERROR 0x1p-49

/*
 * If an edge's circle has an extreme just beyond the edge's end, PostGIS may take that in.  It may
 * lie this far beyond, and further by VERTEX_ERROR over the edge's length.
 */
#define OVERSHOOT 0x1p-25

/* For chords outside this range, from 20 cm to 172 degrees, PostGIS's rounding decides too much. */
#define SHORTEST_CHORD 0x1p-25
#define LONGEST_CHORD 1.995

/* Any box that reaches further was made by hand. */
#define LARGEST_COORDINATE 1e30

typedef struct Vector
{
	double on[AXES];
} Vector;

/* False for a NaN, and for coordinates that PostGIS would have brought into range. */
static inline bool
take_vertex(RfCursor *cursor, Vector *vertex)
{
	double degrees[2];

	memcpy(degrees, rf_cursor_take(cursor, cursor->vertex_size), sizeof(degrees));
	rf_unit_vector(degrees[0], degrees[1], vertex->on);
	return fabs(degrees[0]) <= 360 && fabs(degrees[1]) <= 90;
}

static inline void
span(RfGeocentricBox *box, const Vector *a, const Vector *b, double room)
{
	for (int axis = 0; axis < AXES; axis++)
	{
		box->lo[axis] = Min(a->on[axis], b->on[axis]) - room;
		box->hi[axis] = Max(a->on[axis], b->on[axis]) + room;
	}
}

/*
 * An edge is the points middle * cos t + along * sin t, for two unit vectors and |t| up to half its
 * length.  On an axis that peaks where tan t = along / middle.
 */
static inline void
add_extremes(RfGeocentricBox *box, const Vector *a, const Vector *b, double chord, double room)
{
	double sine_squared = chord * chord / 4; /* of half the length */

	for (int axis = 0; axis < AXES; axis++)
	{
		double sum = a->on[axis] + b->on[axis];
		double difference = b->on[axis] - a->on[axis];
		double middle;
		double along;

		if (likely(fabs(difference) * (1 - sine_squared) > fabs(sum) * sine_squared))
			continue;
		middle = sum / (2 * sqrt(1 - sine_squared));
		along = difference / chord;
		if (middle > 0)
			box->hi[axis] = Max(box->hi[axis], sqrt(middle * middle + along * along) + room);
		else
			box->lo[axis] = Min(box->lo[axis], -sqrt(middle * middle + along * along) - room);
	}
}

/* Returns false if only PostGIS can tell. */
static inline bool
box_of_edge(RfGeocentricBox *box, const Vector *a, const Vector *b)
{
	double chord = 0;
	double room;

	for (int axis = 0; axis < AXES; axis++)
		chord += (b->on[axis] - a->on[axis]) * (b->on[axis] - a->on[axis]);
	chord = sqrt(chord);
	if (unlikely(chord < SHORTEST_CHORD || chord > LONGEST_CHORD))
	{
		span(box, a, b, VERTEX_ERROR);
		return chord == 0;
	}
	room = OVERSHOOT + VERTEX_ERROR / chord;
	span(box, a, b, room);
	add_extremes(box, a, b, chord, room);
	return true;
}

static RfKeyState
box_of_floats(RfGeocentricBox *box, const void *stored)
{
	float bounds[AXES][2];
	bool is_regular = true;

	memcpy(bounds, stored, sizeof(bounds));
	for (int axis = 0; axis < AXES; axis++)
	{
		box->lo[axis] = bounds[axis][0];
		box->hi[axis] = bounds[axis][1];
		is_regular &= -LARGEST_COORDINATE <= box->lo[axis] && box->lo[axis] <= box->hi[axis] &&
					  box->hi[axis] <= LARGEST_COORDINATE;
	}
	return is_regular ? RF_KEY_REGULAR : RF_KEY_IRREGULAR;
}

static RfKeyState
computed_box(RfCursor *cursor, Datum geography, RfGeocentricBox *box)
{
	int count = rf_cursor_enter_segment(cursor);
	float bounds[4 * 2];
	Vector ends[2];

	if (count == 0)
		return RF_KEY_EMPTY;
	for (int i = 0; i < count; i++)
		if (!take_vertex(cursor, &ends[i]))
			return RF_KEY_IRREGULAR;
	if (count == 1)
		span(box, &ends[0], &ends[0], VERTEX_ERROR);
	else if (count == RF_NOT_A_SEGMENT || !box_of_edge(box, &ends[0], &ends[1]))
		return rf_box_from_postgis(geography, bounds) ? box_of_floats(box, bounds) : RF_KEY_EMPTY;
	return RF_KEY_REGULAR;
}

static RfKeyState
stored_box(RfCursor *cursor, RfGeocentricBox *box)
{
	if ((cursor->flags & (RF_FLAG_Z | RF_FLAG_M)) == RF_FLAG_M)
		box->traits.types |= RF_HIDES_THIRD_AXIS;
	if (rf_cursor_find_flaws(cursor) & RF_NAN_IN_XY)
		return RF_KEY_IRREGULAR;
	return box_of_floats(box, cursor->box);
}

RfKeyState
rf_geocentric_box(Datum geography, RfGeocentricBox *box)
{
	RfCursor cursor;
	RfKeyState state;

	rf_cursor_open(&cursor, geography);
	box->traits = rf_traits_of_type(rf_cursor_type(&cursor), rf_cursor_srid(&cursor));
	if (unlikely(!(cursor.flags & RF_FLAG_GEODETIC)))
		state = RF_KEY_IRREGULAR;
	else if (cursor.box != NULL)
		state = stored_box(&cursor, box);
	else
		state = computed_box(&cursor, geography, box);
	rf_cursor_close(&cursor);

	if (unlikely(state != RF_KEY_REGULAR))
		span(box, &(Vector){{0}}, &(Vector){{0}}, 1);
	return state;
}
