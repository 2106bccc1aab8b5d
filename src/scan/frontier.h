/*
 * frontier.h
 *	  Best-first search: the rows of an index by rising lower bound of their distance.
 *
 * Every entry that is there throughout comes up, and never with a bound above its true distance.
 * It may come up twice, or after rows with larger bounds, only if it has come up before: in an
 * R+-tree, or when a page had to be read again.  may_repeat says whether that can be.
 */
#ifndef RF_FRONTIER_H
#define RF_FRONTIER_H

#include "scan/bounds.h"
#include "scan/output.h"
#include "scan/queue.h"
#include "tree/reader.h"

/* A row that has come up. */
typedef struct RfCandidate
{
	RfMatch match;
	uint64 key; /* see queue.h */
	RfLeafVersion leaf;
	bool is_put_back;
} RfCandidate;

typedef struct RfFrontier
{
	RfReader *reader;
	RfOutput *output;
	const RfSearch *search;
	MemoryContext context; /* reset at each start */
	RfQueue queue;

	int nput_back; /* rows in the queue */
	RfMeasurer measurer;

	/* The least key of a tree; of all rows in one that is not spatial. */
	uint64 tree_keys[RF_NTREES];
	bool may_repeat;
} RfFrontier;

/* Allocates in the current memory context, now and later. */
extern void rf_frontier_init(RfFrontier *frontier, RfReader *reader, RfOutput *output);
extern void rf_frontier_start(RfFrontier *frontier, ScanKey orderby);

/* rf_tight_key, in memory that is reset afterwards. */
extern uint64 rf_frontier_tight_key(const RfFrontier *frontier, const RfRect *box);

/*
 * Gives the next row, unless there is none with a key of at most limit.  INCLUDE columns are a copy
 * that the caller may pfree.
 */
extern bool rf_frontier_next(RfFrontier *frontier, uint64 limit, RfCandidate *candidate);

/* Might a row with a lower key than this still come up? */
static inline bool
rf_frontier_has_nearer(const RfFrontier *frontier, uint64 key)
{
	return frontier->queue.length > 0 && frontier->queue.items[0].key < key;
}

/* Has a row come up again when its key, which the caller has raised, is due. */
extern void rf_frontier_put_back(RfFrontier *frontier, const RfCandidate *candidate);

#endif /* RF_FRONTIER_H */
