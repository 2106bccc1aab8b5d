/*
 * traverse.h
 *	  Shows every page of an index to a visitor, by tree or in the order of the file.
 *
 * Visitors get copies, and are called with no page locked.  Writers may go on meanwhile.  The
 * caller must have an active snapshot, which keeps retired pages from being reused.
 */
#ifndef RF_TRAVERSE_H
#define RF_TRAVERSE_H

#include "storage/node.h"

/* An inner node and its children, which no regroup came between; or a root that is a leaf. */
typedef struct RfBranch
{
	RfNode node;
	int count;			   /* of downlinks; 0 in a leaf */
	RfDownlink *downlinks; /* each one's epoch and level have been checked against its child */
	RfNode *children;	   /* not set for a vacant cell, and gone once the visitor returns */

	/* The branch that led here, as it was some time ago, and its downlink.  NULL at the root. */
	const struct RfBranch *above;
	const RfDownlink *entered_by;
} RfBranch;

/* Runs in a memory context that is reset after each branch. */
typedef void (*RfBranchVisitor)(const RfBranch *branch, void *state);

/*
 * Visits the branches of a tree that exists, each before those below it.  A row or node that stays
 * in the tree meanwhile is shown exactly once, except that a shrinking tree's root may come again.
 */
extern void rf_traverse_tree(RfIndex *index, RfTree *tree, RfBranchVisitor visit, void *state);

typedef void (*RfPageVisitor)(Page page, BlockNumber block, void *state);

/* Visits the blocks after the metapage and before end. */
extern void rf_traverse_file(RfIndex *index, BlockNumber end, RfPageVisitor visit, void *state);

/* The tree that a page says it is a node of, or NULL. */
extern RfTree *rf_tree_of_page(RfIndex *index, Page page);

/* Copies the page at a block that exists. */
extern void rf_copy_page(RfIndex *index, BlockNumber block, PGAlignedBlock *copy);

static inline bool
rf_branch_has_child(const RfBranch *branch, int i)
{
	return !rf_is_vacant(branch->node.tree, branch->downlinks[i].child);
}

#endif /* RF_TRAVERSE_H */
