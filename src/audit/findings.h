/*
 * findings.h
 *	  What the SQL functions can learn from an index's pages.
 *
 * The caller has locked table and index, and has an active snapshot.  Writers may go on meanwhile.
 */
#ifndef RF_FINDINGS_H
#define RF_FINDINGS_H

#include "storage/block.h"
#include "utils/relcache.h"

#include "geom/axes.h"

/* Raises an error at the first rule that the index breaks. */
extern void rf_check(Relation table, Relation rel, bool heap_all_indexed);

typedef struct RfSideCounts
{
	int64 rows;
	int64 pages;
} RfSideCounts;

typedef struct RfCensus
{
	uint32 version;
	int height;
	int leaf_capacity;
	int inner_capacity;
	int64 total_pages;
	int64 leaf_pages;
	int64 inner_pages;
	int64 retired_pages;
	int64 free_pages;
	RfSideCounts shelf;
	RfSideCounts others;
} RfCensus;

extern RfCensus rf_take_census(Relation rel);

typedef struct RfOutlineNode
{
	BlockNumber block;
	BlockNumber parent; /* InvalidBlockNumber for the root */
	int level;
	int entries; /* vacant cells aside */
	double fill; /* 0 to 1 */

	/* Its downlink's box, clipped to its cell, unless that covers nothing.  Other axes are 0. */
	bool has_box;
	int naxes;
	RfWideRect box;
} RfOutlineNode;

/* Runs in a short-lived memory context, with no page locked. */
typedef void (*RfOutlineVisitor)(const RfOutlineNode *siblings, int count, void *state);

/* Shows the main tree's root, and then the children of each node together. */
extern void rf_outline(Relation rel, RfOutlineVisitor visit, void *state);

/* Extends a rectangle to the regular keys, by a few pages. */
extern void rf_add_extent(Relation rel, RfWideRect *extent);

/* Records the traits of all rows in an index that release 1.0 has built. */
extern void rf_complete_traits(Relation table, Relation rel);

#endif /* RF_FINDINGS_H */
