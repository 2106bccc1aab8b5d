/*
 * shortcut.h
 *	  Takes most rows of a long statement straight to their leaves, by copies of the inner nodes.
 *
 * A downlink shrinks only together with a rise of its leaf's epoch, and is always covered by those
 * above it.  So if a copy's downlink covers a row and the leaf still has that epoch, the row may go
 * in, however old the copy is.  That spares the pins and locks above the leaf, the root's among
 * them.
 */
#ifndef RF_SHORTCUT_H
#define RF_SHORTCUT_H

#include "insert/descent.h"

typedef struct RfShortcuts RfShortcuts;

/* Takes up to about work_mem, as the rows come. */
extern RfShortcuts *rf_shortcuts_create(RfIndex *index, MemoryContext context);

/*
 * For a descent of the main tree, which must route by boxes.  Locks a leaf that has room for the
 * row exclusively, or returns false.  Hold no lock.
 */
extern bool rf_take_shortcut(RfShortcuts *shortcuts, const RfDescent *descent, RfNode *leaf);

#endif /* RF_SHORTCUT_H */
