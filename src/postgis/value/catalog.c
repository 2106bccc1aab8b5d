/*
 * catalog.c
 *	  Finds the functions of PostGIS and of rfamily_postgis, in whatever schemas they are.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "postgis/value/catalog.h"

static Oid
postgis_schema(void)
{
	Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
	Oid schema = InvalidOid;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
				CStringGetDatum("postgis"));
	scan = systable_beginscan(extensions, ExtensionNameIndexId, true, NULL, 1, &key);
	tuple = systable_getnext(scan);
	if (HeapTupleIsValid(tuple))
		schema = ((Form_pg_extension) GETSTRUCT(tuple))->extnamespace;
	systable_endscan(scan);
	table_close(extensions, AccessShareLock);
	return schema;
}

static Oid
function_in_schema(Oid schema, const char *name, const Oid *argument_types, int nargs)
{
	oidvector *signature = buildoidvector(argument_types, nargs);
	Oid function = GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
								   PointerGetDatum(signature), ObjectIdGetDatum(schema));

	if (!OidIsValid(function))
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_FUNCTION),
						errmsg("function %s, which rfamily_postgis needs, does not exist", name),
						errhint("If it was renamed or moved, change it back.")));
	pfree(signature);
	return function;
}

static Oid
type_in_schema(Oid schema, const char *name)
{
	return GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(name),
						   ObjectIdGetDatum(schema));
}

Oid
rf_postgis_add_box_function(void)
{
	Oid schema = postgis_schema();
	Oid geometry_type = type_in_schema(schema, "geometry");

	return function_in_schema(schema, "postgis_addbbox", &geometry_type, 1);
}

Oid
rf_postgis_geography_distance(void)
{
	Oid schema = postgis_schema();
	Oid geography_type = type_in_schema(schema, "geography");
	Oid argument_types[] = {geography_type, geography_type, BOOLOID};

	return function_in_schema(schema, "st_distance", argument_types, lengthof(argument_types));
}

bool
rf_postgis_type(Oid oid, RfPostgisType *type)
{
	HeapTuple tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(oid));
	Form_pg_type form;
	bool is_geometry;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for type %u", oid);
	form = (Form_pg_type) GETSTRUCT(tuple);
	type->schema = form->typnamespace;
	type->is_geography = strcmp(NameStr(form->typname), "geography") == 0;
	is_geometry = strcmp(NameStr(form->typname), "geometry") == 0;
	ReleaseSysCache(tuple);
	return is_geometry || type->is_geography;
}

Oid
rf_function_beside_type(const char *name, const Oid *argument_types, int nargs)
{
	Oid schema =
		GetSysCacheOid1(TYPEOID, Anum_pg_type_typnamespace, ObjectIdGetDatum(argument_types[0]));

	return function_in_schema(schema, name, argument_types, nargs);
}

/* Only a superuser can write a function in C, so a user's namesake is not mistaken. */
Oid
rf_own_function(Oid schema, const char *name, const Oid *argument_types, int nargs)
{
	HeapTuple tuple = SearchSysCache3(PROCNAMEARGSNSP, CStringGetDatum(name),
									  PointerGetDatum(buildoidvector(argument_types, nargs)),
									  ObjectIdGetDatum(schema));
	Form_pg_proc form;
	Oid function;

	if (!HeapTupleIsValid(tuple))
		return InvalidOid;
	form = (Form_pg_proc) GETSTRUCT(tuple);
	function = form->prolang == ClanguageId ? form->oid : InvalidOid;
	ReleaseSysCache(tuple);
	return function;
}

Oid
rf_first_argument_type(Oid function)
{
	Oid *types;
	int nargs;

	get_func_signature(function, &types, &nargs);
	Assert(nargs > 0);
	return types[0];
}
