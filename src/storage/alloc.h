/*
 * alloc.h
 *	  How pages enter the tree, leave it, and become usable again.
 *
 * A page joins or leaves in the same WAL record that adds or removes its downlink.  So a crash can
 * orphan nothing but a free page, or one of zeros, at what was the end of the file.
 */
#ifndef RF_ALLOC_H
#define RF_ALLOC_H

#include "storage/node.h"

/*
 * Locks an unused page, adds it to the record, and makes its draft an empty node.  The caller
 * releases the buffer after the commit.  Never waits for the lock of an existing page.
 */
extern Buffer rf_draft_new_node(RfNode *draft, RfRecord *record, RfIndex *index, RfTree *tree,
								int level);

/* The same in two steps, for a certain page.  Gives InvalidBuffer if that is busy or in use. */
extern Buffer rf_try_reusable_page(RfIndex *index, BlockNumber block);
extern void rf_draft_node_in(Buffer buffer, RfNode *draft, RfRecord *record, RfIndex *index,
							 RfTree *tree, int level);

/* Adds to the record that a leaf is free.  Once that has committed, call rf_offer_page. */
extern void rf_draft_free_leaf(RfRecord *record, const RfNode *leaf);
extern void rf_offer_page(RfIndex *index, BlockNumber block);

/* Adds to the record that an inner node is retired, and a forwarder if it has links. */
extern void rf_draft_retirement(RfRecord *record, const RfNode *inner, const RfPageId *links,
								int nlinks);

/* Can no scan that is still running have any business with this locked page? */
extern bool rf_page_is_reusable(Page page);

#endif /* RF_ALLOC_H */
