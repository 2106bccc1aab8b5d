/*
 * frontier_batch.h
 *	  The items of a best-first search's queue.  For frontier.c and frontier_batch.c alone.
 */
#ifndef RF_FRONTIER_BATCH_H
#define RF_FRONTIER_BATCH_H

#include "scan/frontier.h"

/* A page that the search has reached. */
typedef struct RfVisit
{
	RfLink link;
	uint32 revision;		/* of the page when it was last listed */
	uint32 parent_revision; /* of the parent's listing that had the link */
	bool is_forwarder;
	bool relisted;
	struct RfVisit *parent;
	struct RfVisit *first_child;
	struct RfVisit *next_sibling;
} RfVisit;

/* Bundles, downlinks or rows that share one item of the queue, under the least of their bounds. */
typedef struct RfBatch
{
	RfVisit *visit;
	uint32 revision;
	int lane;		  /* whose bound the item has */
	uint32 measured;  /* the bundles whose bounds are those of their nearest rows */
	uint64 least_key; /* 0, or a bound without slack for all lanes */
	double bounds[RF_MAX_BUNDLES];
} RfBatch;

typedef struct RfDownlinkBatch
{
	RfBatch batch;
	RfLink link; /* all but the id is the same for each child */
	RfPageId children[RF_LANES];
	double boxes[2 * RF_DIMS * RF_LANES];
} RfDownlinkBatch;

typedef struct RfRowBatch
{
	RfBatch batch;
	RfLeafVersion leaf;
	uint32 doubtful;
	uint32 all_visible;
	ItemPointerData tids[RF_LANES];
	IndexTuple *included; /* or NULL */
	double keys[2 * RF_DIMS * RF_LANES];
} RfRowBatch;

/* In the order that ties are taken in. */
typedef enum RfItemKind
{
	RF_ITEM_CANDIDATE,
	RF_ITEM_ROWS,
	RF_ITEM_CHILD,
	RF_ITEM_DOWNLINKS,
	RF_ITEM_BUNDLES,
	RF_ITEM_PAGE,
} RfItemKind;

static inline RfQueueItem
rf_frontier_item(uint64 key, RfItemKind kind, int level, void *what)
{
	return (RfQueueItem){key, (uint16) (kind == RF_ITEM_CANDIDATE ? 0 : level * 8 + kind), kind,
						 what};
}

/* Finds the least bound that is left in a batch.  Returns false if there is none. */
static inline bool
rf_batch_key(const RfFrontier *frontier, RfBatch *batch, int nbounds, uint64 *key)
{
	double least = rf_kernel->least_bound(batch->bounds, nbounds);
	int tree = batch->visit->link.tree;

	batch->lane = rf_bound_lane(least);
	if (frontier->reader->index->trees[tree].spatial)
		*key = Max(rf_key_of_bound(&frontier->measurer, least), batch->least_key);
	else
		*key = frontier->tree_keys[tree];
	return least != INFINITY;
}

/* Queues a locked node's bundles, reads those that are due, and unlocks it. */
extern void rf_list_node(RfFrontier *frontier, RfVisit *visit, const RfNode *node);

/* The same for the bundles that an earlier call has left. */
extern void rf_read_due_bundles(RfFrontier *frontier, RfBatch *bundles, const RfNode *node);

#endif /* RF_FRONTIER_BATCH_H */
