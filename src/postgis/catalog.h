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

/*
 * The function of that name in the schema of another of the extension's, or InvalidOid.  It takes a
 * geometry or geography, and then perhaps a distance and whether to use the spheroid.
 */
extern Oid rf_own_function(Oid sibling, const char *name, Oid geometry_type, int nargs);

/* The name of a function written in C, or NULL for any other. */
extern char *rf_c_function_name(Oid function);

/* PostGIS's function of that name, given one of ours whose first argument is of its type. */
extern Oid rf_postgis_predicate(Oid own_function, const char *name, int nargs);

/* The name of a PostGIS function that relates two geometries, or NULL for any other function. */
extern char *rf_postgis_predicate_name(Oid function, Oid geometry_type);

#endif /* RF_POSTGIS_CATALOG_H */
