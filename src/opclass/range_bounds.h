/*
 * range_bounds.h
 *	  Where the bounds of ranges lie on an axis.
 *
 * A subtype of integers has room between its values, so an exclusive bound lies half a step inside
 * the range.  Then coordinates compare as bounds do, and ranges that only touch have keys that do
 * not meet.  With other subtypes the operator decides between bounds at the same coordinate.
 */
#ifndef RF_RANGE_BOUNDS_H
#define RF_RANGE_BOUNDS_H

#include "utils/multirangetypes.h"
#include "utils/rangetypes.h"

#include "opclass/coordinate.h"

/* What the type of a range or multirange column is made of. */
typedef struct RfRangeType
{
	TypeCacheEntry *range;
	Oid subtype; /* the base type, if that is a domain */
	bool has_half_steps;
} RfRangeType;

/* Raises an error if the column cannot be indexed.  Lasts as long as the index is open. */
extern const RfRangeType *rf_range_type(const RfColumn *column);

extern RfPlace rf_place_of_bound(const RfRangeType *type, const RangeBound *bound);

/* Can rf_range_at make the range that has this key? */
extern bool rf_range_key_is_exact(const RfRangeType *type, double lo, double hi);
extern RangeType *rf_range_at(const RfRangeType *type, double lo, double hi, RfValueSpace *space);

#endif /* RF_RANGE_BOUNDS_H */
