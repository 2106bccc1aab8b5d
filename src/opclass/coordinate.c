/*
 * coordinate.c
 *	  Turns numbers, dates and times into coordinates and back.  Indexes store the results.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "pgtime.h"
#include "utils/builtins.h"
#include "utils/cash.h"
#include "utils/date.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"

#include "opclass/coordinate.h"

/* No time zone that PostgreSQL accepts is further from UTC, in seconds. */
#define FURTHEST_ZONE (8 * SECS_PER_DAY)

RfResolution
rf_resolution(Oid type)
{
	switch (type)
	{
		case BOOLOID:
		case INT2OID:
		case INT4OID:
		case INT8OID:
		case OIDOID:
		case MONEYOID:
		case DATEOID:
		case TIMEOID:
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return RF_INTEGERS;
		case FLOAT4OID:
		case FLOAT8OID:
			return RF_DOUBLES;
		case NUMERICOID:
		case TIMETZOID:
		case INTERVALOID:
			return RF_ROUNDED;
		default:
			return RF_UNORDERED;
	}
}

static inline double
finite_coordinate(double value)
{
	return Max(Min(value, RF_UNBOUNDED), -RF_UNBOUNDED);
}

static double
float_coordinate(double value)
{
	if (likely(isfinite(value)))
		return finite_coordinate(value);
	return isnan(value) ? RF_AT_NAN : copysign(RF_AT_INFINITY, value);
}

static double
numeric_coordinate(Numeric value)
{
	double rounded =
		DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, NumericGetDatum(value)));

	/* A finite value may have been rounded to infinity. */
	return numeric_is_nan(value) || numeric_is_inf(value) ? float_coordinate(rounded)
														  : finite_coordinate(rounded);
}

static inline double
date_coordinate(DateADT date)
{
	return DATE_NOT_FINITE(date) ? copysign(RF_AT_INFINITY, date) : date;
}

static inline double
timestamp_coordinate(Timestamp time)
{
	return TIMESTAMP_NOT_FINITE(time) ? copysign(RF_AT_INFINITY, (double) time) : (double) time;
}

static double
timetz_coordinate(const TimeTzADT *time)
{
	return (double) (time->time + time->zone * USECS_PER_SEC);
}

RfLength
rf_length_of(const Interval *interval)
{
	int64 rest = interval->time % USECS_PER_DAY;
	int64 days =
		(int64) interval->month * DAYS_PER_MONTH + interval->day + interval->time / USECS_PER_DAY;

	return rest < 0 ? (RfLength){days - 1, rest + USECS_PER_DAY} : (RfLength){days, rest};
}

/* In days.  Equal intervals must be rounded alike, however they are divided among the fields. */
static double
interval_coordinate(const Interval *interval)
{
	RfLength length = rf_length_of(interval);

	return (double) length.days + (double) length.rest / USECS_PER_DAY;
}

double
rf_coordinate(Oid type, Datum value)
{
	switch (type)
	{
		case BOOLOID:
			return DatumGetBool(value);
		case INT2OID:
			return DatumGetInt16(value);
		case INT4OID:
			return DatumGetInt32(value);
		case INT8OID:
		case MONEYOID:
		case TIMEOID:
			return (double) DatumGetInt64(value);
		case OIDOID:
		case ANYENUMOID:
			return DatumGetObjectId(value);
		case FLOAT4OID:
			return float_coordinate(DatumGetFloat4(value));
		case FLOAT8OID:
			return float_coordinate(DatumGetFloat8(value));
		case NUMERICOID:
			return numeric_coordinate(DatumGetNumeric(value));
		case DATEOID:
			return date_coordinate(DatumGetDateADT(value));
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return timestamp_coordinate(DatumGetTimestamp(value));
		case TIMETZOID:
			return timetz_coordinate(DatumGetTimeTzADTP(value));
		case INTERVALOID:
			return interval_coordinate(DatumGetIntervalP(value));
		default:
			ereport(ERROR,
					(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					 errmsg("rfamily has no coordinates for type %s", format_type_be(type))));
	}
}

