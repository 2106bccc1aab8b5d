/*
 * held_locks.h
 *	  Which buffers this backend has locked, for assertions.
 *
 * The server keeps its list of held locks whether or not it was built with assertions.  A temporary
 * relation's buffers are never really locked, so for them every claim is true.
 */
#ifndef RF_HELD_LOCKS_H
#define RF_HELD_LOCKS_H

#ifdef USE_ASSERT_CHECKING

#include "miscadmin.h"
#include "storage/buf_internals.h"
#include "utils/rel.h"

static inline LWLock *
rf_content_lock(Buffer buffer)
{
	return BufferDescriptorGetContentLock(GetBufferDescriptor(buffer - 1));
}

/* In either mode. */
static inline bool
rf_holds_lock(Buffer buffer)
{
	return BufferIsValid(buffer) &&
		   (BufferIsLocal(buffer) || LWLockHeldByMe(rf_content_lock(buffer)));
}

static inline bool
rf_holds_exclusive_lock(Buffer buffer)
{
	return BufferIsValid(buffer) &&
		   (BufferIsLocal(buffer) || LWLockHeldByMeInMode(rf_content_lock(buffer), LW_EXCLUSIVE));
}

/* On any buffer of any relation. */
static inline bool
rf_holds_no_lock(void)
{
	return !LWLockAnyHeldByMe(rf_content_lock(1), NBuffers, sizeof(BufferDescPadded));
}

/* All that can be said where a page of this relation is known only by its block. */
static inline bool
rf_holds_some_lock(Relation rel)
{
	return RelationUsesLocalBuffers(rel) || !rf_holds_no_lock();
}

#endif /* USE_ASSERT_CHECKING */

#endif /* RF_HELD_LOCKS_H */
