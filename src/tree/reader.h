/*
 * reader.h
 *	  Follows a link that was read earlier, under a lock that is gone.
 *
 * A reader holds one lock at a time, so the page may have changed in between.  It keeps its last
 * pins until rf_reader_unpin, for the pages that it comes back to.
 */
#ifndef RF_READER_H
#define RF_READER_H

#include "storage/node.h"

#define RF_ROOT_LEVEL (-1)

typedef struct RfLink
{
	RfPageId id;		/* not set in a link to a root */
	BlockNumber source; /* where the link was read */
	int16 level;		/* or RF_ROOT_LEVEL */
	uint8 tree;
} RfLink;

#define RF_READER_PINS 4

typedef struct RfReader
{
	RfIndex *index;
	Snapshot snapshot; /* may be NULL */
	BlockNumber blocks[RF_READER_PINS];
	Buffer buffers[RF_READER_PINS];
} RfReader;

typedef enum RfFound
{
	RF_FOUND_NODE,	  /* locked */
	RF_FOUND_RETIRED, /* no longer locked */
	RF_FOUND_CHANGED, /* another epoch; no longer locked */
} RfFound;

/* What a retired page says. */
typedef struct RfForwarding
{
	uint32 revision;
	int nlinks;
	RfLink links[2];
} RfForwarding;

static inline RfLink
rf_root_link(RfTreeId tree)
{
	return (RfLink){.source = RF_META_BLOCK, .level = RF_ROOT_LEVEL, .tree = (uint8) tree};
}

static inline RfLink
rf_child_link(const RfNode *parent, RfPageId child)
{
	return (RfLink){child, parent->block, (int16) (parent->level - 1), (uint8) parent->tree->id};
}

extern void rf_reader_init(RfReader *reader, RfIndex *index, Snapshot snapshot);

/* Fills *node or *forwarding, depending on what it finds.  Hold no lock. */
extern RfFound rf_reader_follow(RfReader *reader, const RfLink *link, int mode, RfNode *node,
								RfForwarding *forwarding);

static inline void
rf_reader_unlock(const RfNode *node)
{
	Assert(rf_holds_lock(node->buffer));
	LockBuffer(node->buffer, BUFFER_LOCK_UNLOCK);
	Assert(rf_holds_no_lock());
}

/*
 * The one exception to a lock at a time: the holder of a leaf tries for an exclusive lock on the
 * page that it came through.  Returns false if that is busy or no longer a parent of leaves.
 * Otherwise the caller unlocks the buffer, before the leaf.
 */
extern bool rf_reader_try_parent(RfReader *reader, const RfLink *link, RfNode *parent);

/* The reader can still be used afterwards. */
extern void rf_reader_unpin(RfReader *reader);

/* An inner page has another epoch: a recovery conflict on a standby, and damage otherwise. */
extern RF_NORETURN void rf_report_reused_inner(const RfReader *reader, const RfLink *link);

/* A leaf has another epoch, though its parent has not changed. */
extern RF_NORETURN void rf_report_stale_downlink(const RfReader *reader, const RfLink *link);

/* Forwarders have led back to one that was already followed. */
extern RF_NORETURN void rf_report_cycle(const RfReader *reader, const RfLink *link);

#endif /* RF_READER_H */
