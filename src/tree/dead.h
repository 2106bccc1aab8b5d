/*
 * dead.h
 *	  Marks the entries of rows that are dead to all, and removes them between vacuums.
 *
 * docs/internals/concurrency.md argues that both are safe, on a standby too.
 */
#ifndef RF_DEAD_H
#define RF_DEAD_H

#include "storage/node.h"

/*
 * Marks the entries for these TIDs, which are sorted, unless an entry has left the leaf since it
 * was seen.  Hold no lock, and be no standby.
 */
extern void rf_mark_dead_entries(RfIndex *index, const RfLeafVersion *leaf,
								 const ItemPointerData *tids, int count);

/*
 * Removes marked entries from a leaf, and in an R+-tree, where cell is the leaf's, copies of dead
 * rows.  The leaf is locked exclusively, and no other page is.  That lock is let go while the table
 * is read, so if nothing was removed, which gives false, the view is good only for releasing it.
 */
extern bool rf_remove_dead_entries(const RfNode *leaf, Relation table, const RfRect *cell);

/* Removes entries from such a leaf, whose rows no snapshot can see even on a standby. */
extern void rf_remove_entries(const RfNode *leaf, const uint16 *slots, int count);

#endif /* RF_DEAD_H */
