/*
 * traits.c
 *	  Traits of geometries.
 *
 * From its lowest bit up, a type modifier has a bit for M, one for Z, 6 for the type and 21 for the
 * SRID.  A type or SRID of 0 allows any.
 */
#include "postgres.h"

#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "postgis/value/serialized.h"
#include "postgis/value/traits.h"

#define TYPMOD_M 0x1
#define TYPMOD_Z 0x2
#define TYPMOD_TYPE(typmod) (((uint32) (typmod) >> 2) & 0x3F)
#define TYPMOD_SRID(typmod) (((typmod) >> 8) & 0x1FFFFF)
#define LARGEST_SRID 999999

#define TYPE_COLLECTION 7
#define TYPE_CURVE_POLYGON 10
#define TYPE_MULTISURFACE 12

#define TYPE_BIT(type) (1U << (type))
#define UNKNOWN_TYPE TYPE_BIT(0)
#define ALL_TYPES (TYPE_BIT(RF_TYPE_TIN + 1) - 1)

RfTraits
rf_traits_of_type(uint32 type, int32 srid)
{
	return (RfTraits){srid, type <= RF_TYPE_TIN ? TYPE_BIT(type) : UNKNOWN_TYPE};
}

/* That of a domain's base type, if it is one. */
static int32
base_typmod(Oid type, int32 typmod)
{
	if (typmod < 0)
		(void) getBaseTypeAndTypmod(type, &typmod);
	return typmod;
}

RfTraits
rf_traits_of_typmod(Oid type, int32 typmod)
{
	RfTraits traits = RF_UNKNOWN_TRAITS;

	typmod = base_typmod(type, typmod);
	if (typmod < 0)
		return traits;
	if (TYPMOD_TYPE(typmod) != 0)
		traits.types = rf_traits_of_type(TYPMOD_TYPE(typmod), 0).types | RF_MIXED_SRIDS;
	if (TYPMOD_SRID(typmod) > 0 && TYPMOD_SRID(typmod) <= LARGEST_SRID)
		traits = (RfTraits){TYPMOD_SRID(typmod), traits.types & ~RF_MIXED_SRIDS};
	return traits;
}

RfTraits
rf_declared_traits(const RfColumn *key)
{
	Form_pg_attribute column = TupleDescAttr(RelationGetDescr(key->index), key->number);

	return rf_traits_of_typmod(column->atttypid, column->atttypmod);
}

bool
rf_declared_dimensions(const RfColumn *key, bool *has_z, bool *has_m)
{
	Form_pg_attribute column = TupleDescAttr(RelationGetDescr(key->index), key->number);
	int32 typmod = base_typmod(column->atttypid, column->atttypmod);

	*has_z = (typmod & TYPMOD_Z) != 0;
	*has_m = (typmod & TYPMOD_M) != 0;
	return typmod >= 0;
}

bool
rf_indexes_plain_points(const RfColumn *key)
{
	Form_pg_attribute column = TupleDescAttr(RelationGetDescr(key->index), key->number);
	int32 typmod = base_typmod(column->atttypid, column->atttypmod);

	return key->index->rd_index->indkey.values[key->number] != InvalidAttrNumber && typmod >= 0 &&
		   TYPMOD_TYPE(typmod) == RF_TYPE_POINT && !(typmod & (TYPMOD_Z | TYPMOD_M));
}

bool
rf_only_points(RfTraits traits)
{
	return (traits.types & ALL_TYPES) == TYPE_BIT(RF_TYPE_POINT);
}

bool
rf_may_have_type_up_to(RfTraits traits, uint32 type)
{
	return (traits.types & (TYPE_BIT(type + 1) - 1)) != 0;
}

int
rf_highest_dimension(RfTraits traits)
{
	uint32 others = traits.types & ALL_TYPES;
	int dimension = 0;

	for (; dimension < RF_NOT_SIMPLE; dimension++)
	{
		others &= ~(TYPE_BIT(RF_TYPE_POINT + dimension) | TYPE_BIT(RF_TYPE_MULTIPOINT + dimension));
		if (others == 0)
			break;
	}
	return dimension;
}

bool
rf_may_have_curved_areas(RfTraits traits)
{
	return (traits.types & (UNKNOWN_TYPE | TYPE_BIT(TYPE_COLLECTION) |
							TYPE_BIT(TYPE_CURVE_POLYGON) | TYPE_BIT(TYPE_MULTISURFACE))) != 0;
}
