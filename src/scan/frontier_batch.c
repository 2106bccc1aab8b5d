/*
 * frontier_batch.c
 *	  Copies a node's bundles into the queue of a best-first search.
 */
#include "postgres.h"

#include "counters.h"
#include "scan/frontier_batch.h"

static inline RfBatch *
new_batch(RfFrontier *frontier, RfVisit *visit, size_t size)
{
	RfBatch *batch = MemoryContextAlloc(frontier->context, size);

	batch->visit = visit;
	batch->revision = visit->revision;
	batch->least_key = 0;
	batch->measured = 0;
	return batch;
}

static inline void
queue_batch(RfFrontier *frontier, RfBatch *batch, RfItemKind kind, int level)
{
	uint64 key;

	if (rf_batch_key(frontier, batch, RF_LANES, &key))
		rf_queue_push(&frontier->queue, rf_frontier_item(key, kind, level, batch));
}

static void
queue_rows(RfFrontier *frontier, RfVisit *visit, const RfNode *leaf, int bundle)
{
	/* Any copy of an R+ row may be the first to come up, so no cell is asked. */
	RfLeafSearch asked = rf_output_leaf_search(frontier->output, leaf, NULL);
	RfLanes lanes = rf_matching_lanes(&asked, bundle);
	const char *keys = rf_node_bundle_keys(leaf, bundle);
	RfRowBatch *rows;

	if (lanes.matching == 0)
		return;
	rows = (RfRowBatch *) new_batch(frontier, visit, sizeof(RfRowBatch));
	rows->leaf = rf_leaf_version(leaf);
	rows->doubtful = lanes.doubtful;
	rows->all_visible = lanes.all_visible;
	rows->included = NULL;
	if (frontier->output->scan->xs_want_itup && leaf->index->has_included)
		rows->included = MemoryContextAlloc(frontier->context, sizeof(IndexTuple) * RF_LANES);
	memcpy(rows->keys, keys, (size_t) RF_LANES * leaf->layout->key_size);
	rf_key_bounds(&frontier->measurer, leaf->tree, leaf->layout->key_kind, keys, lanes.matching,
				  rows->batch.bounds);
	while (lanes.matching != 0)
	{
		int lane = rf_next_bit(&lanes.matching);
		int slot = bundle * RF_LANES + lane;

		rows->tids[lane] = rf_leaf_tid(leaf, slot);
		if (rows->included != NULL)
		{
			IndexTuple included = rf_leaf_included(leaf, slot);
			Size size = IndexTupleSize(included);

			rows->included[lane] =
				memcpy(MemoryContextAlloc(frontier->context, size), included, size);
		}
	}
	queue_batch(frontier, &rows->batch, RF_ITEM_ROWS, 0);
}

/*
 * A row's nearest point lies in a cell that has a copy of it, so an R+ downlink need only answer
 * for the part of its box in its cell.  That part grows by the slack which the whole box would get.
 * Returns the lanes that are not vacant.
 */
static uint32
clip_to_cells(const RfFrontier *frontier, const RfNode *inner, int bundle, uint32 lanes,
			  double *keys)
{
	uint32 occupied = 0;

	memcpy(keys, rf_node_bundle_keys(inner, bundle), sizeof(RfRect) * RF_LANES);
	while (lanes != 0)
	{
		int lane = rf_next_bit(&lanes);
		RfRect cell = rf_inner_cell(inner, bundle * RF_LANES + lane);

		if (!rf_is_vacant(inner->tree, rf_inner_child(inner, bundle * RF_LANES + lane)))
			occupied |= 1U << lane;
		for (int axis = 0; axis < RF_DIMS; axis++)
		{
			double *lo = &keys[axis * RF_LANES + lane];
			double *hi = &keys[(RF_DIMS + axis) * RF_LANES + lane];
			double slack = 2 * frontier->measurer.target.extent_slack *
						   Min(*hi - *lo, frontier->measurer.target.longest_key);
			double from = Max(cell.lo[axis], *lo);
			double to = Min(cell.hi[axis], *hi);

			/* A side at infinity has neither a finite slack nor any use for one. */
			slack = frontier->measurer.target.extent_slack > 0 ? slack : 0;
			*lo = isinf(from) ? from : from - (slack + fabs(from) * 0x1p-50);
			*hi = isinf(to) ? to : to + (slack + fabs(to) * 0x1p-50);
		}
	}
	return occupied;
}

