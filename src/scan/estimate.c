/*
 * estimate.c
 *	  Estimates a search's rows from a sample of the pages that it would read.
 *
 * No node knows how many rows lie below it, and after a mass deletion siblings differ a
 * thousandfold.  So the search is run level by level, on a few nodes of each.  A node is picked
 * with a chance in proportion to a guess at its matches, and then stands for as many nodes as that
 * chance is small.  A poor guess adds noise, but no bias.  A small search is simply run in full.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "utils/snapmgr.h"

#include "policy/rplus_cell.h"
#include "scan/estimate.h"
#include "scan/lanes.h"
#include "storage/traits.h"
#include "tree/reader.h"
#include "tree/search.h"

/* How many nodes of one level are read. */
#define INNER_SAMPLE 12
#define LEAF_SAMPLE 6

/*
 * Rows crowd along the edges of boxes, so a node that the search barely meets may be full of them.
 */
#define LEAST_OVERLAP 0.15F

/* For counting the distinct heap blocks of a leaf's matches. */
#define BLOCK_FILTER_BITS 2048

typedef struct ListedNode
{
	RfPageId id;
	BlockNumber parent;
	float weight; /* how many nodes it stands for */
	float guess;  /* at the matches of all those, in no particular unit */
	const RfRect *cell;
} ListedNode;

typedef struct ListedNodes
{
	int count;
	int capacity;
	double total_guess;
	ListedNode *items;
} ListedNodes;

typedef struct Sample
{
	const RfSearch *search;
	RfEstimate estimate;
	double blocks;		  /* the distinct ones of each leaf, added up */
	int tids_per_leaf;	  /* to be kept */
	ListedNodes children; /* of the nodes of this level so far */
} Sample;

/* The share of a box that the search covers. */
static float
overlap(const RfSearch *search, const RfRect *box)
{
	double share = 1;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double shared = Min(box->hi[axis], search->region.hi[axis]) -
						Max(box->lo[axis], search->region.lo[axis]);
		double ratio = shared / (box->hi[axis] - box->lo[axis]);

		if (ratio < 1)
			share *= Max(ratio, 0.0);
	}
	return Max((float) share, LEAST_OVERLAP);
}

/* The downlinks of a bundle whose boxes lie wholly within the search's region. */
static uint32
lanes_inside(const RfSearch *search, const RfNode *inner, int bundle)
{
	RfRanges inside = rf_ranges_all();

	if (!inner->tree->spatial)
		return PG_UINT32_MAX;
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		inside.min.lo[axis] = search->region.lo[axis];
		inside.max.hi[axis] = search->region.hi[axis];
	}
	return rf_kernel->keys_within[RF_KEY_BOX](rf_node_bundle_keys(inner, bundle), &inside);
}

/* Limits that a filter narrows may take in far more rows than the scan would read. */
static bool
has_quick_filters(const RfSearch *search)
{
	for (int i = 0; i < search->nfilters; i++)
		if (search->filters[i].filter.judge != NULL && !search->filters[i].filter.is_quick)
			return false;
	return true;
}

static inline bool
filters_rule_out(const RfSearch *search, const RfNode *node, int slot)
{
	RfRect rect;

	if (likely(search->nfilters == 0) || !node->tree->spatial || !has_quick_filters(search))
		return false;
	rf_node_key(node, slot, &rect);
	return rf_search_judge(search, &rect, node->level == 0) == RF_FAILS;
}

static inline void
add_child(Sample *sample, const RfNode *inner, int slot, float weight, bool is_inside)
{
	ListedNodes *children = &sample->children;
	ListedNode child = {rf_inner_child(inner, slot), inner->block, weight, weight, NULL};

	if (filters_rule_out(sample->search, inner, slot))
		return;
	if (inner->tree->policy.routing == RF_ROUTE_BY_CELL)
	{
		RfRect cell = rf_inner_cell(inner, slot);

		if (rf_is_vacant(inner->tree, child.id) || !rf_cell_meets(&cell, &sample->search->region))
			return;
		child.cell = memcpy(palloc(sizeof(RfRect)), &cell, sizeof(RfRect));
	}
	if (!is_inside)
	{
		RfRect box;

		rf_node_key(inner, slot, &box);
		child.guess *= overlap(sample->search, &box);
	}

	/* A load lags behind inserts, so even one of 0 leaves the leaf a chance. */
	if (inner->level == 1)
		child.guess *= (float) (rf_inner_load(inner, slot) + RF_LOAD_FULL / 8.0);
	children->total_guess += child.guess;
	children->items[children->count++] = child;
}

