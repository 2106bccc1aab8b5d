/*
 * check.c
 *	  rfamily_check: the metapage, and that every node is in a tree exactly once.
 *
 * check_branch.c has the rules for a node and its children, and check_rows.c those for rows.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "audit/check_branch.h"
#include "audit/check_rows.h"
#include "audit/findings.h"

/* What is known of a block that was a node when the check began. */
typedef struct Census
{
	uint32 epoch;
	bool was_node;
	bool reached; /* with that epoch */
} Census;

typedef struct Check
{
	RfIndex *index;
	RfRowCheck *rows;
	BlockNumber nblocks; /* when the check began */
	Census *census;
	BlockNumber long_key_block; /* of a leaf that has one, or 0 */
} Check;

static void
check_forwarder(RfIndex *index, BlockNumber block, const RfRetiredPage *retired)
{
	if (retired->nlinks > lengthof(retired->links))
		rf_corrupt(index, block, "The forwarder has %u links.", retired->nlinks);
	for (uint32 i = 0; i < retired->nlinks; i++)
	{
		BlockNumber target = retired->links[i].block;

		if (target == RF_META_BLOCK || target == block || !rf_block_exists(index, target))
			rf_corrupt(index, block, "The forwarder links to block %u, where no node can be.",
					   target);
	}
}

static void
count_page(Page page, BlockNumber block, void *state)
{
	Check *check = state;
	const RfPageHeader *header = RfPageGetHeader(page);

	if (rf_tree_of_page(check->index, page) != NULL)
		check->census[block] = (Census){.epoch = header->epoch, .was_node = true};
	else if (header->role == RF_ROLE_RETIRED)
		check_forwarder(check->index, block, RfPageGetRetired(page));
	else if (header->role != RF_ROLE_FREE && !PageIsNew(page))
		rf_corrupt(check->index, block, "The page has role %d, which no page there can have.",
				   header->role);
}

/* The census of a node, or NULL if the node is newer. */
static Census *
census_of(const Check *check, const RfNode *node)
{
	Census *census = node->block < check->nblocks ? &check->census[node->block] : NULL;

	return census != NULL && census->was_node && census->epoch == node->header->epoch ? census
																					  : NULL;
}

static void
reach_leaf(Check *check, const RfNode *leaf, const RfRect *cell)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = leaf->tree->spatial ? rf_node_slots(leaf, slots) : 0;

	for (int i = 0; i < count; i++)
	{
		RfRect key;

		rf_node_key(leaf, slots[i], &key);
		if (rf_key_is_long(&check->index->format, &key))
			check->long_key_block = leaf->block;
	}
	rf_row_check_add_leaf(check->rows, leaf, cell);
}

static void
reach_child(Check *check, const RfBranch *branch, int i)
{
	const RfNode *child = &branch->children[i];
	Census *census = census_of(check, child);
	bool has_cell = child->tree->policy.routing == RF_ROUTE_BY_CELL;

	if (census != NULL && census->reached)
		rf_corrupt(check->index, child->block, "The page has a second downlink, in block %u.",
				   branch->node.block);
	if (census != NULL)
		census->reached = true;
	if (child->level == 0)
		reach_leaf(check, child, has_cell ? &branch->downlinks[i].route.cell : NULL);
}

static void
visit_branch(const RfBranch *branch, void *state)
{
	Check *check = state;

	rf_check_branch(branch);
	if (branch->node.level == 0)
		reach_leaf(check, &branch->node, NULL);
	for (int i = 0; i < branch->count; i++)
		if (rf_branch_has_child(branch, i))
			reach_child(check, branch, i);
}

static bool
is_root(const RfIndex *index, BlockNumber block)
{
	for (int id = 0; id < RF_NTREES; id++)
		if (index->trees[id].root == block)
			return true;
	return false;
}

/* A page that was the same node before and after the traversal cannot have escaped it. */
static void
check_all_reached(const Check *check)
{
	PGAlignedBlock now;

	for (BlockNumber block = RF_ROOT_BLOCK; block < check->nblocks; block++)
	{
		const Census *census = &check->census[block];

		if (!census->was_node || census->reached || is_root(check->index, block))
			continue;
		CHECK_FOR_INTERRUPTS();
		rf_copy_page(check->index, block, &now);
		if (rf_tree_of_page(check->index, now.data) != NULL &&
			RfPageGetHeader(now.data)->epoch == census->epoch)
			rf_corrupt(check->index, block, "The page is a node, but no downlink leads to it.");
	}
}

static uint32
side_trees_in_metapage(RfIndex *index)
{
	PGAlignedBlock page;
	const RfMetaPage *meta = RfPageGetMeta(page.data);
	uint32 trees = 0;

	rf_copy_page(index, RF_META_BLOCK, &page);
	if (meta->roots[RF_TREE_MAIN] != RF_ROOT_BLOCK)
		rf_corrupt(index, RF_META_BLOCK, "The metapage puts the main root at block %u.",
				   meta->roots[RF_TREE_MAIN]);

	for (int id = RF_TREE_MAIN + 1; id < RF_NTREES; id++)
		if (meta->roots[id] != InvalidBlockNumber)
			trees |= RF_TREE_BIT(id);
	return trees;
}

static uint8
side_trees_in_root(RfIndex *index)
{
	RfNode root;
	uint8 side_trees;

	rf_node_lock_root(&root, index, &index->trees[RF_TREE_MAIN], BUFFER_LOCK_SHARE);
	side_trees = root.header->side_trees;
	rf_node_release(&root);
	return side_trees;
}

/* Side trees come and never go, so the root's list must lie between two readings of the other. */
static void
check_side_trees(RfIndex *index)
{
	uint32 before = side_trees_in_metapage(index);
	uint32 in_root = side_trees_in_root(index) & ~RF_HAS_LONG_KEYS;
	uint32 after = side_trees_in_metapage(index);

	if ((before & ~in_root) != 0 || (in_root & ~after) != 0)
		rf_corrupt(index, RF_ROOT_BLOCK,
				   "The root lists side trees 0x%x, but the metapage has roots for 0x%x.", in_root,
				   after);
}

static void
check_index(Relation table, RfIndex *index, bool heap_all_indexed)
{
	Check check = {.index = index, .rows = rf_row_check_begin(table, index)};

	check_side_trees(index);

	check.nblocks = RelationGetNumberOfBlocks(index->rel);
	check.census =
		palloc_extended(sizeof(Census) * check.nblocks, MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
	rf_traverse_file(index, check.nblocks, count_page, &check);

	for (int id = 0; id < RF_NTREES; id++)
		if (rf_tree_root(index, &index->trees[id]) != InvalidBlockNumber)
			rf_traverse_tree(index, &index->trees[id], visit_branch, &check);
	check_all_reached(&check);
	pfree(check.census);
	if (check.long_key_block != 0 && !(side_trees_in_root(index) & RF_HAS_LONG_KEYS))
		rf_corrupt(index, check.long_key_block,
				   "The leaf has a long key, but the root says there is none.");

	if (heap_all_indexed)
		rf_row_check_add_table(check.rows);
	rf_row_check_finish(check.rows);
}

void
rf_check(Relation table, Relation rel, bool heap_all_indexed)
{
	RfIndex index;

	rf_index_open(&index, rel);
	check_index(table, &index, heap_all_indexed);
}
