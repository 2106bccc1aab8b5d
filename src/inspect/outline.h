/*
 * outline.h
 *	  The main tree as a list of rectangles, for statistics and pictures.
 */
#ifndef RF_OUTLINE_H
#define RF_OUTLINE_H

#include "storage/index.h"

typedef struct RfOutlineNode
{
	BlockNumber block;
	BlockNumber parent; /* InvalidBlockNumber for the root */
	int level;
	int entries; /* vacant cells aside */
	double fill; /* 0 to 1 */
	RfRect box;	 /* its downlink's, clipped to its cell; not regular if it covers nothing */
} RfOutlineNode;

/* Runs in a short-lived memory context, with no page locked. */
typedef void (*RfOutlineVisitor)(const RfOutlineNode *siblings, int count, void *state);

/* Shows the root, and then the children of each node together. */
extern void rf_outline(RfIndex *index, RfOutlineVisitor visit, void *state);

#endif /* RF_OUTLINE_H */
