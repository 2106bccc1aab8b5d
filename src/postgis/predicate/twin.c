/*
 * twin.c
 *	  rfamily_st_intersects and its like: PostGIS's predicates under names of our own.
 *
 * A twin takes the same arguments as PostGIS's function and gives the same answers.  The planner
 * puts it in that function's place, because a twin's support function is ours.  All twins share one
 * function in C, which goes by the name that it is called under.
 */
#include "postgres.h"

#include "catalog/objectaccess.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "postgis/predicate/prepared.h"
#include "postgis/value/catalog.h"

/* Kept in fn_extra. */
typedef struct Twin
{
	RfPrepared *prepared; /* NULL if every row goes to PostGIS */
	bool row_is_second;
	FmgrInfo postgis; /* in that case */
} Twin;

/* A twin must not be a way round a REVOKE. */
static void
check_privilege(Oid function)
{
	AclResult result = rf_function_aclcheck(function, GetUserId());

	if (result != ACLCHECK_OK)
		aclcheck_error(result, OBJECT_FUNCTION, get_func_name(function));
	InvokeFunctionExecuteHook(function);
}

/* The side that is prepared is one that stays the same from row to row, if there is one. */
static void
open_predicate(Twin *twin, const FmgrInfo *own, const RfPredicate *predicate, Oid type)
{
	int promises = RF_ARGUMENT_LASTS;

	if (own->fn_expr != NULL && IsA(own->fn_expr, FuncExpr))
	{
		List *arguments = ((FuncExpr *) own->fn_expr)->args;
		Node *argument;

		twin->row_is_second = contain_var_clause(lsecond(arguments));
		argument = list_nth(arguments, twin->row_is_second ? 0 : 1);
		if (IsA(argument, Const))
			promises |= RF_ARGUMENT_IS_CONSTANT;
		else if (!contain_var_clause(argument))
			promises = 0;
	}
	twin->prepared = rf_open_predicate(twin->row_is_second ? rf_mirror(predicate) : predicate, type,
									   promises, own->fn_mcxt);
}

static Twin *
open_twin(const FmgrInfo *own)
{
	Twin *twin = MemoryContextAllocZero(own->fn_mcxt, sizeof(Twin));
	Oid type = rf_first_argument_type(own->fn_oid);
	bool is_twin;
	const RfPredicate *predicate = rf_predicate_of_function(own->fn_oid, &is_twin);
	Oid postgis;

	if (predicate == NULL || !is_twin)
		ereport(ERROR, (errcode(ERRCODE_INVALID_FUNCTION_DEFINITION),
						errmsg("function %s stands for no predicate of PostGIS",
							   get_func_name(own->fn_oid)),
						errhint("If it was renamed, change it back.")));
	postgis = rf_postgis_function(predicate, type);
	check_privilege(postgis);
	if (predicate->judge != NULL && rf_enable_shapes)
		open_predicate(twin, own, predicate, type);
	else
		fmgr_info_cxt(postgis, &twin->postgis, own->fn_mcxt);
	return twin;
}

static Datum
pass_on(FunctionCallInfo fcinfo, FmgrInfo *function)
{
	LOCAL_FCINFO(call, 4);
	Datum result;

	InitFunctionCallInfoData(*call, function, PG_NARGS(), InvalidOid, NULL, NULL);
	memcpy(call->args, fcinfo->args, sizeof(NullableDatum) * PG_NARGS());
	result = FunctionCallInvoke(call);
	fcinfo->isnull = call->isnull;
	return result;
}

PG_FUNCTION_INFO_V1(rfamily_twin);

Datum
rfamily_twin(PG_FUNCTION_ARGS)
{
	Twin *twin = fcinfo->flinfo->fn_extra;

	if (unlikely(twin == NULL))
		twin = fcinfo->flinfo->fn_extra = open_twin(fcinfo->flinfo);
	if (twin->prepared == NULL)
		return pass_on(fcinfo, &twin->postgis);

	rf_prepare(twin->prepared, PG_GETARG_DATUM(twin->row_is_second ? 0 : 1),
			   PG_NARGS() > 2 ? PG_GETARG_FLOAT8(2) : 0, PG_NARGS() > 3 && PG_GETARG_BOOL(3));
	PG_RETURN_BOOL(
		rf_test(twin->prepared, PG_GETARG_DATUM(twin->row_is_second ? 1 : 0), twin->row_is_second));
}
