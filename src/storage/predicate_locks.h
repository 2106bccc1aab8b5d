/*
 * predicate_locks.h
 *	  Has the server copy or move predicate locks, and makes up for a race in how it does.
 *
 * Its functions return at once if no transaction is SERIALIZABLE, which they read without a lock.
 * That also seems so for a moment while the oldest such transaction ends and the next oldest is
 * looked for.  A B-tree seldom copies locks, but we do whenever a box grows.  So wait for that
 * search to finish, and ask again.
 */
#ifndef RF_PREDICATE_LOCKS_H
#define RF_PREDICATE_LOCKS_H

#include "storage/lwlock.h"
#include "storage/predicate.h"

static inline void
rf_wait_for_oldest_serializable(void)
{
	LWLockAcquire(SerializableXactHashLock, LW_SHARED);
	LWLockRelease(SerializableXactHashLock);
}

/* Returns true if the heir had no locks before. */
static inline bool
rf_copy_page_locks(Relation index, BlockNumber from, BlockNumber heir)
{
	bool is_first = !PageIsPredicateLocked(index, heir);

	PredicateLockPageSplit(index, from, heir);
	rf_wait_for_oldest_serializable();
	PredicateLockPageSplit(index, from, heir);
	return is_first;
}

/* Moves all of the index's locks to its table, if this page has any. */
static inline void
rf_move_locks_to_table(Relation index, BlockNumber block)
{
	for (int attempt = 0; attempt < 2 && PageIsPredicateLocked(index, block); attempt++)
	{
		rf_wait_for_oldest_serializable();
		TransferPredicateLocksToHeapRelation(index);
	}
}

#endif /* RF_PREDICATE_LOCKS_H */
