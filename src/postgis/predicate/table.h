/*
 * table.h
 *	  What rfamily knows of each PostGIS predicate.  The planner and the scans both go by this.
 *
 * A predicate is named for what a row is to an argument.  ST_Contains(row, g) is "contains", and
 * ST_Contains(g, row) is its mirror, "within".  The two get the same verdicts, but PostGIS does not
 * always agree with itself, so a row in doubt goes to the very function that the user called.
 */
#ifndef RF_PREDICATE_TABLE_H
#define RF_PREDICATE_TABLE_H

#include "shape/shape.h"

struct RfPrepared;

typedef enum RfSpace
{
	RF_IN_PLANE,
	RF_IN_3D,
	RF_ON_GLOBE,
} RfSpace;

/* How the row's box must lie for the predicate to hold. */
typedef enum RfBoxRule
{
	RF_BOX_MEETS,
	RF_BOX_COVERS,
	RF_BOX_IS_INSIDE,
	RF_BOX_EQUALS,

	/* PostGIS measures these without comparing boxes first.  The distance is 0 if there is none. */
	RF_BOX_IS_NEAR,
	RF_BOX_IS_ALL_NEAR,
} RfBoxRule;

static inline bool
rf_measures(RfBoxRule boxes)
{
	return boxes == RF_BOX_IS_NEAR || boxes == RF_BOX_IS_ALL_NEAR;
}

typedef struct RfPredicate
{
	/* PostGIS's function is st_NAME, our twin of it rfamily_st_NAME, and the token rfamily_NAME. */
	const char *name;
	RfSpace space;
	int nargs; /* a third is a distance, and a fourth says whether to use the spheroid */
	RfBoxRule boxes;

	/*
	 * A scan may skip a row whose box is clear of the argument's shape only if it has no more than
	 * this dimension.  The second element is for calls with the row second.
	 */
	int8 skippable_dimension[2];
	bool nan_point_may_pass; /* as the argument */

	bool is_mirror_only; /* PostGIS has no function that takes the row first */
	const char *mirror;	 /* NULL if it is its own */

	/* NULL if only PostGIS can tell.  May detoast, allocate and be cancelled. */
	RfVerdict (*judge)(struct RfPrepared *prepared, Datum row);
} RfPredicate;

/* Returns NULL if there is none. */
extern const RfPredicate *rf_predicate_named(const char *name, bool on_globe);

extern const RfPredicate *rf_mirror(const RfPredicate *predicate);

/* That of a PostGIS function or its twin, with the row first.  NULL for any other function. */
extern const RfPredicate *rf_predicate_of_function(Oid function, bool *is_twin);

/* type is PostGIS's geometry or geography, as the predicate requires. */
extern Oid rf_postgis_function(const RfPredicate *predicate, Oid type);

/* In the schema of rfamily_postgis.  InvalidOid before the extension's update. */
extern Oid rf_twin_function(const RfPredicate *predicate, Oid type, Oid schema);

#endif /* RF_PREDICATE_TABLE_H */
