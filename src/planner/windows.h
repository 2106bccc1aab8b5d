/*
 * windows.h
 *	  The restrictions whose arguments the planner knows, and what the tree says of them.
 */
#ifndef RF_WINDOWS_H
#define RF_WINDOWS_H

#include "planner/clauses.h"
#include "scan/estimate.h"

typedef struct RfWindow
{
	RestrictInfo *restriction;
	RfClause clause;
	List *values; /* of its arguments, as Consts */

	/* Its own estimator gives every window the same share.  PostGIS's does so for a distance. */
	bool count_is_blind;

	/* With GiST, PostGIS would look at the values, and take longer over it than the tree does. */
	bool replaces_estimator;
	bool is_rough; /* the tree may find far more candidates than there are matches */
} RfWindow;

/* Returns NULL unless the index can search by the restriction, and the tree may be asked. */
extern RfWindow *rf_known_window(PlannerInfo *root, IndexOptInfo *index, RestrictInfo *restriction);

/* For all of the windows together.  At most one of them is an array. */
extern RfEstimate rf_ask_tree(const IndexOptInfo *index, const List *windows);

#endif /* RF_WINDOWS_H */
