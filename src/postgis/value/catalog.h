/*
 * catalog.h
 *	  Finds the functions of PostGIS and of rfamily_postgis, in whatever schemas they are.
 *
 * search_path plays no part, and nothing is cached beyond the system caches.
 */
#ifndef RF_POSTGIS_CATALOG_H
#define RF_POSTGIS_CATALOG_H

/* postgis_addbbox(geometry) */
extern Oid rf_postgis_add_box_function(void);

/* ST_Distance(geography, geography, bool) */
extern Oid rf_postgis_geography_distance(void);

typedef struct RfPostgisType
{
	Oid schema;
	bool is_geography;
} RfPostgisType;

/* Is the type called geometry or geography? */
extern bool rf_postgis_type(Oid oid, RfPostgisType *type);

/* One in the schema of its first argument's type.  Raises an error if there is none. */
extern Oid rf_function_beside_type(const char *name, const Oid *argument_types, int nargs);

/* One of ours, or InvalidOid if the extension has not been updated to the version that has it. */
extern Oid rf_own_function(Oid schema, const char *name, const Oid *argument_types, int nargs);

extern Oid rf_first_argument_type(Oid function);

#endif /* RF_POSTGIS_CATALOG_H */
