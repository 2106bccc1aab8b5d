/*
 * scales.c
 *	  Samples an index's keys, and records the scales that they give.
 */
#include "postgres.h"

#include "definition/scales.h"
#include "storage/node.h"
#include "storage/scales.h"
#include "storage/wal.h"

#define SAMPLED_BLOCKS 64

/* Adds up to limit keys to keys[count], if the block is a leaf of a spatial tree. */
static int
sample_block(RfIndex *index, BlockNumber block, int limit, RfWideRect *keys, int count)
{
	Buffer buffer = rf_pin_page(index, block, RF_META_BLOCK);
	const RfPageHeader *header = RfPageGetHeader(BufferGetPage(buffer));
	int tree;

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	tree = header->role - RF_ROLE_NODE;
	if ((tree == RF_TREE_MAIN || tree == RF_TREE_SHELF) && header->level == 0)
	{
		uint16 slots[RF_MAX_ENTRIES];
		RfNode leaf;
		int nslots;

		rf_node_view_buffer(&leaf, index, &index->trees[tree], buffer);
		nslots = rf_node_slots(&leaf, slots);
		limit = Min(limit, nslots);
		for (int i = 0; i < limit; i++)
		{
			RfRect key;

			rf_node_key(&leaf, slots[i * nslots / limit], &key);
			keys[count++] = rf_rect_widened(&key);
		}
	}
	UnlockReleaseBuffer(buffer);
	return count;
}

static RfScales
sample_index(RfIndex *index)
{
	RfWideRect *keys = palloc(sizeof(RfWideRect) * RF_SCALES_SAMPLE);
	BlockNumber length = RelationGetNumberOfBlocks(index->rel);
	uint64 nnodes = length - RF_ROOT_BLOCK;
	int nsampled = (int) Min(nnodes, SAMPLED_BLOCKS);
	BlockNumber blocks[RF_SCALES_SAMPLE];
	int count = 0;
	RfScales scales;

	for (int i = 0; i < nsampled; i++)
	{
		BlockNumber block = RF_ROOT_BLOCK + nnodes * (2 * i + 1) / (2 * nsampled);
		int end = sample_block(index, block, RF_SCALES_SAMPLE / nsampled, keys, count);

		while (count < end)
			blocks[count++] = block;
	}

	/* An index whose pages are mostly free says too little. */
	scales = rf_scales_of_sample(&index->format, keys, blocks, count);
	if (!scales.is_set && index->settings.scales.is_set)
		scales = index->settings.scales;
	scales.blocks = length;
	scales.is_set = true;
	pfree(keys);
	return scales;
}

void
rf_measure_scales(RfIndex *index, bool forced)
{
	RfScales scales;
	Buffer buffer;

	/* Another backend may have done it. */
	rf_reread_scales(index);
	if (forced
			? !index->settings.scales.is_set || rf_scales_are_final(index, &index->settings.scales)
			: !rf_scales_are_due(index, &index->settings.scales))
		return;

	scales = sample_index(index);
	buffer = ReadBuffer(index->rel, RF_META_BLOCK);
	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	if (!rf_scales_are_final(index, &RfPageGetMeta(BufferGetPage(buffer))->scales))
	{
		RfRecord record;

		rf_record_begin(&record, index);
		RfPageGetMeta(rf_record_draft(&record, buffer))->scales = scales;
		rf_record_commit(&record);
	}
	UnlockReleaseBuffer(buffer);
	rf_reread_scales(index);
}
