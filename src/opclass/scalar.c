/*
 * scalar.c
 *	  The operator classes for scalars.  The key is a point: the value's coordinate, or its hash.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/rel.h"

#include "opclass/coordinate.h"

PG_FUNCTION_INFO_V1(rfamily_discrete_keyclass);
PG_FUNCTION_INFO_V1(rfamily_continuous_keyclass);
PG_FUNCTION_INFO_V1(rfamily_rounded_keyclass);
PG_FUNCTION_INFO_V1(rfamily_hashed_keyclass);

/* The other strategies are a B-tree's. */
#define NOT_EQUAL_STRATEGY 6

#define HASH_MASK ((UINT64CONST(1) << 52) - 1)

static inline Oid
type_of(const RfColumn *column)
{
	return column->index->rd_opcintype[column->number];
}

static RfVerdict
judge_not_equal(const void *state, const double *lo, const double *hi)
{
	const RfPlace *place = state;

	if (*hi < place->lo || *lo > place->hi)
		return RF_PASSES;
	return *lo == *hi && place->is_exact ? RF_FAILS : RF_IN_DOUBT;
}

static void
compare(const RfColumn *column, ScanKey scankey, RfPlace place, RfCondition *condition)
{
	switch (scankey->sk_strategy)
	{
		case BTLessStrategyNumber:
		case BTLessEqualStrategyNumber:
			rf_precedes(condition, RF_LO, place, scankey->sk_strategy != BTLessStrategyNumber);
			break;
		case BTEqualStrategyNumber:
			rf_precedes(condition, RF_LO, place, true);
			rf_follows(condition, RF_HI, place, true);
			break;
		case BTGreaterEqualStrategyNumber:
		case BTGreaterStrategyNumber:
			rf_follows(condition, RF_HI, place, scankey->sk_strategy != BTGreaterStrategyNumber);
			break;
		case NOT_EQUAL_STRATEGY:
			rf_leave_to_operator(condition);
			condition->filter = (RfFilter){
				.judge = judge_not_equal,
				.state = memcpy(palloc(sizeof(RfPlace)), &place, sizeof(RfPlace)),
				.is_quick = true,
			};
			break;
		default:
			rf_unknown_strategy(column->index, scankey);
	}
}

static RfKeyState
scalar_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	*lo = *hi = rf_coordinate(type_of(column), value);
	return RF_KEY_REGULAR;
}

static void
scalar_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	Oid type = OidIsValid(scankey->sk_subtype) ? scankey->sk_subtype : type_of(column);

	compare(column, scankey, rf_place_of(type_of(column), type, scankey->sk_argument), condition);
}

/* The key does not say which of the NaNs it was. */
static bool
scalar_is_exact(const RfColumn *column, const double *lo, const double *hi)
{
	return *lo != RF_AT_NAN && rf_coordinate_is_exact(type_of(column), *lo);
}

static Datum
scalar_restore(const RfColumn *column, const double *lo, const double *hi, RfValueSpace *space)
{
	return rf_value_at(type_of(column), *lo);
}

/* No finite key proves two values equal.  Beyond a double's integers, many may share one. */
static RfNarrowing
rounded_narrows(const RfColumn *column, StrategyNumber strategy, const Datum *argument)
{
	if (strategy == NOT_EQUAL_STRATEGY)
		return RF_NARROWS_NOTHING;
	if (argument != NULL && fabs(rf_coordinate(type_of(column), *argument)) >= RF_EXACT_INTEGERS)
		return RF_NARROWS_ROUGHLY;
	return RF_NARROWS_WELL;
}

/* Hash partitions rest on the results of these functions, so they never change. */
static double
hash_of(const RfColumn *column, Datum value)
{
	Oid collation = column->index->rd_indcollation[column->number];
	PGFunction hash = hashtextextended;

	switch (type_of(column))
	{
		case TEXTOID:
			break;
		case BPCHAROID:
			/* Its own function counts the padding under some collations, in PostgreSQL 15. */
			value = DirectFunctionCall1(rtrim1, value);
			break;
		case BYTEAOID:
			hash = hashvarlenaextended;
			break;
		case UUIDOID:
			hash = uuid_hash_extended;
			break;
		default:
			ereport(ERROR,
					(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					 errmsg("rfamily cannot hash type %s", format_type_be(type_of(column)))));
	}
	value = DirectFunctionCall2Coll(hash, collation, value, UInt64GetDatum(0));
	return (double) (DatumGetUInt64(value) & HASH_MASK);
}

static RfKeyState
hashed_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	*lo = *hi = hash_of(column, value);
	return RF_KEY_REGULAR;
}

static void
hashed_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	double hash = hash_of(column, scankey->sk_argument);

	compare(column, scankey, (RfPlace){hash, hash, false}, condition);
}

static RfNarrowing
hashed_narrows(const RfColumn *column, StrategyNumber strategy, const Datum *argument)
{
	return strategy == BTEqualStrategyNumber ? RF_NARROWS_WELL : RF_NARROWS_NOTHING;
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
		.narrows = rounded_narrows,
	};

	PG_RETURN_POINTER(&keyclass);
}

/* For strings and UUIDs.  Their only operators are = and <>. */
Datum
rfamily_hashed_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_POINT,
		.naxes = 1,
		.is_discrete = true,
		.extract = hashed_extract,
		.condition = hashed_condition,
		.narrows = hashed_narrows,
	};

	PG_RETURN_POINTER(&keyclass);
}
