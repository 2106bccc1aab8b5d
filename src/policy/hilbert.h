/*
 * hilbert.h
 *	  The Hilbert R-tree's policies.  Each leaves every node a run of the curve's order.
 */
#ifndef RF_HILBERT_H
#define RF_HILBERT_H

#include "policy/policy.h"

/* Group 0 is the first half along the curve. */
extern int rf_split_hilbert(const RfSplitInput *input, uint8 *groups);

/* These change at most three leaves. */
extern void rf_overflow_share(RfFamily *family);
extern void rf_underflow_share(RfFamily *family);

#endif /* RF_HILBERT_H */
