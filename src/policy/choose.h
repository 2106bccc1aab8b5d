/*
 * choose.h
 *	  The choose policies: see RfChooseFn.  Of children that tie in every respect, the first wins.
 */
#ifndef RF_CHOOSE_H
#define RF_CHOOSE_H

#include "policy/policy.h"

/* Guttman's ChooseLeaf: least enlargement, then least size, then least load. */
extern int rf_choose_guttman(const RfChildren *children, const RfRect *key);

/* The R*-tree's ChooseSubtree: among leaves, least overlap enlargement before all that. */
extern int rf_choose_rstar(const RfChildren *children, const RfRect *key);

#endif /* RF_CHOOSE_H */
