/*
 * alloc.c
 *	  Allocates, frees and retires pages.
 */
#include "postgres.h"

#include "storage/indexfsm.h"

#include "storage/alloc.h"
#include "testing.h"

bool
rf_page_is_reusable(Page page)
{
	uint8 role = RfPageGetHeader(page)->role;

	if (PageIsNew(page) || role == RF_ROLE_FREE)
		return true;

	/* Name no table: the horizon of a temporary one ignores this backend's own cursors. */
	return role == RF_ROLE_RETIRED &&
		   GlobalVisCheckRemovableFullXid(NULL, RfPageGetRetired(page)->retired_at);
}

Buffer
rf_try_reusable_page(RfIndex *index, BlockNumber block)
{
	Buffer buffer = rf_pin_page(index, block, RF_META_BLOCK);

	if (ConditionalLockBuffer(buffer))
	{
		if (rf_page_is_reusable(BufferGetPage(buffer)))
			return buffer;
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
	}
	ReleaseBuffer(buffer);
	return InvalidBuffer;
}

static bool
record_has_block(const RfRecord *record, BlockNumber block)
{
	for (int i = 0; i < record->npages; i++)
		if (BufferGetBlockNumber(record->pages[i].buffer) == block)
			return true;
	return false;
}

/* The free space map is only a hint: what it offers may be in use, even locked by us. */
static Buffer
reuse_page(RfIndex *index, const RfRecord *record)
{
	Buffer buffer = InvalidBuffer;
	BlockNumber block;

	while (buffer == InvalidBuffer && (block = GetFreeIndexPage(index->rel)) != InvalidBlockNumber)
		if (block > RF_ROOT_BLOCK && rf_block_exists(index, block) &&
			!record_has_block(record, block))
			buffer = rf_try_reusable_page(index, block);
	return buffer;
}

static Buffer
lock_unused_page(RfIndex *index, const RfRecord *record)
{
	Buffer buffer = InvalidBuffer;

	if (index->spare_block != InvalidBlockNumber)
	{
		buffer = ReadBuffer(index->rel, index->spare_block);
		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
		index->spare_block = InvalidBlockNumber;
		return buffer;
	}
	if (!index->building)
		buffer = reuse_page(index, record);
	if (buffer == InvalidBuffer)
	{
		rf_test_extension();
		buffer = rf_extend_relation(index->rel);
		index->known_blocks = BufferGetBlockNumber(buffer) + 1;
	}
	return buffer;
}

void
rf_draft_node_in(Buffer buffer, RfNode *draft, RfRecord *record, RfIndex *index, RfTree *tree,
				 int level)
{
	RfPageId id = {.block = BufferGetBlockNumber(buffer)};
	Page page;

	if (PageIsNew(BufferGetPage(buffer)))
		rf_start_free_page(index, buffer, rf_first_epoch(id.block) - 1);
	page = rf_record_draft(record, buffer);
	id.epoch = RfPageGetHeader(page)->epoch + 1;
	rf_node_init(draft, index, tree, page, id, level);
}

Buffer
rf_draft_new_node(RfNode *draft, RfRecord *record, RfIndex *index, RfTree *tree, int level)
{
	Buffer buffer = lock_unused_page(index, record);

	rf_draft_node_in(buffer, draft, record, index, tree, level);
	return buffer;
}

void
rf_draft_free_leaf(RfRecord *record, const RfNode *leaf)
{
	Assert(leaf->level == 0);
	leaf->index->pages_removed++;
	rf_page_init(rf_record_draft(record, leaf->buffer), RF_ROLE_FREE, leaf->header->epoch + 1,
				 RF_BODY_OFFSET);
}

void
rf_offer_page(RfIndex *index, BlockNumber block)
{
	if (index->building)
		index->spare_block = block;
	else
		RecordFreeIndexPage(index->rel, block);
}

void
rf_draft_retirement(RfRecord *record, const RfNode *inner, const RfPageId *links, int nlinks)
{
	Page page = rf_record_draft(record, inner->buffer);
	RfRetiredPage *retired = RfPageGetRetired(page);

	Assert(inner->level > 0);
	Assert(record->npages > 0);
	rf_page_init(page, RF_ROLE_RETIRED, inner->header->epoch,
				 RF_BODY_OFFSET + sizeof(RfRetiredPage));
	RfPageGetHeader(page)->level = (uint8) inner->level;
	RfPageGetHeader(page)->revision = inner->header->revision + 1;

	/* The parent is locked, so whoever has seen the downlink took a snapshot before now. */
	retired->retired_at = ReadNextFullTransactionId();
	retired->nlinks = nlinks;
	inner->index->pages_removed++;
	for (int i = 0; i < nlinks; i++)
		retired->links[i] = links[i];
}
