/*
 * scalar_distance.c
 *	  The distance between two scalars, in the unit of their coordinates; for intervals in
 *	  microseconds.
 *
 * The operators cannot serve for that.  They raise an error where their result would overflow, and
 * a scan also measures rows that it does not return, or that its snapshot cannot see.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/timestamp.h"

#include "opclass/coordinate.h"
#include "opclass/scalar_distance.h"

/* The number that GiST has for it. */
#define DISTANCE_STRATEGY 15

#define INFINITELY_FAR ((RfDistance){INFINITY, 0})

typedef struct Origin
{
	Oid type;
	double at;
	double exact_gap; /* up to this, a gap between coordinates is no more than between values */
} Origin;

static double
least_gap(const RfOrdering *ordering, const double *lo, const double *hi)
{
	const Origin *origin = ordering->argument;
	double gap = Max(Max(*lo - origin->at, origin->at - *hi), 0.0);
	double despite_rounding = gap * RF_TARGET_SCALE - rf_margin(fabs(origin->at) + 1);

	/* An infinity or a NaN is infinitely far from any other value, or NaN, which sorts later. */
	if (gap > 0 && (*lo > RF_UNBOUNDED || *hi < -RF_UNBOUNDED || fabs(origin->at) > RF_UNBOUNDED))
		return INFINITY;
	if (gap > origin->exact_gap)
		gap = Max(origin->exact_gap, despite_rounding);
	if (origin->type == FLOAT4OID)
		return (float4) Min(gap, FLT_MAX);
	return origin->type == INTERVALOID ? gap * USECS_PER_DAY : gap;
}

void
rf_scalar_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	Origin *origin = palloc0(sizeof(Origin));

	if (orderby->sk_strategy != DISTANCE_STRATEGY)
		rf_unknown_strategy(column->index, orderby);
	origin->type = rf_class_type(column);
	origin->at = rf_coordinate(origin->type, orderby->sk_argument);
	if (rf_resolution(origin->type) == RF_DOUBLES)
		origin->exact_gap = INFINITY;
	else if (rf_resolution(origin->type) == RF_INTEGERS)
		origin->exact_gap = Max(RF_EXACT_INTEGERS - 1 - fabs(origin->at), 0.0);
	ordering->argument = origin;
	ordering->bound = least_gap;
}

double
rf_scalar_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo,
						 const double *hi)
{
	return least_gap(ordering, lo, hi);
}

static RfDistance
between_integers(int64 a, int64 b)
{
	uint64 distance = (uint64) Max(a, b) - (uint64) Min(a, b);

	return (RfDistance){(double) distance, distance};
}

static RfDistance
between_intervals(const Interval *a, const Interval *b)
{
	RfLength one = rf_length_of(a);
	RfLength other = rf_length_of(b);
	int64 days = one.days - other.days;
	int64 rest = one.rest - other.rest;
	uint64 low_bits = (uint64) days * USECS_PER_DAY + (uint64) rest;

	/* Rounding twice would not keep the order. */
	double rounded = fma((double) days, USECS_PER_DAY, (double) rest);

	if (rf_interval_is_infinite(a) || rf_interval_is_infinite(b))
		return INFINITELY_FAR;
	return (RfDistance){fabs(rounded), rounded < 0 ? -low_bits : low_bits};
}

/* Where the difference is NaN, minor releases of btree_gist disagree.  None overflows there. */
static RfDistance
between_floats(Oid type, ScanKey orderby, Datum value)
{
	Datum from = orderby->sk_argument;
	double difference = type == FLOAT4OID ? DatumGetFloat4(value) - DatumGetFloat4(from)
										  : DatumGetFloat8(value) - DatumGetFloat8(from);

	if (isnan(difference))
	{
		Datum distance = rf_call_ordering(orderby, value).value;

		difference = type == FLOAT4OID ? DatumGetFloat4(distance) : DatumGetFloat8(distance);
	}
	return (RfDistance){fabs(difference), 0};
}

RfDistance
rf_scalar_measure(const RfColumn *column, ScanKey orderby, Datum value)
{
	Oid type = rf_class_type(column);
	Datum from = orderby->sk_argument;
	double at = rf_coordinate(type, value);
	double from_at = rf_coordinate(type, from);

	if (rf_resolution(type) == RF_DOUBLES)
		return between_floats(type, orderby, value);
	if (type == INTERVALOID)
		return between_intervals(DatumGetIntervalP(value), DatumGetIntervalP(from));

	Assert(rf_resolution(type) == RF_INTEGERS);
	if (fabs(at) > RF_UNBOUNDED || fabs(from_at) > RF_UNBOUNDED)
		return INFINITELY_FAR;
	if (rf_coordinate_is_exact(type, at) && rf_coordinate_is_exact(type, from_at))
		return between_integers((int64) at, (int64) from_at);

	/* Only the types of 64 bits have other coordinates. */
	return between_integers(DatumGetInt64(value), DatumGetInt64(from));
}