static void
read_inner(Sample *sample, const RfNode *inner, float weight)
{
	ListedNodes *children = &sample->children;
	int most = children->count + inner->summary.nbundles * RF_LANES;

	if (most > children->capacity)
	{
		children->capacity = Max(most, 2 * children->capacity);
		children->items = repalloc(children->items, sizeof(ListedNode) * children->capacity);
	}
	for (uint32 bundles = rf_search_bundles(sample->search, inner); bundles != 0;)
	{
		int bundle = rf_next_bit(&bundles);
		uint32 inside = lanes_inside(sample->search, inner, bundle);

		for (uint32 lanes = rf_search_downlinks(sample->search, inner, bundle); lanes != 0;)
		{
			int lane = rf_next_bit(&lanes);

			add_child(sample, inner, bundle * RF_LANES + lane, weight, (inside >> lane) & 1);
		}
	}
}

/* Fills tids with the rows that a scan would take from this leaf, and counts those in doubt. */
static int
list_matches(const RfSearch *search, const RfNode *leaf, const RfRect *cell, ItemPointerData *tids,
			 int *ndoubtful)
{
	/* An estimate is for no snapshot in particular, so it may always trust the marks. */
	RfLeafSearch asked = {
		.search = search,
		.leaf = leaf,
		.key_kind = leaf->layout->key_kind,
		.skips_dead = true,
		.cell = cell,
	};
	int count = 0;

	for (uint32 bundles = rf_search_bundles(search, leaf); bundles != 0;)
	{
		int bundle = rf_next_bit(&bundles);

		for (RfLanes lanes = rf_matching_lanes(&asked, bundle); lanes.matching != 0;)
		{
			int lane = rf_next_bit(&lanes.matching);
			int slot = bundle * RF_LANES + lane;

			if (filters_rule_out(search, leaf, slot))
				continue;
			tids[count++] = rf_leaf_tid(leaf, slot);
			*ndoubtful += (int) (lanes.doubtful >> lane) & 1;
		}
	}
	return count;
}

static void
read_leaf(Sample *sample, const RfNode *leaf, const ListedNode *listed)
{
	RfEstimate *estimate = &sample->estimate;
	ItemPointerData tids[RF_MAX_ENTRIES];
	int ndoubtful = 0;
	int count = list_matches(sample->search, leaf, listed->cell, tids, &ndoubtful);
	int nkept = Min(Min(count, sample->tids_per_leaf), RF_SAMPLED_TIDS - estimate->ntids);
	bool seen[BLOCK_FILTER_BITS] = {false};
	int nblocks = 0;

	for (int i = 0; i < count; i++)
	{
		BlockNumber block = ItemPointerGetBlockNumberNoCheck(&tids[i]);

		estimate->first_block = Min(estimate->first_block, block);
		estimate->last_block = Max(estimate->last_block, block);
		nblocks += !seen[block % BLOCK_FILTER_BITS];
		seen[block % BLOCK_FILTER_BITS] = true;
	}
	for (int i = 0; i < nkept; i++)
		estimate->tids[estimate->ntids++] = tids[(2 * i + 1) * count / (2 * nkept)];
	estimate->rows += (double) listed->weight * count;
	estimate->doubtful_rows += (double) listed->weight * ndoubtful;
	estimate->leaves += listed->weight;
	sample->blocks += (double) listed->weight * nblocks;
}

/* A place in one of the equal stretches of the guesses.  Even steps could alias with a packing. */
static double
place_in_stretch(int stretch)
{
	const double golden_ratio = 0.6180339887;

	return stretch + fmod(0.5 + stretch * golden_ratio, 1.0);
}

/* Picks up to size, one from each stretch of the list, in which neighbours lie together. */
static int
pick(const ListedNodes *from, int size, ListedNode *picked)
{
	double step = from->total_guess / size;
	double next = step * place_in_stretch(0);
	double passed = 0;
	int stretch = 0;
	int count = 0;

	if (from->count <= size)
	{
		memcpy(picked, from->items, sizeof(ListedNode) * from->count);
		return from->count;
	}
	for (int i = 0; i < from->count && stretch < size; i++)
	{
		const ListedNode *listed = &from->items[i];
		int hits = 0;

		for (passed += listed->guess; next <= passed && stretch < size; hits++)
			next = step * place_in_stretch(++stretch);
		if (hits == 0)
			continue;
		picked[count] = *listed;
		picked[count++].weight *= (float) (hits * step / listed->guess);
	}
	return count;
}

