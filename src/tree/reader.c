/*
 * reader.c
 *	  Tells what has become of the page that a link names.
 */
#include "postgres.h"

#include "access/xlog.h"
#include "utils/snapmgr.h"

#include "counters.h"
#include "testing.h"
#include "tree/reader.h"
#include "tree/serializable.h"

void
rf_reader_init(RfReader *reader, RfIndex *index, Snapshot snapshot)
{
	reader->index = index;
	reader->snapshot = snapshot;
	for (int i = 0; i < RF_READER_PINS; i++)
		reader->buffers[i] = InvalidBuffer;
}

void
rf_reader_unpin(RfReader *reader)
{
	Assert(rf_holds_no_lock());
	for (int i = 0; i < RF_READER_PINS; i++)
	{
		if (reader->buffers[i] != InvalidBuffer)
			ReleaseBuffer(reader->buffers[i]);
		reader->buffers[i] = InvalidBuffer;
	}
}

/* The main root has a pin to itself, as have the two lowest levels; the rest share one. */
static inline Buffer
pin(RfReader *reader, BlockNumber block, const RfLink *link)
{
	int i = block == RF_ROOT_BLOCK ? 0 : link->level == 0 ? 1 : link->level == 1 ? 2 : 3;
	Buffer *buffer = &reader->buffers[i];

	if (*buffer != InvalidBuffer)
	{
		if (reader->blocks[i] == block)
			return *buffer;
		ReleaseBuffer(*buffer);
		*buffer = InvalidBuffer;
	}
	if (link->level == RF_ROOT_LEVEL)
		*buffer = rf_pin_page(reader->index, block, link->source);
	else
		*buffer = rf_pin_node(reader->index, block, link->level, link->source);
	reader->blocks[i] = block;
	return *buffer;
}

static void
read_forwarding(RfReader *reader, const RfLink *link, Page page, RfForwarding *forwarding)
{
	const RfRetiredPage *retired = RfPageGetRetired(page);

	if (retired->nlinks > lengthof(retired->links))
		rf_corrupt(reader->index, link->id.block, "The forwarder has %u links.", retired->nlinks);

	forwarding->revision = RfPageGetHeader(page)->revision;
	forwarding->nlinks = (int) retired->nlinks;
	for (int i = 0; i < forwarding->nlinks; i++)
	{
		if (retired->links[i].block == reader->index->trees[link->tree].root)
			forwarding->links[i] = rf_root_link(link->tree);
		else
			forwarding->links[i] =
				(RfLink){retired->links[i], link->id.block, link->level, link->tree};
	}
}

RfFound
rf_reader_follow(RfReader *reader, const RfLink *link, int mode, RfNode *node,
				 RfForwarding *forwarding)
{
	RfIndex *index = reader->index;
	RfTree *tree = &index->trees[link->tree];
	bool is_root = link->level == RF_ROOT_LEVEL;
	BlockNumber block = is_root ? rf_tree_root(index, tree) : link->id.block;
	Buffer buffer = pin(reader, block, link);
	Page page = BufferGetPage(buffer);
	const RfPageHeader *header = RfPageGetHeader(page);

	Assert(rf_holds_no_lock());
	LockBuffer(buffer, mode);
	rf_test_for_old_snapshot(reader->snapshot, index->rel, page);
	if (!is_root)
	{
		if (unlikely(header->epoch != link->id.epoch) &&
			!(rf_test_broken(RF_BREAK_EPOCH_CHECK) && header->role == RF_ROLE_NODE + link->tree &&
			  header->level == link->level))
		{
			LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
			return RF_FOUND_CHANGED;
		}
		if (unlikely(header->level != link->level))
			rf_corrupt(index, block, "The page has level %d, but the link in block %u expects %d.",
					   header->level, link->source, link->level);
		if (unlikely(header->role == RF_ROLE_RETIRED) && link->level > 0)
		{
			read_forwarding(reader, link, page, forwarding);
			LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
			return RF_FOUND_RETIRED;
		}
	}
	rf_predicate_lock(index, block, reader->snapshot);
	rf_node_view(node, index, tree, page, block);
	node->buffer = buffer;
	return RF_FOUND_NODE;
}

bool
rf_reader_try_parent(RfReader *reader, const RfLink *link, RfNode *parent)
{
	RfTree *tree = &reader->index->trees[link->tree];
	Buffer buffer = pin(reader, link->level == RF_ROOT_LEVEL ? tree->root : link->id.block, link);
	const RfPageHeader *header = RfPageGetHeader(BufferGetPage(buffer));

	if (!ConditionalLockBuffer(buffer))
		return false;
	if (header->role != RF_ROLE_NODE + link->tree || header->level != 1)
	{
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
		return false;
	}
	rf_node_view_buffer(parent, reader->index, tree, buffer);
	return true;
}

void
rf_report_reused_inner(const RfReader *reader, const RfLink *link)
{
	Snapshot snapshot = reader->snapshot;

	/* Other kinds of snapshot leave takenDuringRecovery uninitialised. */
	if (RecoveryInProgress() ||
		(snapshot != NULL && IsMVCCSnapshot(snapshot) && snapshot->takenDuringRecovery))
		ereport(
			ERROR,
			(errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
			 errmsg("canceling statement due to conflict with recovery"),
			 errdetail(
				 "The primary has reused block %u of index \"%s\", which the query still needed.",
				 link->id.block, RelationGetRelationName(reader->index->rel)),
			 errhint("Repeat the query, or turn on hot_standby_feedback.")));
	rf_report_stale_downlink(reader, link);
}

void
rf_report_stale_downlink(const RfReader *reader, const RfLink *link)
{
	rf_corrupt(reader->index, link->id.block,
			   "The page does not have epoch %u, which the link in block %u expects.",
			   link->id.epoch, link->source);
}

void
rf_report_cycle(const RfReader *reader, const RfLink *link)
{
	rf_corrupt(reader->index, link->id.block, "The forwarder leads back to itself.");
}
