/*
 * token.c
 *	  The SQL functions that make tokens, and the operators that test a row against one.
 *
 * A token is the place of its holder in this backend's list of them, and a serial number that is
 * new with each argument.  The numbers start at random, so that another backend's do not match.
 */
#include "postgres.h"

#include "common/pg_prng.h"
#include "nodes/primnodes.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "postgis/predicate/token.h"
#include "postgis/value/catalog.h"

#define PLACE_BITS 24
#define PLACE_MASK ((1 << PLACE_BITS) - 1)

typedef struct Holder
{
	RfPrepared *prepared;
	int place;
	uint64 token;
	MemoryContextCallback on_reset;
} Holder;

static Holder **holders; /* NULL where a place is free */
static int nplaces;
static int first_free; /* no place before this is */
static uint64 serial;

static void
grow_places(void)
{
	int count = Max(2 * nplaces, 16);

	if (count > PLACE_MASK + 1)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("too many values of type rfamily_relation are in use")));
	if (holders == NULL)
	{
		serial = pg_prng_uint64(&pg_global_prng_state);
		holders = MemoryContextAlloc(TopMemoryContext, count * sizeof(Holder *));
	}
	else
		holders = repalloc(holders, count * sizeof(Holder *));
	while (nplaces < count)
		holders[nplaces++] = NULL;
}

static void
free_place(void *arg)
{
	const Holder *holder = arg;

	holders[holder->place] = NULL;
	first_free = Min(first_free, holder->place);
}

static inline void
renew_token(Holder *holder)
{
	holder->token = ++serial << PLACE_BITS | (uint64) holder->place;
}

static Holder *
new_holder(RfPrepared *prepared)
{
	Holder *holder = MemoryContextAlloc(prepared->context, sizeof(Holder));

	while (first_free < nplaces && holders[first_free] != NULL)
		first_free++;
	if (first_free == nplaces)
		grow_places();

	*holder = (Holder){prepared, first_free, .on_reset = {.func = free_place, .arg = holder}};
	MemoryContextRegisterResetCallback(prepared->context, &holder->on_reset);
	holders[holder->place] = holder;
	renew_token(holder);
	return holder;
}

Datum
rf_token_for(RfPrepared *prepared)
{
	return Int64GetDatum((int64) new_holder(prepared)->token);
}

RfPrepared *
rf_prepared_of_token(Datum token)
{
	uint64 bits = (uint64) DatumGetInt64(token);
	int place = (int) (bits & PLACE_MASK);
	const Holder *holder = place < nplaces ? holders[place] : NULL;

	if (unlikely(holder == NULL || holder->token != bits || !holder->prepared->has_argument))
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("value of type rfamily_relation is no longer valid"),
						errdetail("It lasts only until the call that made it is evaluated again, "
								  "and only in the same query and process."),
						errhint("Call the function in the operator's own argument.")));
	return holder->prepared;
}

/*
 * A parameter is no constant: PL/pgSQL evaluates one expression again and again with other values.
 * Nor does a constant last: a token in a variable can outlive the plan that made it.
 */
static Holder *
holder_for_call(FmgrInfo *function, const char *name)
{
	const Node *call = function->fn_expr;
	bool is_constant = call != NULL && IsA(call, FuncExpr) &&
					   IsA(linitial(((const FuncExpr *) call)->args), Const);

	/* Only a geography's token has the argument that says whether to use the spheroid. */
	return new_holder(rf_open_predicate(
		rf_predicate_named(name, function->fn_nargs == 3), rf_first_argument_type(function->fn_oid),
		is_constant ? RF_ARGUMENT_IS_CONSTANT : 0, function->fn_mcxt));
}

static Datum
make_token(FunctionCallInfo fcinfo, const char *name)
{
	Holder *holder = fcinfo->flinfo->fn_extra;

	if (unlikely(holder == NULL))
		holder = fcinfo->flinfo->fn_extra = holder_for_call(fcinfo->flinfo, name);
	if (rf_prepare(holder->prepared, PG_GETARG_DATUM(0), PG_NARGS() > 1 ? PG_GETARG_FLOAT8(1) : 0,
				   PG_NARGS() > 2 && PG_GETARG_BOOL(2)))
		renew_token(holder);
	PG_RETURN_INT64((int64) holder->token);
}

#define TOKEN_FUNCTION(name)                                                                       \
	PG_FUNCTION_INFO_V1(rfamily_##name);                                                           \
	Datum rfamily_##name(PG_FUNCTION_ARGS)                                                         \
	{                                                                                              \
		return make_token(fcinfo, #name);                                                          \
	}                                                                                              \
	extern int no_such_variable

TOKEN_FUNCTION(intersects);
TOKEN_FUNCTION(contains);
TOKEN_FUNCTION(containsproperly);
TOKEN_FUNCTION(covers);
TOKEN_FUNCTION(within);
TOKEN_FUNCTION(withinproperly);
TOKEN_FUNCTION(coveredby);
TOKEN_FUNCTION(dwithin);

/* The operators @@ and @@@.  The released scripts have a pair of functions for each type. */
#define OPERATOR_FUNCTION(name, row_is_second)                                                     \
	PG_FUNCTION_INFO_V1(name);                                                                     \
	Datum name(PG_FUNCTION_ARGS)                                                                   \
	{                                                                                              \
		RfPrepared *prepared = rf_prepared_of_token(PG_GETARG_DATUM(1));                           \
                                                                                                   \
		PG_RETURN_BOOL(rf_test(prepared, PG_GETARG_DATUM(0), row_is_second));                      \
	}                                                                                              \
	extern int no_such_variable

OPERATOR_FUNCTION(rfamily_relates, false);
OPERATOR_FUNCTION(rfamily_relates_commuted, true);
OPERATOR_FUNCTION(rfamily_in_vicinity, false);
OPERATOR_FUNCTION(rfamily_in_vicinity_commuted, true);

PG_FUNCTION_INFO_V1(rfamily_may_be_in_vicinity);

Datum
rfamily_may_be_in_vicinity(PG_FUNCTION_ARGS)
{
	RfPrepared *prepared = rf_prepared_of_token(PG_GETARG_DATUM(1));

	PG_RETURN_BOOL(rf_may_be_in_vicinity(prepared, PG_GETARG_DATUM(0)));
}

PG_FUNCTION_INFO_V1(rfamily_relation_in);

Datum
rfamily_relation_in(PG_FUNCTION_ARGS)
{
	ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("cannot accept a value of type %s",
						   format_type_be(get_func_rettype(fcinfo->flinfo->fn_oid)))));
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(rfamily_relation_out);

Datum
rfamily_relation_out(PG_FUNCTION_ARGS)
{
	PG_RETURN_CSTRING(pstrdup("(relation)"));
}