static void
queue_downlinks(RfFrontier *frontier, RfVisit *visit, const RfNode *inner, int bundle)
{
	uint32 lanes = rf_search_downlinks(frontier->search, inner, bundle);
	const void *keys = rf_node_bundle_keys(inner, bundle);
	double clipped[2 * RF_DIMS * RF_LANES];
	RfDownlinkBatch *downlinks;

	if (inner->tree->policy.routing == RF_ROUTE_BY_CELL)
	{
		lanes = clip_to_cells(frontier, inner, bundle, lanes, clipped);
		keys = clipped;
	}
	if (lanes == 0)
		return;
	downlinks = (RfDownlinkBatch *) new_batch(frontier, visit, sizeof(RfDownlinkBatch));
	rf_key_bounds(&frontier->measurer, inner->tree, RF_KEY_BOX, keys, lanes,
				  downlinks->batch.bounds);
	memcpy(downlinks->boxes, rf_node_bundle_keys(inner, bundle), sizeof(downlinks->boxes));
	downlinks->link = rf_child_link(inner, rf_node_id(inner));
	for (int lane = 0; lane < RF_LANES; lane++)
		downlinks->children[lane] = rf_inner_child(inner, bundle * RF_LANES + lane);
	queue_batch(frontier, &downlinks->batch, RF_ITEM_DOWNLINKS, inner->level);
}

/*
 * On many axes most bundles that come due hold no row that ever does, and their keys are dear to
 * copy.  So a bundle first goes back under the bound of its nearest row.  Returns false if it is
 * to be read now.
 */
static inline bool
measure_bundle(const RfFrontier *frontier, RfBatch *bundles, const RfNode *node)
{
	int bundle = bundles->lane;
	double bounds[RF_LANES];
	double least;

	if ((bundles->measured & 1U << bundle) || RF_DIMS <= 3 || node->level > 0 ||
		!node->tree->spatial)
		return false;

	rf_key_bounds(&frontier->measurer, node->tree, node->layout->key_kind,
				  rf_node_bundle_keys(node, bundle), node->header->used[bundle], bounds);
	least = rf_kernel->least_bound(bounds, RF_LANES);
	bundles->bounds[bundle] = least == INFINITY ? least : rf_bound_with_lane(least, bundle);
	bundles->measured |= 1U << bundle;
	return true;
}

void
rf_read_due_bundles(RfFrontier *frontier, RfBatch *bundles, const RfNode *node)
{
	uint64 key;

	Assert(rf_holds_lock(node->buffer) && bundles->revision == node->header->revision);
	while (rf_batch_key(frontier, bundles, RF_MAX_BUNDLES, &key))
	{
		if (rf_frontier_has_nearer(frontier, key))
		{
			/* Likely to be due soon, and memory can work while the executor does. */
			if (node->level == 0 && !(bundles->measured & 1U << bundles->lane))
				rf_node_prefetch_bundles(node, 1U << bundles->lane);
			rf_queue_push(&frontier->queue,
						  rf_frontier_item(key, RF_ITEM_BUNDLES, node->level, bundles));
			rf_reader_unlock(node);
			return;
		}
		if (node->level <= 1)
			rf_node_prefetch_bundles(node, 1U << bundles->lane);
		if (measure_bundle(frontier, bundles, node))
			continue;
		bundles->bounds[bundles->lane] = INFINITY;
		if (node->level == 0)
			queue_rows(frontier, bundles->visit, node, bundles->lane);
		else
			queue_downlinks(frontier, bundles->visit, node, bundles->lane);
	}
	rf_reader_unlock(node);
	pfree(bundles);
}

void
rf_list_node(RfFrontier *frontier, RfVisit *visit, const RfNode *node)
{
	RfBatch *bundles;

	if (node->level == 0)
		rf_counters.leaf_pages++;
	else
		rf_counters.inner_pages++;

	visit->revision = node->header->revision;
	bundles = new_batch(frontier, visit, sizeof(RfBatch));
	rf_bundle_bounds(&frontier->measurer, node, rf_search_bundles(frontier->search, node),
					 bundles->bounds);
	rf_read_due_bundles(frontier, bundles, node);
}
