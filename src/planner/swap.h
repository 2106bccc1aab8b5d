/*
 * swap.h
 *	  Puts twins in the place of the PostGIS predicates that an rfamily index could search by.
 *
 * PostGIS's support function offers index conditions only to the built-in access methods.  A twin
 * has ours, in support.c, through which the server then asks us whatever it needs to know.
 */
#ifndef RF_SWAP_H
#define RF_SWAP_H

#include "nodes/pathnodes.h"

/* For a table whose conditions have been handed out, before any is costed. */
extern void rf_swap_calls(PlannerInfo *root, RelOptInfo *rel);

#endif /* RF_SWAP_H */
