/*
 * condense.h
 *	  Guttman's CondenseTree, as VACUUM runs it.
 *
 * None of this is needed for right answers, so a node that has changed meanwhile is left for the
 * next VACUUM.
 */
#ifndef RF_CONDENSE_H
#define RF_CONDENSE_H

#include "tree/reader.h"

/* The leaves that the walk has visited under one parent, each measured as it was left. */
typedef struct RfVacuumedFamily
{
	RfLink parent;
	int nleaves;
	RfDownlink leaves[RF_MAX_ENTRIES];
} RfVacuumedFamily;

/* Tightens, merges or frees those of the leaves that would gain by it.  Hold no lock. */
extern void rf_condense_family(RfReader *reader, const RfVacuumedFamily *family);

/* The same for the inner nodes of every tree, which are not merged.  Lowers the roots. */
extern void rf_condense_inner_nodes(RfReader *reader);

/* Takes a child that has no live rows out of the tree.  Both are locked exclusively. */
extern void rf_unlink_child(RfNode *parent, int slot, const RfNode *child);

#endif /* RF_CONDENSE_H */
