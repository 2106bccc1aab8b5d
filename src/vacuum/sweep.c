/*
 * sweep.c
 *	  Finds the pages that are in no tree, by reading the inner nodes.
 *
 * Writers go on meanwhile, so what the downlinks say is only a hint.  A page that they miss is read
 * in vain, and one that has just left its tree waits for the next VACUUM.
 */
#include "postgres.h"

#include "commands/vacuum.h"
#include "storage/freespace.h"
#include "storage/indexfsm.h"

#include "storage/alloc.h"
#include "vacuum/sweep.h"

typedef struct Sweep
{
	RfReader *reader;
	BlockNumber length;
	uint8 *linked; /* a bit for each block */
} Sweep;

/* Whoever is adding a page locks it before letting go of the extension lock. */
static BlockNumber
settled_length(Relation rel)
{
	bool shared = !RELATION_IS_LOCAL(rel);
	BlockNumber length;

	if (shared)
		LockRelationForExtension(rel, ExclusiveLock);
	length = RelationGetNumberOfBlocks(rel);
	if (shared)
		UnlockRelationForExtension(rel, ExclusiveLock);
	return length;
}

static inline bool
is_linked(const Sweep *sweep, BlockNumber block)
{
	return sweep->linked[block / BITS_PER_BYTE] >> block % BITS_PER_BYTE & 1;
}

/* Returns false for a block that was noted before or is past the end, as a vacant cell's is. */
static bool
note_link(Sweep *sweep, BlockNumber block)
{
	if (block >= sweep->length || is_linked(sweep, block))
		return false;
	sweep->linked[block / BITS_PER_BYTE] |= (uint8) (1U << block % BITS_PER_BYTE);
	return true;
}

/* The recursion ends because the reader holds each child to the level below. */
static void
note_subtree(Sweep *sweep, const RfLink *link)
{
	uint16 slots[RF_MAX_ENTRIES];
	RfForwarding forwarding;
	RfLink *children;
	int nchildren = 0;
	RfNode node;
	int count;

	rf_vacuum_delay_point();
	if (rf_reader_follow(sweep->reader, link, BUFFER_LOCK_SHARE, &node, &forwarding) !=
		RF_FOUND_NODE)
		return;
	count = node.level > 0 ? rf_node_slots(&node, slots) : 0;
	children = palloc(sizeof(RfLink) * count);
	for (int i = 0; i < count; i++)
	{
		RfPageId child = rf_inner_child(&node, slots[i]);

		if (note_link(sweep, child.block) && node.level > 1)
			children[nchildren++] = rf_child_link(&node, child);
	}
	rf_reader_unlock(&node);

	for (int i = 0; i < nchildren; i++)
		note_subtree(sweep, &children[i]);
	pfree(children);
}

static void
sweep_page(RfIndex *index, BlockNumber block, IndexBulkDeleteResult *stats)
{
	bool is_free = GetRecordedFreeSpace(index->rel, block) > 0;
	bool is_retired = false;

	if (!is_free)
	{
		Buffer buffer = rf_pin_page(index, block, RF_META_BLOCK);

		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		is_free = rf_page_is_reusable(BufferGetPage(buffer));
		is_retired = RfPageGetHeader(BufferGetPage(buffer))->role == RF_ROLE_RETIRED;
		UnlockReleaseBuffer(buffer);
		if (is_free)
			RecordFreeIndexPage(index->rel, block);
	}
	stats->pages_deleted += is_free || is_retired;
	stats->pages_free += is_free;
}

void
rf_sweep_pages(RfReader *reader, IndexBulkDeleteResult *stats)
{
	RfIndex *index = reader->index;
	Sweep sweep = {.reader = reader};

	Assert(rf_holds_no_lock());
	sweep.length = settled_length(index->rel);
	sweep.linked = palloc0(sweep.length / BITS_PER_BYTE + 1);
	for (int id = 0; id < RF_NTREES; id++)
	{
		RfLink root = rf_root_link(id);

		if (note_link(&sweep, rf_tree_root(index, &index->trees[id])))
			note_subtree(&sweep, &root);
	}

	stats->num_pages = sweep.length;
	stats->pages_deleted = stats->pages_free = 0;
	for (BlockNumber block = RF_ROOT_BLOCK + 1; block < sweep.length; block++)
	{
		if (is_linked(&sweep, block))
			continue;
		rf_vacuum_delay_point();
		sweep_page(index, block, stats);
	}
	if (stats->pages_free > 0)
		IndexFreeSpaceMapVacuum(index->rel);
	pfree(sweep.linked);
}
