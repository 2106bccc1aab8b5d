/*
 * grow.h
 *	  Makes room for downlinks: splits inner nodes, and raises the root.
 */
#ifndef RF_GROW_H
#define RF_GROW_H

#include "tree/descent.h"

static inline bool
rf_inner_is_full(const RfNode *inner)
{
	return rf_node_count(inner) >= inner->shape->capacity;
}

/* Moves the content of a root, locked exclusively, into a new only child. */
extern void rf_raise_root(RfNode *root);

/*
 * Splits the lowest full inner node on a row's way whose parent has room, if one is still full.
 * Hold no lock.  Returns false if an R+-tree had better not grow here.
 */
extern bool rf_split_ancestor(RfDescent *descent);

/*
 * Replaces node by two new ones, and leaves it as a forwarder to them.  A half whose downlinks are
 * all vacant becomes a vacant cell itself.  Hold both exclusively; halves bring their cells.
 */
extern void rf_split_inner(RfNode *parent, RfNode *node, const RfDownlink *downlinks, int count,
						   const uint8 *half_of, RfDownlink *halves);

#endif /* RF_GROW_H */
