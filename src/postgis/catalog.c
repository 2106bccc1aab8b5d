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

#include "postgis/catalog.h"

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

Oid
rf_own_function(Oid sibling, const char *name, Oid geometry_type, int nargs)
{
	Oid argument_types[] = {geometry_type, FLOAT8OID, BOOLOID};

	return GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
						   PointerGetDatum(buildoidvector(argument_types, nargs)),
						   ObjectIdGetDatum(get_func_namespace(sibling)));
}

static Oid
schema_of_type(Oid type)
{
	return GetSysCacheOid1(TYPEOID, Anum_pg_type_typnamespace, ObjectIdGetDatum(type));
}

Oid
rf_postgis_predicate(Oid own_function, const char *name, int nargs)
{
	Oid argument_types[] = {InvalidOid, InvalidOid, FLOAT8OID, BOOLOID};
	Oid *own_types;
	int own_nargs;

	get_func_signature(own_function, &own_types, &own_nargs);
	argument_types[0] = argument_types[1] = own_types[0];
	return function_in_schema(schema_of_type(own_types[0]), name, argument_types, nargs);
}

/* Only a superuser can give a function planner support, so a user's namesake is not mistaken. */
char *
rf_postgis_predicate_name(Oid function, Oid geometry_type)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	Form_pg_proc form;
	char *name = NULL;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);
	form = (Form_pg_proc) GETSTRUCT(tuple);

	if (OidIsValid(form->prosupport) && form->pronargs >= 2 &&
		form->proargtypes.values[0] == geometry_type &&
		form->proargtypes.values[1] == geometry_type &&
		form->pronamespace == schema_of_type(geometry_type))
		name = pstrdup(NameStr(form->proname));
	ReleaseSysCache(tuple);
	return name;
}

char *
rf_c_function_name(Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	Form_pg_proc form;
	char *name;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);
	form = (Form_pg_proc) GETSTRUCT(tuple);
	name = form->prolang == ClanguageId ? pstrdup(NameStr(form->proname)) : NULL;
	ReleaseSysCache(tuple);
	return name;
}
