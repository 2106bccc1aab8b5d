/*
 * fallback.h
 *	  Lets an index serve the PostGIS predicates that our support function cannot.
 *
 * Those are the calls under an OR, and those that have not been swapped for their twins: before
 * ALTER EXTENSION ... UPDATE, and in a join with a foreign table.  The index finds the candidates,
 * and the clause stays as the filter.
 */
#ifndef RF_FALLBACK_H
#define RF_FALLBACK_H

#include "nodes/pathnodes.h"

/* For a relation that has its own paths. */
extern void rf_add_fallback_paths(PlannerInfo *root, RelOptInfo *rel);

#endif /* RF_FALLBACK_H */
