/*
 * traits.h
 *	  What RfTraits mean for geometry, and what a column's type modifier promises of them.
 */
#ifndef RF_POSTGIS_TRAITS_H
#define RF_POSTGIS_TRAITS_H

#include "opclass/keyclass.h"

/*
 * Bit n stands for PostGIS's type n, and bit 0 for any that we do not know.  Those from 16 up are a
 * class's own.
 */
extern RfTraits rf_traits_of_type(uint32 type, int32 srid);

extern RfTraits rf_traits_of_typmod(Oid type, int32 typmod);
extern RfTraits rf_declared_traits(const RfColumn *key);

/* Returns false if the column's type leaves them open. */
extern bool rf_declared_dimensions(const RfColumn *key, bool *has_z, bool *has_m);

/* Is the key a plain column of type geometry(Point), with no Z or M? */
extern bool rf_indexes_plain_points(const RfColumn *key);

extern bool rf_only_points(RfTraits traits);
extern bool rf_may_have_type_up_to(RfTraits traits, uint32 type);
extern bool rf_may_have_curved_areas(RfTraits traits);

/* 0, 1 or 2, if there are only points, lines, polygons and their multi-geometries. */
#define RF_NOT_SIMPLE 3
extern int rf_highest_dimension(RfTraits traits);

static inline bool
rf_all_have_srid(RfTraits traits, int32 srid)
{
	return !(traits.types & RF_MIXED_SRIDS) && traits.srid == srid;
}

#endif /* RF_POSTGIS_TRAITS_H */