/* In about the step between doubles there.  The server's cast to numeric keeps too few digits. */
double
rf_remainder(Datum value, double coordinate)
{
	Datum rounded = DirectFunctionCall3(numeric_in, CStringGetDatum(psprintf("%.16e", coordinate)),
										ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
	Datum lost = DirectFunctionCall2(numeric_sub, value, rounded);
	double steps = numeric_coordinate(DatumGetNumeric(lost)) / fabs(coordinate) / DBL_EPSILON;

	return Max(Min(steps, 1.0), -1.0);
}

bool
rf_coordinate_is_exact(Oid type, double coordinate)
{
	RfResolution resolution = rf_resolution(type);
	double size = fabs(coordinate);

	if (resolution == RF_ROUNDED)
		return size > RF_UNBOUNDED;
	return size > RF_UNBOUNDED ||
		   size < (resolution == RF_DOUBLES ? RF_UNBOUNDED : RF_EXACT_INTEGERS);
}

Datum
rf_value_at(Oid type, double coordinate)
{
	bool is_finite = fabs(coordinate) < RF_UNBOUNDED;

	switch (type)
	{
		case BOOLOID:
			return BoolGetDatum(coordinate != 0);
		case INT2OID:
			return Int16GetDatum((int16) coordinate);
		case INT4OID:
			return Int32GetDatum((int32) coordinate);
		case OIDOID:
		case ANYENUMOID:
			return ObjectIdGetDatum((Oid) coordinate);
		case FLOAT4OID:
			return Float4GetDatum((float4) (is_finite ? coordinate : coordinate * INFINITY));
		case FLOAT8OID:
			return Float8GetDatum(is_finite ? coordinate : coordinate * INFINITY);
		case DATEOID:
			if (is_finite)
				return DateADTGetDatum((DateADT) coordinate);
			return DateADTGetDatum(coordinate < 0 ? DATEVAL_NOBEGIN : DATEVAL_NOEND);
		default:
			if (is_finite)
				return Int64GetDatum((int64) coordinate);
			return TimestampGetDatum(coordinate < 0 ? DT_NOBEGIN : DT_NOEND);
	}
}

/* In seconds east of UTC. */
typedef struct Offsets
{
	long least;
	long most;
} Offsets;

/*
 * Those that the session's zone can give to any local time that is near enough to be in question.
 */
static Offsets
zone_offsets(double microseconds)
{
	const Offsets any = {-FURTHEST_ZONE, FURTHEST_ZONE};
	Offsets offsets = {FURTHEST_ZONE, -FURTHEST_ZONE};
	pg_time_t at;
	pg_time_t end;
	int found;

	/* Out there sums are rounded, and conversions may overflow. */
	if (fabs(microseconds) >= RF_EXACT_INTEGERS / 2)
		return any;

	at = timestamptz_to_time_t((TimestampTz) microseconds) - (pg_time_t) 2 * FURTHEST_ZONE;
	end = at + (pg_time_t) 4 * FURTHEST_ZONE;
	do
	{
		pg_time_t since = at;
		long offset;
		long next_offset;
		int is_dst;

		found = pg_next_dst_boundary(&since, &offset, &is_dst, &at, &next_offset, &is_dst,
									 session_timezone);
		if (found < 0)
			return any;
		offsets = (Offsets){Min(offsets.least, offset), Max(offsets.most, offset)};
	} while (found > 0 && at <= end);
	return offsets;
}

/*
 * Between two of date, timestamp and timestamptz.  The operators turn local times into UTC, which
 * does not keep their order where the clocks change.  So keys there are left in doubt.
 */
static RfPlace
place_in_time(Oid column_type, Oid type, double coordinate)
{
	double time = type == DATEOID ? coordinate * USECS_PER_DAY : coordinate;
	RfPlace place = rf_place_at(time, false);

	if (type == TIMESTAMPTZOID || column_type == TIMESTAMPTZOID)
	{
		Offsets east = zone_offsets(time);

		if (column_type == TIMESTAMPTZOID)
			east = (Offsets){-east.most, -east.least};
		place.lo += (double) east.least * USECS_PER_SEC;
		place.hi += (double) east.most * USECS_PER_SEC;
	}
	if (column_type == DATEOID)
		return (RfPlace){.lo = place.lo / USECS_PER_DAY, .hi = place.hi / USECS_PER_DAY};
	place.is_exact = place.lo == place.hi && fabs(place.lo) < RF_EXACT_INTEGERS;
	return place;
}

RfPlace
rf_place_of(Oid column_type, Oid type, Datum argument)
{
	double at = rf_coordinate(type, argument);

	if (type != column_type && fabs(at) < RF_UNBOUNDED &&
		(type == DATEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID))
		return place_in_time(column_type, type, at);
	return rf_place_at(at, rf_coordinate_is_exact(type, at));
}
