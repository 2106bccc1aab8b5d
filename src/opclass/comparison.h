/*
 * comparison.h
 *	  A B-tree's operators and <> as conditions on one axis.
 */
#ifndef RF_COMPARISON_H
#define RF_COMPARISON_H

#include "opclass/coordinate.h"

/* The other strategies are a B-tree's. */
#define RF_NOT_EQUAL_STRATEGY 6

/* Keys must be points on the place's axis.  For = and <> it need not keep the values' order. */
extern void rf_compare(const RfColumn *column, ScanKey scankey, RfPlace place,
					   RfCondition *condition);

/* 52 bits of one of the server's extended hashes, on which hash partitions rest too. */
static inline double
rf_hash_coordinate(PGFunction hash, Oid collation, Datum value)
{
	Datum bits = DirectFunctionCall2Coll(hash, collation, value, UInt64GetDatum(0));

	return (double) (DatumGetUInt64(bits) & ((UINT64CONST(1) << 52) - 1));
}

#endif /* RF_COMPARISON_H */
