/*
 * check_branch.h
 *	  The rules within a node, and between a node and its children.
 */
#ifndef RF_CHECK_BRANCH_H
#define RF_CHECK_BRANCH_H

#include "audit/traverse.h"

/* Checks the children and their downlinks, and the branch's own node if it is the root. */
extern void rf_check_branch(const RfBranch *branch);

#endif /* RF_CHECK_BRANCH_H */
