/*
 * info.c
 *	  rfamily_info and rfamily_dimensions, on an index; rfamily_counters, on this backend's scans.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "funcapi.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "counters.h"
#include "definition/options.h"
#include "inspect/inspection.h"

#define MAX_ENTRIES_COLUMN 6

/* The function of an earlier version of the extension may lack the last columns. */
static Datum
form_result(FunctionCallInfo fcinfo, Datum *values, bool *isnull, int count)
{
	TupleDesc columns;

	if (get_call_result_type(fcinfo, NULL, &columns) != TYPEFUNC_COMPOSITE ||
		columns->natts > count)
		elog(ERROR, "the function's result type does not match the rfamily library");
	return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(columns), values, isnull));
}

static Datum
form_info(FunctionCallInfo fcinfo, const RfSettings *settings, const RfCensus *census)
{
	Datum values[] = {
		Int32GetDatum((int32) census->version),
		CStringGetTextDatum(rf_variant_name(settings->policies.variant)),
		CStringGetTextDatum(rf_build_name(settings->packed)),
		CStringGetTextDatum(rf_split_name(settings->policies.split)),
		CStringGetTextDatum(rf_overflow_name(settings->policies.overflow)),
		CStringGetTextDatum(rf_packing_name(settings->policies.packing)),
		[MAX_ENTRIES_COLUMN] = Int32GetDatum(settings->max_entries),
		Int32GetDatum(census->height),
		Int32GetDatum(census->leaf_capacity),
		Int32GetDatum(census->inner_capacity),
		Int64GetDatum(census->total_pages),
		Int64GetDatum(census->leaf_pages),
		Int64GetDatum(census->inner_pages),
		Int64GetDatum(census->retired_pages),
		Int64GetDatum(census->free_pages),
		Int64GetDatum(census->shelf.rows),
		Int64GetDatum(census->shelf.pages),
		Int64GetDatum(census->others.rows),
		Int64GetDatum(census->others.pages),
	};
	bool isnull[lengthof(values)] = {[MAX_ENTRIES_COLUMN] = settings->max_entries == 0};

	return form_result(fcinfo, values, isnull, lengthof(values));
}

PG_FUNCTION_INFO_V1(rfamily_info);

Datum
rfamily_info(PG_FUNCTION_ARGS)
{
	RfInspection inspection;
	RfCensus census;

	rf_inspection_open(&inspection, PG_GETARG_OID(0));
	census = inspection.engine->take_census(inspection.rel);
	rf_inspection_close(&inspection);
	return form_info(fcinfo, &inspection.settings, &census);
}

PG_FUNCTION_INFO_V1(rfamily_dimensions);

Datum
rfamily_dimensions(PG_FUNCTION_ARGS)
{
	RfInspection inspection;
	Datum axes[RF_MAX_AXES];
	int ncolumns;

	rf_inspection_open(&inspection, PG_GETARG_OID(0));
	ncolumns = IndexRelationGetNumberOfKeyAttributes(inspection.rel);
	rf_inspection_close(&inspection);
	for (int i = 0; i < ncolumns; i++)
		axes[i] = Int32GetDatum(inspection.settings.key.axes[i]);
	PG_RETURN_ARRAYTYPE_P(
		construct_array(axes, ncolumns, INT4OID, sizeof(int32), true, TYPALIGN_INT));
}

PG_FUNCTION_INFO_V1(rfamily_counters);

Datum
rfamily_counters(PG_FUNCTION_ARGS)
{
	Datum values[] = {
		UInt64GetDatum(rf_counters.inner_pages),	 UInt64GetDatum(rf_counters.leaf_pages),
		UInt64GetDatum(rf_counters.rereads),		 UInt64GetDatum(rf_counters.rows_by_shape),
		UInt64GetDatum(rf_counters.rows_by_postgis),
	};
	bool isnull[lengthof(values)] = {0};

	return form_result(fcinfo, values, isnull, lengthof(values));
}
