/*
 * evacuate.h
 *	  Takes the live rows out of a leaf that has few, and frees it with its dead entries.
 */
#ifndef RF_EVACUATE_H
#define RF_EVACUATE_H

#include "vacuum/condense.h"

/*
 * The leaf is locked exclusively, and no other page is.  Its entries outside the live slots are
 * dead to all.  Returns false, having changed nothing, if they are better removed in place.
 * Otherwise the leaf's view is good only for unlocking it, and the family lists what took the rows.
 *
 * *spare is a free page that has not been offered, or InvalidBlockNumber.  It may be exchanged.
 */
extern bool rf_evacuate_leaf(RfReader *reader, RfVacuumedFamily *family, const RfNode *leaf,
							 const uint16 *live, int nlive, BlockNumber *spare);

#endif /* RF_EVACUATE_H */
