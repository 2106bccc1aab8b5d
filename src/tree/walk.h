/*
 * walk.h
 *	  Visits the leaves that a search needs, one lock at a time, while others move entries.
 *
 * Entries move only within a family, and a leaf that loses or gains any gets a new epoch.  When a
 * leaf turns out to have another epoch than its downlink gave, the walk reads the parent again and
 * visits what has changed, until it has seen one whole version of the family.  So it meets every
 * entry that is there throughout, but may meet one twice: rf_walk_first_sight tells.
 */
#ifndef RF_WALK_H
#define RF_WALK_H

#include "testing.h"
#include "tree/idset.h"
#include "tree/reader.h"
#include "tree/search.h"

typedef struct RfWalk
{
	RfReader *reader;
	const RfSearch *search;
	MemoryContext context;
	int leaf_mode;

	/*
	 * With no snapshot to hold back the reuse of inner pages, a walk can be lost; leaf says
	 * where.
	 */
	bool may_get_lost;
	bool lost;

	bool knows_side_trees;
	RfLink *pending; /* a stack of inner nodes and roots */
	int npending;
	int max_pending;
	RfIdSet forwarders;

	/* The family in hand. */
	RfLink parent;
	RfLink leaf; /* all but the id is the same for each of them */
	RfPageId leaves[RF_MAX_ENTRIES];
	RfRect *cells;
	RfRect *boxes; /* filled only if the search has a filter */
	int nleaves;
	int next_leaf;
	bool outdated;

	/* The cell of the leaf last returned, or NULL if its rows have no copies elsewhere. */
	const RfRect *cell;

	/* Do the filters pass all of its rows that were there when its downlink was read? */
	bool leaf_passes;

	/*
	 * What is remembered of the family, and passes to all that reading its parent again
	 * leads to.
	 */
	int family_depth; /* npending when the family was begun, or -1 */
	bool rereading;
	RfIdSet visited;
	RfIdSet mismatched;
	RfIdSet sighted;

	/*
	 * Until it is rereading, a caller may count rows without rf_walk_first_sight, and add their
	 * number to unsighted.  If the family must be read again, that moves to taken_back, and all of
	 * its leaves are visited anew.
	 */
	int64 unsighted;
	int64 taken_back;
} RfWalk;

/* Allocates in the current memory context, now and later.  search may change between walks. */
extern void rf_walk_init(RfWalk *walk, RfReader *reader, const RfSearch *search, int leaf_mode);

/* Starts at the root, side trees included. */
extern void rf_walk_start(RfWalk *walk);
extern void rf_walk_stop(RfWalk *walk);

/* Divides a walk, just started, into up to max_parts that can run in any process.  Stops it. */
extern int rf_walk_divide(RfWalk *walk, RfLink *parts, int max_parts);
extern void rf_walk_start_part(RfWalk *walk, const RfLink *part);

/*
 * Locks the next leaf, for the caller to rf_reader_unlock.  Returns false at the end, or if
 * lost.
 */
extern bool rf_walk_next(RfWalk *walk, RfNode *leaf);

/* Call this for each row of the leaf that is to count.  False if it has counted before. */
static inline bool
rf_walk_first_sight(RfWalk *walk, const ItemPointerData *tid)
{
	uint64 number = rf_tid_number(tid);

	if (unlikely(walk->rereading) && rf_idset_contains(&walk->sighted, number) &&
		!rf_test_broken(RF_BREAK_RETURNED_ROWS))
		return false;
	rf_idset_add(&walk->sighted, number);
	return true;
}

#endif /* RF_WALK_H */
