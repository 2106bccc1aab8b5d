/*
 * predecessor.h
 *	  What the index that a build replaces had chosen.
 */
#ifndef RF_PREDECESSOR_H
#define RF_PREDECESSOR_H

#include "definition/survey.h"

/* An RfPredecessorFn. */
extern bool rf_find_predecessor(Relation heap, Relation rel, const IndexInfo *info,
								RfKeyChoice *choice);

/* Every build calls this, since the next one may find the file already emptied. */
extern void rf_remember_choice(Relation rel, const RfKeyChoice *choice);

#endif /* RF_PREDECESSOR_H */
