/*
 * price.h
 *	  What it costs to test one row against a PostGIS predicate.
 *
 * The price is that of a shape, plus that of PostGIS for the share of the rows that stay in doubt.
 * PostGIS declares some hundred times what its functions mostly take, which would bring workers and
 * JIT compilation that a quick query cannot repay.
 */
#ifndef RF_PRICE_H
#define RF_PRICE_H

#include "nodes/pathnodes.h"
#include "optimizer/optimizer.h"

#include "postgis/predicate/table.h"

#define RF_POSTGIS_PRICE (1000 * cpu_operator_cost)

/* Where shapes answer.  Points are seldom in doubt, and of other rows one in ten may be. */
#define RF_POINT_PRICE (5 * cpu_operator_cost)
#define RF_SHAPE_PRICE (RF_POINT_PRICE + 0.1 * RF_POSTGIS_PRICE)

/* False if PostGIS would have to see most rows with this on one side, as it would with a curve. */
extern bool rf_shapes_can_answer(const RfPredicate *predicate, const Node *geometry);

/* That of a twin in a filter, without its arguments'.  It stands for the function postgis. */
extern Cost rf_filter_price(PlannerInfo *root, FuncExpr *call, const RfPredicate *predicate,
							Oid postgis);

#endif /* RF_PRICE_H */
