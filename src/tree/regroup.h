/*
 * regroup.h
 *	  Moves entries between the leaves of one family, as a policy plans.
 *
 * The caller holds parent and leaf exclusively, and still does afterwards; the leaf's view is then
 * good only for releasing it.
 */
#ifndef RF_REGROUP_H
#define RF_REGROUP_H

#include "storage/node.h"

/*
 * Makes room for a row that leaf cannot take.  The parent must have a free slot, and the downlinks
 * above it must cover the row.  Returns false if the row itself is still to be inserted.
 */
extern bool rf_regroup_overflow(RfNode *parent, RfNode *leaf, const RfRow *row);

/* Lets the policy hand an underfull leaf's entries to its siblings. */
extern void rf_regroup_underflow(RfNode *parent, RfNode *leaf);

#endif /* RF_REGROUP_H */
