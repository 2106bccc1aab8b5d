/*
 * coordinate.h
 *	  Where the values of ordered types lie on an axis, for scalars and for the bounds of ranges.
 *
 * A larger value never has a smaller coordinate, but several values may share one.  So a key that
 * differs from a limit decides the comparison, and one that equals it does so only if it is exact.
 */
#ifndef RF_COORDINATE_H
#define RF_COORDINATE_H

#include "datatype/timestamp.h"

#include "opclass/key_limits.h"

/* Finite values lie within RF_UNBOUNDED.  These are stored in keys, and so can never change. */
#define RF_AT_INFINITY 1e301
#define RF_AT_NAN 1e302
#define RF_AT_NO_BOUND 1e303

/* A double holds every integer below this. */
#define RF_EXACT_INTEGERS 0x1p53

/* An argument on one axis of a column.  Keys below lo are smaller than it, and above hi larger. */
typedef struct RfPlace
{
	double lo;
	double hi;
	bool is_exact; /* lo is hi, and a key there equals the argument */
	uint8 axis;
} RfPlace;

static inline RfPlace
rf_place_at(double coordinate, bool is_exact)
{
	return (RfPlace){.lo = coordinate, .hi = coordinate, .is_exact = is_exact};
}

typedef enum RfResolution
{
	RF_UNORDERED, /* the type has no coordinates, or they do not follow its order */
	RF_INTEGERS,  /* each value has an integer of its own, up to RF_EXACT_INTEGERS */
	RF_DOUBLES,	  /* each value has a double of its own, up to RF_UNBOUNDED */
	RF_ROUNDED,	  /* any finite value may share its coordinate */
} RfResolution;

/* The type that the column's operator class is for. */
static inline Oid
rf_class_type(const RfColumn *column)
{
	return column->index->rd_opcintype[column->number];
}

/* The types here are base types, or anyenum. */
extern RfResolution rf_resolution(Oid type);
extern double rf_coordinate(Oid type, Datum value);

/* Do all values at this coordinate compare as equal? */
extern bool rf_coordinate_is_exact(Oid type, double coordinate);

/* For an exact coordinate other than RF_AT_NAN, of a type that is not RF_ROUNDED. */
extern Datum rf_value_at(Oid type, double coordinate);

/* An interval's length, by which it is compared. */
typedef struct RfLength
{
	int64 days;
	int64 rest; /* in microseconds, from 0 to under a day */
} RfLength;

extern RfLength rf_length_of(const Interval *interval);

/*
 * For a numeric whose coordinate is neither 0 nor clamped: where it lies among those that share
 * that, from -1 to 1.  Again a larger value never has a smaller result.
 */
extern double rf_remainder(Datum value, double coordinate);

/* For an argument of the column's type, or of one that B-trees compare with it. */
extern RfPlace rf_place_of(Oid column_type, Oid type, Datum argument);

/* One end of the key is less than the argument, or if or_equal no greater. */
static inline void
rf_precedes(RfCondition *condition, RfSide side, RfPlace place, bool or_equal)
{
	if (place.is_exact)
		place.lo = place.hi = or_equal ? place.lo : rf_just_below(place.lo);
	else
		place.lo = rf_just_below(place.lo);
	rf_at_most(condition, side, place.axis, place.hi, place.lo);
}

static inline void
rf_follows(RfCondition *condition, RfSide side, RfPlace place, bool or_equal)
{
	if (place.is_exact)
		place.lo = place.hi = or_equal ? place.hi : rf_just_above(place.hi);
	else
		place.hi = rf_just_above(place.hi);
	rf_at_least(condition, side, place.axis, place.lo, place.hi);
}

static inline void
rf_coincides(RfCondition *condition, RfSide side, RfPlace place)
{
	rf_precedes(condition, side, place, true);
	rf_follows(condition, side, place, true);
}

#endif /* RF_COORDINATE_H */
