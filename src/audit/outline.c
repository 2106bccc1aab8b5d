/*
 * outline.c
 *	  The main tree as a list of rectangles, for statistics and pictures.
 */
#include "postgres.h"

#include "audit/findings.h"
#include "audit/traverse.h"

typedef struct Outline
{
	RfOutlineVisitor visit;
	void *state;
	bool has_shown_root;
} Outline;

static RfOutlineNode
describe(const RfNode *node, BlockNumber parent, const RfRect *box)
{
	RfOutlineNode outline = {.block = node->block, .parent = parent, .level = node->level};
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(node, slots);

	outline.has_box = rf_rect_is_regular(box);
	outline.naxes = node->index->format.naxes;
	outline.box = rf_rect_widened(box);
	for (int i = 0; i < count; i++)
		outline.entries +=
			node->level == 0 || !rf_is_vacant(node->tree, rf_inner_child(node, slots[i]));
	outline.fill = Min((double) outline.entries / node->layout->capacity, 1.0);

	/* INCLUDE columns can fill a leaf before its slots run out. */
	if (node->level == 0 && node->index->has_included)
	{
		double by_bytes = (double) rf_leaf_load(node) / RF_LOAD_FULL;

		outline.fill = Max(outline.fill, by_bytes);
	}
	return outline;
}

static void
show_root(Outline *outline, const RfNode *node)
{
	RfDownlink tight = {0};
	RfOutlineNode root;

	rf_node_describe(node, &tight);
	root = describe(node, InvalidBlockNumber, &tight.box);
	outline->visit(&root, 1, outline->state);
	outline->has_shown_root = true;
}

static void
show_branch(const RfBranch *branch, void *state)
{
	Outline *outline = state;
	RfOutlineNode *children = palloc(sizeof(RfOutlineNode) * branch->count);
	int count = 0;

	if (!outline->has_shown_root)
		show_root(outline, &branch->node);

	for (int i = 0; i < branch->count; i++)
	{
		RfRect box = branch->downlinks[i].box;

		if (branch->node.tree->policy.routing == RF_ROUTE_BY_CELL)
			rf_rect_clip(&box, &branch->downlinks[i].route.cell);
		if (rf_branch_has_child(branch, i))
			children[count++] = describe(&branch->children[i], branch->node.block, &box);
	}
	if (count > 0)
		outline->visit(children, count, outline->state);
}

void
rf_outline(Relation rel, RfOutlineVisitor visit, void *state)
{
	Outline outline = {.visit = visit, .state = state};
	RfIndex index;

	rf_index_open(&index, rel);
	rf_traverse_tree(&index, &index.trees[RF_TREE_MAIN], show_branch, &outline);
}
