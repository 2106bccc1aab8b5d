/*
 * dwithin.c
 *	  The operators @@, @@@ and @@? on geography: is a row in a vicinity?
 *
 * The first two give what ST_DWithin gives, with the row as its first argument or as its second.
 * Where the row's box leaves any doubt, or PostGIS may have an error to raise, they make that call.
 */
#include "postgres.h"

#include "counters.h"
#include "postgis/catalog.h"
#include "postgis/traits.h"
#include "postgis/vicinity.h"

PG_FUNCTION_INFO_V1(rfamily_in_vicinity);
PG_FUNCTION_INFO_V1(rfamily_in_vicinity_commuted);
PG_FUNCTION_INFO_V1(rfamily_may_be_in_vicinity);

/* Kept in fn_extra. */
typedef struct Operator
{
	bool has_vicinity;
	int64 token;   /* that it is for */
	RfTraits rows; /* likewise */
	RfVicinity vicinity;
	FmgrInfo function; /* PostGIS keeps its own caches here */
} Operator;

static Operator *
operator_of(FmgrInfo *own)
{
	if (unlikely(own->fn_extra == NULL))
		own->fn_extra = MemoryContextAllocZero(own->fn_mcxt, sizeof(Operator));
	return own->fn_extra;
}

static const RfVicinity *
vicinity_for(FunctionCallInfo fcinfo, const RfRelation *relation, RfTraits row)
{
	Operator *state = operator_of(fcinfo->flinfo);
	int64 token = PG_GETARG_INT64(1);

	if (!state->has_vicinity || state->token != token)
		state->rows = (RfTraits){0};
	if (rf_traits_add(&state->rows, row))
	{
		state->has_vicinity = false;
		rf_vicinity_init(&state->vicinity, relation, state->rows);
		state->token = token;
		state->has_vicinity = true;
	}
	return &state->vicinity;
}

static Datum
call_postgis(FmgrInfo *own, RfRelation *relation, Datum row, bool commuted)
{
	Operator *state = operator_of(own);
	Datum argument = rf_operand_for_postgis(&relation->argument);

	if (!OidIsValid(state->function.fn_oid))
		fmgr_info_cxt(rf_postgis_predicate(own->fn_oid, "st_dwithin", 4), &state->function,
					  own->fn_mcxt);
	rf_counters.rows_by_postgis++;
	return FunctionCall4(&state->function, commuted ? argument : row, commuted ? row : argument,
						 Float8GetDatum(relation->distance), BoolGetDatum(relation->use_spheroid));
}

static Datum
in_vicinity(FunctionCallInfo fcinfo, bool commuted)
{
	RfRelation *relation = rf_relation_of_token(PG_GETARG_DATUM(1));
	RfVerdict verdict = RF_IN_DOUBT;
	RfGeocentricBox row;

	if (rf_enable_shapes && rf_geocentric_box(PG_GETARG_DATUM(0), &row) == RF_KEY_REGULAR)
		verdict = rf_vicinity_judge(vicinity_for(fcinfo, relation, row.traits), row.lo, row.hi);
	if (verdict == RF_IN_DOUBT)
		return call_postgis(fcinfo->flinfo, relation, PG_GETARG_DATUM(0), commuted);
	rf_counters.rows_by_shape++;
	PG_RETURN_BOOL(verdict == RF_PASSES);
}

Datum
rfamily_in_vicinity(PG_FUNCTION_ARGS)
{
	return in_vicinity(fcinfo, false);
}

Datum
rfamily_in_vicinity_commuted(PG_FUNCTION_ARGS)
{
	return in_vicinity(fcinfo, true);
}

Datum
rfamily_may_be_in_vicinity(PG_FUNCTION_ARGS)
{
	const RfRelation *relation = rf_relation_of_token(PG_GETARG_DATUM(1));
	RfGeocentricBox row;
	RfKeyState state = rf_geocentric_box(PG_GETARG_DATUM(0), &row);
	const RfVicinity *vicinity;

	if (state != RF_KEY_REGULAR)
		PG_RETURN_BOOL(state == RF_KEY_IRREGULAR);
	vicinity = vicinity_for(fcinfo, relation, row.traits);
	PG_RETURN_BOOL(!vicinity->is_empty &&
				   rf_least_chord_squared(&vicinity->reach, row.lo, row.hi) == 0);
}
