/*
 * serializable.h
 *	  Predicate locks on pages.  docs/internals/concurrency.md argues for them.
 *
 * A SERIALIZABLE reader holds a lock on the root of each tree that it has searched, and on every
 * node whose downlink meets its search, unless it is still on its way there.  So a writer has only
 * to check the leaf that gets its row.  Whoever changes the tree keeps this true, at any isolation
 * level, by copying locks before letting go of the pages.
 */
#ifndef RF_SERIALIZABLE_H
#define RF_SERIALIZABLE_H

#include "access/xact.h"
#include "storage/predicate.h"

#include "storage/node.h"
#include "testing.h"

/* Call this before letting go of the page.  snapshot is NULL for a reader that is no query. */
static inline void
rf_predicate_lock(const RfIndex *index, BlockNumber block, Snapshot snapshot)
{
	if (unlikely(IsolationIsSerializable()) && snapshot != NULL)
		PredicateLockPage(index->rel, block, snapshot);
}

/* For the leaf that gets a row, locked exclusively.  May raise a serialization failure. */
static inline void
rf_check_for_readers(const RfIndex *index, BlockNumber leaf)
{
	Assert(rf_holds_some_lock(index->rel));
	if (unlikely(IsolationIsSerializable()) && !index->building)
		CheckForSerializableConflictIn(index->rel, NULL, leaf);
}

/* After the row is in: the index's locks may have moved to the table since the server looked. */
static inline void
rf_check_for_table_readers(Relation table)
{
	if (unlikely(IsolationIsSerializable()))
		CheckForSerializableConflictIn(table, NULL, InvalidBlockNumber);
}

/* Copies the locks of a page, which is locked exclusively, to another.  reason is for the tests. */
extern void rf_inherit_locks(RfIndex *index, BlockNumber from, BlockNumber heir,
							 RfSafeguard reason);

/* The same for the leaves of a regroup, new and freed ones too.  draft is the parent's. */
extern void rf_inherit_locks_in_family(const RfNode *parent, const RfNode *draft,
									   const BlockNumber *leaves, int nleaves);

#endif /* RF_SERIALIZABLE_H */
