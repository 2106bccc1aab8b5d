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

#endif /* RF_DESCENT_H */
