/*
 * table.c
 *	  The table of PostGIS's predicates.
 *
 * To add one, give it a row here and a twin in the extension's script.  If shapes can answer it,
 * give it a judge too, and a token function for it and for its mirror.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "utils/syscache.h"

#include "postgis/predicate/planar.h"
#include "postgis/predicate/table.h"
#include "postgis/predicate/vicinity.h"
#include "postgis/value/catalog.h"
#include "postgis/value/traits.h"

#define POSTGIS_PREFIX "st_"
#define TWIN_PREFIX "rfamily_st_"

#define ANY RF_NOT_SIMPLE

/* clang-format off */
static const RfPredicate predicates[] = {
	/* A polygon's box leaves out its holes, which may stray. */
	{"intersects", RF_IN_PLANE, 2, RF_BOX_MEETS, .judge = rf_judge_intersects,
	 .skippable_dimension = {1, 1}},
	{"contains", RF_IN_PLANE, 2, RF_BOX_COVERS, .judge = rf_judge_contains,
	 .mirror = "within", .skippable_dimension = {ANY, ANY}},
	{"within", RF_IN_PLANE, 2, RF_BOX_IS_INSIDE, .judge = rf_judge_within,
	 .mirror = "contains", .skippable_dimension = {ANY, ANY}},
	{"containsproperly", RF_IN_PLANE, 2, RF_BOX_COVERS, .judge = rf_judge_contains,
	 .mirror = "withinproperly", .skippable_dimension = {ANY, ANY}},
	{"withinproperly", RF_IN_PLANE, 2, RF_BOX_IS_INSIDE, .judge = rf_judge_within,
	 .mirror = "containsproperly", .is_mirror_only = true, .skippable_dimension = {ANY, ANY}},
	{"covers", RF_IN_PLANE, 2, RF_BOX_COVERS, .judge = rf_judge_contains,
	 .mirror = "coveredby", .skippable_dimension = {ANY, ANY}, .nan_point_may_pass = true},

	/* ST_CoveredBy passes a collapsed line or ring anywhere in the argument's box. */
	{"coveredby", RF_IN_PLANE, 2, RF_BOX_IS_INSIDE, .judge = rf_judge_within,
	 .mirror = "covers", .skippable_dimension = {0, ANY}, .nan_point_may_pass = true},

	/* By rounding, two distant edges on one slanting line can cross. */
	{"dwithin", RF_IN_PLANE, 3, RF_BOX_IS_NEAR, .judge = rf_judge_dwithin,
	 .skippable_dimension = {0, 0}},

	{"touches", RF_IN_PLANE, 2, RF_BOX_MEETS, .judge = NULL},
	{"crosses", RF_IN_PLANE, 2, RF_BOX_MEETS, .judge = NULL},
	{"overlaps", RF_IN_PLANE, 2, RF_BOX_MEETS, .judge = NULL},
	{"equals", RF_IN_PLANE, 2, RF_BOX_EQUALS, .judge = NULL},
	{"orderingequals", RF_IN_PLANE, 2, RF_BOX_EQUALS, .judge = NULL},

	/* From PostGIS 3.5 it asks only that all of the second geometry be near the first. */
	{"dfullywithin", RF_IN_PLANE, 3, RF_BOX_IS_NEAR, .mirror = "allnear"},
	{"allnear", RF_IN_PLANE, 3, RF_BOX_IS_ALL_NEAR, .mirror = "dfullywithin",
	 .is_mirror_only = true},

	{"3dintersects", RF_IN_3D, 2, RF_BOX_IS_NEAR, .judge = NULL},
	{"3ddwithin", RF_IN_3D, 3, RF_BOX_IS_NEAR, .judge = NULL},
	{"3ddfullywithin", RF_IN_3D, 3, RF_BOX_IS_NEAR, .judge = NULL},

	{"dwithin", RF_ON_GLOBE, 4, RF_BOX_IS_NEAR, .judge = rf_judge_vicinity},
	{"intersects", RF_ON_GLOBE, 2, RF_BOX_IS_NEAR, .judge = NULL},
	{"covers", RF_ON_GLOBE, 2, RF_BOX_IS_NEAR, .mirror = "coveredby"},
	{"coveredby", RF_ON_GLOBE, 2, RF_BOX_IS_NEAR, .mirror = "covers"},
};
/* clang-format on */

const RfPredicate *
rf_predicate_named(const char *name, bool on_globe)
{
	for (size_t i = 0; i < lengthof(predicates); i++)
		if ((predicates[i].space == RF_ON_GLOBE) == on_globe &&
			strcmp(predicates[i].name, name) == 0)
			return &predicates[i];
	return NULL;
}

const RfPredicate *
rf_mirror(const RfPredicate *predicate)
{
	if (predicate->mirror == NULL)
		return predicate;
	return rf_predicate_named(predicate->mirror, predicate->space == RF_ON_GLOBE);
}

static const char *
after_prefix(const char *name, const char *prefix)
{
	return strncmp(name, prefix, strlen(prefix)) == 0 ? name + strlen(prefix) : NULL;
}

/* Only a superuser can give a function planner support, so a user's namesake is not mistaken. */
static const RfPredicate *
predicate_of_form(const FormData_pg_proc *form, bool *is_twin)
{
	const char *name = after_prefix(NameStr(form->proname), TWIN_PREFIX);
	const RfPredicate *predicate;
	RfPostgisType type;

	*is_twin = name != NULL;
	if (!*is_twin)
		name = after_prefix(NameStr(form->proname), POSTGIS_PREFIX);
	if (name == NULL || !OidIsValid(form->prosupport) || form->pronargs < 2 ||
		form->proargtypes.values[0] != form->proargtypes.values[1] ||
		!rf_postgis_type(form->proargtypes.values[0], &type) ||
		(*is_twin ? form->prolang != ClanguageId : form->pronamespace != type.schema))
		return NULL;

	predicate = rf_predicate_named(name, type.is_geography);
	if (predicate == NULL || predicate->is_mirror_only || predicate->nargs != form->pronargs)
		return NULL;
	return predicate;
}

const RfPredicate *
rf_predicate_of_function(Oid function, bool *is_twin)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	const RfPredicate *predicate;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", function);
	predicate = predicate_of_form((Form_pg_proc) GETSTRUCT(tuple), is_twin);
	ReleaseSysCache(tuple);
	return predicate;
}

Oid
rf_postgis_function(const RfPredicate *predicate, Oid type)
{
	Oid argument_types[] = {type, type, FLOAT8OID, BOOLOID};
	char name[NAMEDATALEN] = POSTGIS_PREFIX;

	Assert(!predicate->is_mirror_only);
	strlcat(name, predicate->name, sizeof(name));
	return rf_function_beside_type(name, argument_types, predicate->nargs);
}

Oid
rf_twin_function(const RfPredicate *predicate, Oid type, Oid schema)
{
	Oid argument_types[] = {type, type, FLOAT8OID, BOOLOID};
	char name[NAMEDATALEN] = TWIN_PREFIX;

	strlcat(name, predicate->name, sizeof(name));
	return rf_own_function(schema, name, argument_types, predicate->nargs);
}
