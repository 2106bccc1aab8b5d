/*
 * family.h
 *	  What the server asks about the operators of a family.
 */
#ifndef RF_FAMILY_H
#define RF_FAMILY_H

#include "access/amapi.h"

#include "compat.h"

/* Has the family an operator for ORDER BY on a column of this type? */
extern bool rf_family_orders(Oid family, Oid type);

/* amtranslatecmptype.  Only equality is translated, by which logical replication finds rows. */
extern StrategyNumber rf_family_strategy(CompareType comparison, Oid family);

#endif /* RF_FAMILY_H */
