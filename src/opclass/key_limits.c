/*
 * key_limits.c
 *	  Calls an ORDER BY key's operator, and reports one that a class does not know.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/rel.h"

#include "opclass/key_limits.h"

NullableDatum
rf_call_ordering(ScanKey orderby, Datum value)
{
	LOCAL_FCINFO(call, 2);
	Datum distance;

	CHECK_FOR_INTERRUPTS();
	InitFunctionCallInfoData(*call, &orderby->sk_func, 2, InvalidOid, NULL, NULL);
	call->args[0] = (NullableDatum){value, false};
	call->args[1] = (NullableDatum){orderby->sk_argument, false};
	distance = FunctionCallInvoke(call);
	return (NullableDatum){distance, call->isnull};
}

double
rf_operator_distance(ScanKey orderby, Datum value)
{
	NullableDatum distance = rf_call_ordering(orderby, value);

	return distance.isnull ? NAN : DatumGetFloat8(distance.value);
}

void
rf_unknown_strategy(Relation index, ScanKey scankey)
{
	ereport(ERROR, (errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
					errmsg("operator class of index \"%s\" has no strategy number %d",
						   RelationGetRelationName(index), scankey->sk_strategy),
					errhint("Drop the operator that was added to its operator family.")));
}
