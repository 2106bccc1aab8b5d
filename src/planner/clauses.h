/*
 * clauses.h
 *	  Matches a query's clauses to an index's columns, and makes index conditions of them.
 */
#ifndef RF_CLAUSES_H
#define RF_CLAUSES_H

#include "nodes/pathnodes.h"

#include "postgis/predicate/table.h"

/* An operator, or a call of a PostGIS predicate or of its twin, that an index can search by. */
typedef struct RfClause
{
	int column;
	Expr *row;		 /* the operand that is that column */
	List *arguments; /* the others */
	bool row_is_second;

	/* Both have the row first.  The one that the clause is not is InvalidOid or NULL. */
	Oid opno;
	const RfPredicate *predicate;

	bool is_array; /* it is the operator with ANY */
} RfClause;

/* False unless the arguments stay the same throughout a scan of the index's table. */
extern bool rf_match_clause(PlannerInfo *root, IndexOptInfo *index, Expr *expression,
							RfClause *clause);

/* The same for a call and one column. */
extern bool rf_match_call(PlannerInfo *root, IndexOptInfo *index, int column, const FuncExpr *call,
						  RfClause *clause);

/*
 * The index condition for a call, or NULL.  It is true wherever the call is, and if exact, only
 * there.  One that is not exact raises no error.
 */
extern OpExpr *rf_condition_for_call(PlannerInfo *root, const IndexOptInfo *index,
									 const RfClause *call, bool exact);

extern bool rf_is_twin_call(const Expr *clause);

/* A query must not fail on a function that only we have put into it, nor pass for one taken out. */
extern bool rf_may_execute(PlannerInfo *root, Oid function);

#endif /* RF_CLAUSES_H */