static void
read_node(Sample *sample, const RfNode *node, const ListedNode *listed)
{
	if (node->level == 0)
		read_leaf(sample, node, listed);
	else
		read_inner(sample, node, listed->weight);
	rf_reader_unlock(node);
}

/* Starts from a root that is locked, and unlocks it. */
static void
sample_tree(Sample *sample, RfReader *reader, const RfNode *root)
{
	ListedNode picked[Max(INNER_SAMPLE, LEAF_SAMPLE)] = {{.weight = 1}};

	sample->tids_per_leaf = RF_SAMPLED_TIDS;
	read_node(sample, root, &picked[0]);
	for (int level = root->level - 1; level >= 0; level--)
	{
		int count = pick(&sample->children, level > 0 ? INNER_SAMPLE : LEAF_SAMPLE, picked);

		sample->children.count = 0;
		sample->children.total_guess = 0;
		sample->tids_per_leaf = Max(RF_SAMPLED_TIDS / Max(count, 1), 1);
		for (int i = 0; i < count; i++)
		{
			RfLink link = {picked[i].id, picked[i].parent, (int16) level, (uint8) root->tree->id};
			RfForwarding forwarding;
			RfNode node;

			if (i + 1 < count)
				rf_prefetch_node(reader->index, picked[i + 1].id.block);
			if (rf_reader_follow(reader, &link, BUFFER_LOCK_SHARE, &node, &forwarding) ==
				RF_FOUND_NODE)
				read_node(sample, &node, &picked[i]);
		}
	}
}

static RfEstimate
estimate_search(RfIndex *index, const RfSearch *search)
{
	Sample sample = {.search = search, .estimate = RF_NO_ESTIMATE};
	uint32 trees = search->trees == 0 ? 0 : RF_TREE_BIT(RF_TREE_MAIN);
	RfReader reader;

	sample.children.items = palloc(0);
	rf_reader_init(&reader, index, NULL);
	while (trees != 0)
	{
		RfLink link = rf_root_link(rf_next_bit(&trees));
		RfNode root;

		rf_reader_follow(&reader, &link, BUFFER_LOCK_SHARE, &root, NULL);
		if (link.tree == RF_TREE_MAIN)
			trees = root.header->side_trees & search->trees & ~RF_TREE_BIT(RF_TREE_MAIN);
		if (search->trees & RF_TREE_BIT(link.tree))
			sample_tree(&sample, &reader, &root);
		else
			rf_reader_unlock(&root);
	}
	rf_reader_unpin(&reader);
	pfree(sample.children.items);

	if (sample.estimate.rows > 0)
		sample.estimate.blocks_per_row = sample.blocks / sample.estimate.rows;

	/* Other columns spread a window's rows over many leaves, so a sample may miss them all. */
	else if (rf_has_several_columns(&index->format) && sample.estimate.leaves > LEAF_SAMPLE)
		sample.estimate.rows = (sample.estimate.leaves - LEAF_SAMPLE) / (2 * LEAF_SAMPLE);
	return sample.estimate;
}

RfEstimate
rf_estimate(Relation rel, ScanKey keys, int nkeys)
{
	RfIndex index;
	RfSearch search;

	rf_index_open(&index, rel);
	rf_describe_columns(&index);
	rf_search_init(&search, &index, keys, nkeys);
	return estimate_search(&index, &search);
}

int
rf_count_live_rows(Relation rel, const RfEstimate *estimate)
{
	Relation table = table_open(rel->rd_index->indrelid, NoLock);
	RfMapReader *map = rf_map_create(table);
	RfIndex index;
	int nlive = 0;

	rf_index_open(&index, rel);
	for (int i = 0; i < estimate->ntids; i++)
	{
		ItemPointerData tid = estimate->tids[i];

		rf_check_tid_in(&index, table, &tid, RF_ROOT_BLOCK);
		nlive += rf_map_all_visible(map, ItemPointerGetBlockNumber(&tid)) ||
				 table_index_fetch_tuple_check(table, &tid, SnapshotSelf, NULL);
	}
	rf_map_unpin(map);
	pfree(map);
	table_close(table, NoLock);
	return nlive;
}
