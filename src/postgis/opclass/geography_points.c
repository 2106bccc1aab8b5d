/*
 * geography_points.c
 *	  Exact keys for a column of type geography(Point).
 *
 * Three float8 take the room of a box of float4, and give the longitude and latitude back to all
 * but their last few bits.  So the last 16 bits of each are kept too, in the last 11 of the three
 * coordinates.  That leaves an angle off by at most 2^13 units of its last place, while numbers
 * that end alike are 2^16 apart: the nearest of those is the right one, however a machine rounds.
 */
#include "postgres.h"

#include <math.h>

#include "postgis/opclass/geography_points.h"
#include "postgis/opclass/point_keys.h"
#include "postgis/value/geocentric.h"
#include "postgis/value/serialized.h"
#include "postgis/value/traits.h"

#define ENDING_BITS 16
#define SPARE_BITS 11
#define SPARE_MASK ((UINT64CONST(1) << SPARE_BITS) - 1)

/* A product of smaller ones could lose bits to underflow. */
#define SMALLEST_DEGREES 1e-200

static inline uint64
bits_of(double number)
{
	uint64 bits;

	memcpy(&bits, &number, sizeof(bits));
	return bits;
}

static inline double
number_of(uint64 bits)
{
	double number;

	memcpy(&number, &bits, sizeof(number));
	return number;
}

static inline bool
is_restorable(double degrees, double limit)
{
	return fabs(degrees) <= limit && (fabs(degrees) >= SMALLEST_DEGREES || degrees == 0);
}

RfKeyState
rf_geography_point_extract(const RfColumn *column, Datum value, double *lo, double *hi,
						   RfTraits *traits)
{
	RfGeometryHead head;
	RfGeocentricBox box;
	uint64 endings;
	bool is_plain;

	rf_geometry_head(value, &head);
	is_plain = head.is_point && head.vertex_size == sizeof(Point);
	if (unlikely(!is_plain || head.has_box || !is_restorable(head.point.x, 180) ||
				 !is_restorable(head.point.y, 90)))
	{
		for (int axis = 0; axis < RF_GEOCENTRIC_AXES; axis++)
			lo[axis] = hi[axis] = NAN;
		if (rf_geocentric_box(value, &box) == RF_KEY_EMPTY)
			return RF_KEY_EMPTY;
		if (!is_plain)
			rf_warn_of_other_type(column->index);
		return RF_KEY_IRREGULAR;
	}

	rf_unit_vector(head.point.x, head.point.y, lo);
	endings =
		(uint64) (uint16) bits_of(head.point.y) << ENDING_BITS | (uint16) bits_of(head.point.x);
	for (int axis = 0; axis < RF_GEOCENTRIC_AXES; axis++, endings >>= SPARE_BITS)
		lo[axis] = hi[axis] = number_of((bits_of(lo[axis]) & ~SPARE_MASK) | (endings & SPARE_MASK));
	rf_traits_add(traits, rf_traits_of_type(RF_TYPE_POINT, head.srid));
	return RF_KEY_REGULAR;
}

/* The number of degrees that is nearest to an angle, of those with this ending. */
static inline double
degrees_ending_in(uint16 ending, double radians)
{
	uint64 bits = bits_of(radians * (180 / M_PI));

	return number_of(bits + (int16) (uint16) (ending - bits));
}

Datum
rf_geography_point_restore(const RfColumn *column, const double *lo, const double *hi,
						   RfValueSpace *space)
{
	double on[RF_GEOCENTRIC_AXES];
	uint64 endings = 0;
	double longitude;
	double latitude;

	for (int axis = 0; axis < RF_GEOCENTRIC_AXES; axis++)
	{
		on[axis] = number_of(bits_of(lo[axis]) & ~SPARE_MASK);
		endings |= (bits_of(lo[axis]) & SPARE_MASK) << (axis * SPARE_BITS);
	}
	longitude = atan2(on[1], on[0]);
	latitude = atan(on[2] / sqrt(on[0] * on[0] + on[1] * on[1]));
	return rf_make_point_geography(space, degrees_ending_in((uint16) endings, longitude),
								   degrees_ending_in((uint16) (endings >> ENDING_BITS), latitude),
								   column->traits.srid);
}
