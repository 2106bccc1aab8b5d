/*
 * census.c
 *	  Counts an index's pages by their role.
 */
#include "postgres.h"

#include "audit/findings.h"
#include "audit/traverse.h"

typedef struct Counting
{
	RfIndex index;
	RfCensus census;
} Counting;

static void
count_node(RfCensus *census, const RfNode *node)
{
	if (node->tree->id != RF_TREE_MAIN)
	{
		RfSideCounts *side = node->tree->id == RF_TREE_SHELF ? &census->shelf : &census->others;

		side->pages++;
		side->rows += node->level == 0 ? rf_node_count(node) : 0;
	}
	else if (node->level == 0)
		census->leaf_pages++;
	else
		census->inner_pages++;

	if (node->block == RF_ROOT_BLOCK)
		census->height = node->level + 1;
}

static void
count_page(Page page, BlockNumber block, void *state)
{
	RfIndex *index = &((Counting *) state)->index;
	RfCensus *census = &((Counting *) state)->census;
	int role = RfPageGetHeader(page)->role;
	RfTree *tree =
		block == RF_ROOT_BLOCK ? &index->trees[RF_TREE_MAIN] : rf_tree_of_page(index, page);
	RfNode node;

	if (block == RF_ROOT_BLOCK || tree != NULL)
	{
		rf_node_view(&node, index, tree, page, block);
		count_node(census, &node);
	}
	else if (role == RF_ROLE_RETIRED)
		census->retired_pages++;
	else if (role == RF_ROLE_FREE || PageIsNew(page))
		census->free_pages++;
	else
		rf_corrupt(index, block, "The page has role %d, which no page there can have.", role);
}

RfCensus
rf_take_census(Relation rel)
{
	Counting counting;

	rf_index_open(&counting.index, rel);
	counting.census = (RfCensus){
		.version = rf_read_meta(&counting.index).version,
		.leaf_capacity = counting.index.trees[RF_TREE_MAIN].leaf.capacity,
		.inner_capacity = counting.index.trees[RF_TREE_MAIN].inner.capacity,
		.total_pages = RelationGetNumberOfBlocks(rel),
	};
	rf_traverse_file(&counting.index, counting.census.total_pages, count_page, &counting);
	return counting.census;
}
