/*
 * check.c
 *	  rfamily_check, and rfamily_record_traits, which the update from version 1.0 calls.
 */
#include "postgres.h"

#include "fmgr.h"
#include "miscadmin.h"

#include "inspect/inspection.h"

PG_FUNCTION_INFO_V1(rfamily_check);
PG_FUNCTION_INFO_V1(rfamily_record_traits);

Datum
rfamily_check(PG_FUNCTION_ARGS)
{
	RfInspection inspection;

	rf_inspection_open(&inspection, PG_GETARG_OID(0));
	inspection.engine->check(inspection.table, inspection.rel, PG_GETARG_BOOL(1));
	rf_inspection_close(&inspection);
	PG_RETURN_VOID();
}

Datum
rfamily_record_traits(PG_FUNCTION_ARGS)
{
	RfInspection inspection;

	PreventCommandDuringRecovery("rfamily_record_traits()");
	rf_inspection_open(&inspection, PG_GETARG_OID(0));
	inspection.engine->complete_traits(inspection.table, inspection.rel);
	rf_inspection_close(&inspection);
	PG_RETURN_VOID();
}
