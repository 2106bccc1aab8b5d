/*
 * grow.c
 *	  Splits inner nodes from the top down, each in a record of its own.
 */
#include "postgres.h"

#include "insert/grow.h"
#include "insert/rplus_split.h"
#include "insert/split_inner.h"
#include "storage/alloc.h"
#include "storage/scales.h"
#include "tree/serializable.h"

/* Cuts can be lopsided, so nothing but this bounds the height of an R+-tree. */
#define MAX_CELL_LEVEL 24

void
rf_raise_root(RfNode *root)
{
	RfDownlink downlink = {0};
	RfRecord record;
	RfNode root_draft;
	RfNode child;
	Buffer buffer;

	if (root->level == RF_MAX_LEVEL)
		rf_corrupt(root->index, root->block, "The tree is taller than any table could make it.");

	rf_record_begin(&record, root->index);
	rf_node_draft(&root_draft, root, &record);
	buffer = rf_draft_new_node(&child, &record, root->index, root->tree, root->level);
	rf_node_take_over(&child, root);

	if (root->tree->policy.routing == RF_ROUTE_BY_CELL)
		downlink.route.cell = rf_rect_everything();
	rf_node_describe(&child, &downlink);
	rf_node_reset(&root_draft, root->level + 1);
	rf_inner_add(&root_draft, &downlink);
	rf_inherit_locks(root->index, root->block, child.block, RF_BREAK_LOCKS_RAISED_ROOT);
	rf_record_commit(&record);

	UnlockReleaseBuffer(buffer);
	rf_node_view_buffer(root, root->index, root->tree, root->buffer);
}

static void
split_by_policy(RfNode *parent, RfNode *node)
{
	RfDownlink *downlinks = palloc(sizeof(RfDownlink) * RF_MAX_ENTRIES);
	int count = rf_inner_downlinks(node, downlinks, NULL);
	RfRect *boxes = palloc(sizeof(RfRect) * count);
	RfCurveValue *values = palloc(sizeof(RfCurveValue) * count);
	RfSplitInput input = {.count = count, .rects = boxes, .max_groups = 2, .are_downlinks = true};
	const RfScales *scales = rf_tree_scales(node->index, node->tree);
	uint8 half_of[RF_MAX_ENTRIES];
	RfDownlink halves[2] = {0};

	for (int i = 0; i < count; i++)
	{
		boxes[i] = rf_rect_scaled(&downlinks[i].box, scales);
		values[i] = downlinks[i].route.largest;
	}
	if (node->tree->policy.routing == RF_ROUTE_BY_HILBERT)
		input.values = values;
	node->tree->policy.split(&input, half_of);
	rf_split_inner(parent, node, downlinks, count, half_of, halves);
}

typedef enum Progress
{
	START_OVER, /* the node is split, or need no longer be */
	PARENT_IS_FULL,
	TOO_TALL,
} Progress;

/* parent is locked exclusively: a node one level up, or else the root. */
static Progress
split_below(RfDescent *descent, RfNode *parent, int level)
{
	bool has_cells = descent->tree->policy.routing == RF_ROUTE_BY_CELL;
	Progress progress = START_OVER;
	RfNode node;

	if (parent->level <= level)
	{
		if (parent->level < level || !rf_inner_is_full(parent))
			return START_OVER;
		if (has_cells && level >= MAX_CELL_LEVEL)
			return TOO_TALL;
		rf_raise_root(parent);
	}
	if (!rf_descend_step(descent, parent, &node))
		return START_OVER;

	if (rf_inner_is_full(&node))
	{
		if (rf_inner_is_full(parent))
			progress = PARENT_IS_FULL;
		else if (has_cells)
			rf_rplus_split_inner(parent, &node);
		else
			split_by_policy(parent, &node);
	}
	rf_node_release(&node);
	return progress;
}

bool
rf_split_ancestor(RfDescent *descent)
{
	Progress progress = PARENT_IS_FULL;

	for (int level = 1; progress == PARENT_IS_FULL; level++)
	{
		RfNode parent;

		if (!rf_descend(descent, level + 1, &parent))
			return true;
		progress = split_below(descent, &parent, level);
		rf_node_release(&parent);
	}
	return progress != TOO_TALL;
}
