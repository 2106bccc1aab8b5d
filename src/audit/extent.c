/*
 * extent.c
 *	  Bounds an index's keys.
 *
 * A downlink may reach further than its keys do, so the outermost ones are followed down.  Any that
 * cannot be, for want of time or because the tree has changed, counts as it is.
 */
#include "postgres.h"

#include "audit/findings.h"
#include "policy/rank.h"
#include "tree/reader.h"

#define PAGES_PER_SIDE 32

typedef struct Side
{
	RfReader *reader;
	int axis;
	bool is_upper;
	int pages_left;
	double least; /* of the coordinates, which are negated on an upper side */
} Side;

/* claimed is how far the downlink to the page reaches. */
static void
follow_outermost(Side *side, const RfLink *link, double claimed)
{
	RfLink *children = palloc(sizeof(RfLink) * RF_MAX_ENTRIES);
	RfRanked *order = palloc(sizeof(RfRanked) * RF_MAX_ENTRIES);
	uint16 slots[RF_MAX_ENTRIES];
	RfForwarding forwarding;
	RfNode node;
	int count;

	if (side->pages_left-- <= 0 || rf_reader_follow(side->reader, link, BUFFER_LOCK_SHARE, &node,
													&forwarding) != RF_FOUND_NODE)
	{
		side->least = claimed;
		return;
	}
	count = rf_node_slots(&node, slots);
	for (int i = 0; i < count; i++)
	{
		RfRect box;

		rf_node_key(&node, slots[i], &box);
		order[i] = (RfRanked){side->is_upper ? -box.hi[side->axis] : box.lo[side->axis], i};
		if (node.level > 0)
			children[i] = rf_child_link(&node, rf_inner_child(&node, slots[i]));
	}
	rf_reader_unlock(&node);

	rf_rank(order, count);
	for (int i = 0; i < count && order[i].key < side->least; i++)
	{
		if (node.level > 0)
			follow_outermost(side, &children[order[i].index], order[i].key);
		else
			side->least = order[i].key;
	}
	pfree(order);
	pfree(children);
}

static double
outermost(RfReader *reader, RfTreeId tree, int axis, bool is_upper, double known)
{
	Side side = {reader, axis, is_upper, PAGES_PER_SIDE, is_upper ? -known : known};
	RfLink root = rf_root_link(tree);

	follow_outermost(&side, &root, -INFINITY);
	return is_upper ? -side.least : side.least;
}

void
rf_add_extent(Relation rel, RfWideRect *extent)
{
	RfIndex index;
	RfReader reader;

	rf_index_open(&index, rel);
	rf_reader_init(&reader, &index, NULL);
	for (int id = 0; id < RF_NTREES; id++)
	{
		if (!index.trees[id].spatial ||
			rf_tree_root(&index, &index.trees[id]) == InvalidBlockNumber)
			continue;
		for (int axis = 0; axis < RF_DIMS; axis++)
		{
			extent->lo[axis] = outermost(&reader, id, axis, false, extent->lo[axis]);
			extent->hi[axis] = outermost(&reader, id, axis, true, extent->hi[axis]);
		}
	}
	rf_reader_unpin(&reader);
}
