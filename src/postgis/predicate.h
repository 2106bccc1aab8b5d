/*
 * predicate.h
 *	  The index condition that a call of ST_Intersects or one of its like implies.
 */
#ifndef RF_PREDICATE_H
#define RF_PREDICATE_H

#include "nodes/pathnodes.h"

/* Has this column of an rfamily index one of rfamily_postgis's classes? */
extern bool rf_is_postgis_column(const IndexOptInfo *index, int column);

/* Has any column the class geometry_ops_nd? */
extern bool rf_has_nd_column(const IndexOptInfo *index);

/*
 * A condition that such an index can search by, or NULL.  It is true wherever the call is, and if
 * exact, only there.  One that is not exact raises no error.
 */
extern OpExpr *rf_implied_condition(PlannerInfo *root, IndexOptInfo *index,
									const FuncExpr *expression, bool exact);

/* Is the argument of this operator of the index an rfamily_relation or rfamily_vicinity? */
extern bool rf_is_relation_operator(const IndexOptInfo *index, int column, Oid opno);

/* Is an expression of that type a call of rfamily_within or one of its like? */
extern bool rf_is_relation_call(const Node *expression);

/* What a GiST index would search by in place of a condition of the index: mostly the same. */
extern Oid rf_gist_operator(const IndexOptInfo *index, const OpExpr *condition);

#endif /* RF_PREDICATE_H */
