/*
 * scalar.c
 *	  The operator classes for numbers, dates and times.  The key is the value's coordinate.
 */
#include "postgres.h"

#include "opclass/comparison.h"
#include "opclass/scalar_distance.h"

PG_FUNCTION_INFO_V1(rfamily_discrete_keyclass);
PG_FUNCTION_INFO_V1(rfamily_continuous_keyclass);
PG_FUNCTION_INFO_V1(rfamily_rounded_keyclass);

static RfKeyState
scalar_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	*lo = *hi = rf_coordinate(rf_class_type(column), value);
	return RF_KEY_REGULAR;
}

static void
scalar_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	Oid type = OidIsValid(scankey->sk_subtype) ? scankey->sk_subtype : rf_class_type(column);

	rf_compare(column, scankey, rf_place_of(rf_class_type(column), type, scankey->sk_argument),
			   condition);
}

/* The key does not say which of the NaNs it was. */
static bool
scalar_is_exact(const RfColumn *column, const double *lo, const double *hi)
{
	return *lo != RF_AT_NAN && rf_coordinate_is_exact(rf_class_type(column), *lo);
}

static Datum
scalar_restore(const RfColumn *column, const double *lo, const double *hi, RfValueSpace *space)
{
	return rf_value_at(rf_class_type(column), *lo);
}

/* No finite key proves two values equal.  Beyond a double's integers, many may share one. */
static RfNarrowing
rounded_narrows(const RfColumn *column, StrategyNumber strategy, const Datum *argument)
{
	if (strategy == RF_NOT_EQUAL_STRATEGY)
		return RF_NARROWS_NOTHING;
	if (argument != NULL &&
		fabs(rf_coordinate(rf_class_type(column), *argument)) >= RF_EXACT_INTEGERS)
		return RF_NARROWS_ROUGHLY;
	return RF_NARROWS_WELL;
}

/* For integers and their like, which mostly name things. */
Datum
rfamily_discrete_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_POINT,
		.naxes = 1,
		.is_discrete = true,
		.extract = scalar_extract,
		.condition = scalar_condition,
		.ordering = rf_scalar_ordering,
		.least_distance = rf_scalar_least_distance,
		.measure = rf_scalar_measure,
		.restore = scalar_restore,
		.is_exact = scalar_is_exact,
	};

	PG_RETURN_POINTER(&keyclass);
}

/* For floats, dates and times, which mostly measure things. */
Datum
rfamily_continuous_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_POINT,
		.naxes = 1,
		.extract = scalar_extract,
		.condition = scalar_condition,
		.ordering = rf_scalar_ordering,
		.least_distance = rf_scalar_least_distance,
		.measure = rf_scalar_measure,
		.restore = scalar_restore,
		.is_exact = scalar_is_exact,
	};

	PG_RETURN_POINTER(&keyclass);
}

/* For the types whose resolution is RF_ROUNDED. */
Datum
rfamily_rounded_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_POINT,
		.naxes = 1,
		.extract = scalar_extract,
		.condition = scalar_condition,
		.ordering = rf_scalar_ordering,
		.least_distance = rf_scalar_least_distance,
		.measure = rf_scalar_measure,
		.narrows = rounded_narrows,
	};

	PG_RETURN_POINTER(&keyclass);
}
