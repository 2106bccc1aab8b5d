/*
 * descent.h
 *	  A writer's way down from the root.
 *
 * Locks are coupled, and each downlink is made to cover the row before it is followed.  A downlink
 * shrinks only with parent and child both locked.  So while a writer holds the node that it has
 * reached, every downlink above still covers its row.
 */
#ifndef RF_DESCENT_H
#define RF_DESCENT_H

#include "storage/node.h"

typedef struct RfDescent
{
	RfIndex *index;
	RfTree *tree;
	const RfRow *row;
	RfRect place;
	RfCurveValue value; /* in a Hilbert tree, once has_value */
	bool has_value;
	RfRect limit; /* the box of the downlink last followed, which must cover all below it */

	/* In an R+-tree: the part of place to head for, and the cell of the node last reached. */
	RfRect aim;
	RfRect cell;
} RfDescent;

/* The tree must have a root.  Aims at the whole row. */
extern void rf_descent_init(RfDescent *descent, RfIndex *index, RfTree *tree, const RfRow *row);

/*
 * Locks the node on the row's way at this level exclusively, or the root if that is lower.  Returns
 * false, holding no lock, if aim lies in several cells.
 */
extern bool rf_descend(RfDescent *descent, int level, RfNode *node);

/*
 * Goes one step further, with both nodes locked exclusively.  The parent stays locked
 * either way.
 */
extern bool rf_descend_step(RfDescent *descent, RfNode *parent, RfNode *child);

/*
 * Of a node that routes by boxes, the slot that a descent would take if it covers the row; or -1.
 */
extern int rf_choose_covering(const RfDescent *descent, const RfNode *inner);

/*
 * Locks a leaf exclusively without a descent, if it still has that epoch, and has room for the row.
 * Waiting is safe only while no other lock is held.
 */
extern bool rf_lock_known_leaf(const RfDescent *descent, RfPageId id, bool may_wait, RfNode *leaf);

#endif /* RF_DESCENT_H */
