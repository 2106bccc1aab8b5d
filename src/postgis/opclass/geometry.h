/*
 * geometry.h
 *	  The strategy numbers of the operator classes for PostGIS, beyond the twelve stock ones.
 */
#ifndef RF_GEOMETRY_H
#define RF_GEOMETRY_H

#include "access/stratnum.h"

#include "opclass/keyclass.h"
#include "postgis/predicate/table.h"

extern const RfKeyClass rf_geometry_class;
extern const RfKeyClass rf_geography_class;
extern const RfKeyClass rf_geometry_nd_class;

#define RF_TRUE_DISTANCE_STRATEGY 13
#define RF_BOX_DISTANCE_STRATEGY 14
#define RF_APPROACH_STRATEGY 20 /* |=| */

/* A box operator, loosened to pass any geometry whose box cannot be trusted. */
#define RF_LOOSE_STRATEGIES 100
#define RF_MAY_OVERLAP_STRATEGY (RF_LOOSE_STRATEGIES + RTOverlapStrategyNumber)
#define RF_MAY_EQUAL_STRATEGY (RF_LOOSE_STRATEGIES + RTSameStrategyNumber)
#define RF_MAY_CONTAIN_STRATEGY (RF_LOOSE_STRATEGIES + RTContainsStrategyNumber)
#define RF_MAY_BE_WITHIN_STRATEGY (RF_LOOSE_STRATEGIES + RTContainedByStrategyNumber)

/* The same with a box for its argument, which rfamily_reach makes. */
#define RF_MAY_OVERLAP_BOX_STRATEGY 109
#define RF_MAY_BE_IN_BOX_STRATEGY 113

/* A token, for a call that had the column first, or second. */
#define RF_COLUMN_FIRST_STRATEGY 110
#define RF_COLUMN_SECOND_STRATEGY 111

/* A token, as far as the index can tell. */
#define RF_MAY_RELATE_STRATEGY 112

static inline StrategyNumber
rf_loose_strategy(RfBoxRule boxes)
{
	static const StrategyNumber strategies[] = {
		[RF_BOX_MEETS] = RF_MAY_OVERLAP_STRATEGY,
		[RF_BOX_COVERS] = RF_MAY_CONTAIN_STRATEGY,
		[RF_BOX_IS_INSIDE] = RF_MAY_BE_WITHIN_STRATEGY,
		[RF_BOX_EQUALS] = RF_MAY_EQUAL_STRATEGY,
		[RF_BOX_IS_NEAR] = RF_MAY_OVERLAP_BOX_STRATEGY,
		[RF_BOX_IS_ALL_NEAR] = RF_MAY_BE_IN_BOX_STRATEGY,
	};

	return strategies[boxes];
}

static inline bool
rf_is_token_strategy(int strategy)
{
	return strategy == RF_COLUMN_FIRST_STRATEGY || strategy == RF_COLUMN_SECOND_STRATEGY ||
		   strategy == RF_MAY_RELATE_STRATEGY;
}

#endif /* RF_GEOMETRY_H */
