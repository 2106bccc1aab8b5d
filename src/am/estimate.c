/*
 * estimate.c
 *	  Guesses from a few pages how much of an index a search will return.
 *
 * A node's children count as holding equal shares of its rows.  Those wholly inside or outside the
 * search are settled by their boxes.  Of those on its edge, a few are read, and the rest are taken
 * to be evenly filled with keys of the size seen in the one leaf that is read.
 */
#include "postgres.h"

#include "am/estimate.h"

/* Once a leaf has been read, inner pages are read up to this many pages in all. */
#define PAGE_BUDGET 8

/* With more children than this on the edge, the errors of guessing them mostly cancel out. */
#define FEW_CHILDREN 4

typedef struct Probe
{
	const RfSearch *search;
	int pages_read;
	int edge_pages;
	bool has_read_leaf;
	double key_extent[RF_DIMS]; /* the mean in that leaf */
} Probe;

typedef struct EdgeChild
{
	RfRect box;
	RfPageId id;
} EdgeChild;

/* Locks a child whose parent is no longer locked, or returns false if it has changed since. */
static bool
lock_if_unchanged(RfNode *child, const RfNode *parent, RfPageId id)
{
	Buffer buffer = rf_pin_page(parent->index, id.block, parent->block);
	const RfPageHeader *header = RfPageGetHeader(BufferGetPage(buffer));

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	if (header->role != RF_ROLE_NODE + parent->tree->id || header->epoch != id.epoch ||
		header->level != parent->level - 1)
	{
		UnlockReleaseBuffer(buffer);
		return false;
	}
	rf_node_view_buffer(child, parent->index, parent->tree, buffer);
	return true;
}

static int
count_children(const RfNode *inner)
{
	uint16 slots[RF_MAX_ENTRIES];
	int nslots;
	int count = 0;

	if (inner->tree->policy.guide != RF_GUIDE_CELL)
		return rf_node_count(inner);
	nslots = rf_node_slots(inner, slots);
	for (int i = 0; i < nslots; i++)
		count += !rf_is_vacant(inner->tree, rf_inner_child(inner, slots[i]));
	return count;
}

/* Does every key inside box lie within the ranges? */
static bool
all_within(const RfRect *box, const RfRanges *ranges)
{
	bool within = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		within &= box->lo[axis] >= Max(ranges->min.lo[axis], ranges->min.hi[axis]) &&
				  box->hi[axis] <= Min(ranges->max.lo[axis], ranges->max.hi[axis]);
	return within;
}

/* The chance, on one axis, that a key placed anywhere inside box lies within the ranges. */
static double
chance_on_axis(const RfRect *box, const RfRanges *ranges, int axis, double key_extent)
{
	double leeway = box->hi[axis] - box->lo[axis] - key_extent;
	double from = Max(ranges->min.lo[axis], ranges->min.hi[axis] - key_extent);
	double to = Min(ranges->max.lo[axis], ranges->max.hi[axis] - key_extent);
	double chance;

	/* Keys that fill the box fare as the box itself would. */
	if (!(leeway > 0))
		return box->lo[axis] >= ranges->min.lo[axis] && box->lo[axis] <= ranges->max.lo[axis] &&
			   box->hi[axis] >= ranges->min.hi[axis] && box->hi[axis] <= ranges->max.hi[axis];
	chance = (Min(to, box->hi[axis] - key_extent) - Max(from, box->lo[axis])) / leeway;
	return chance > 0 ? Min(chance, 1.0) : 0;
}

static double
guess_share(const Probe *probe, const RfRect *box)
{
	double share = 1;

	for (int axis = 0; axis < RF_DIMS; axis++)
		share *= chance_on_axis(box, &probe->search->possible, axis, probe->key_extent[axis]);
	return share;
}

/* Takes one key from each bundle. */
static void
sample_key_extents(Probe *probe, const RfNode *leaf)
{
	int sampled = 0;

	for (int bundle = 0; bundle < leaf->summary.nbundles; bundle++)
	{
		uint32 lanes = leaf->header->used[bundle];
		RfRect key;

		if (lanes == 0)
			continue;
		rf_node_key(leaf, bundle * RF_LANES + rf_next_bit(&lanes), &key);
		for (int axis = 0; axis < RF_DIMS; axis++)
			if (key.hi[axis] > key.lo[axis])
				probe->key_extent[axis] += key.hi[axis] - key.lo[axis];
		sampled++;
	}
	for (int axis = 0; axis < RF_DIMS; axis++)
		probe->key_extent[axis] /= Max(sampled, 1);
}

static double
leaf_share(Probe *probe, RfNode *leaf)
{
	int count = rf_node_count(leaf);
	int matches = 0;

	for (uint32 bundles = rf_search_bundles(probe->search, leaf); bundles != 0;)
	{
		uint32 doubtful;

		matches +=
			pg_popcount32(rf_search_rows(probe->search, leaf, rf_next_bit(&bundles), &doubtful));
	}
	if (leaf->shape->key_kind != RF_KEY_POINT)
		sample_key_extents(probe, leaf);
	rf_node_release(leaf);
	probe->has_read_leaf = true;
	return (double) matches / Max(count, 1);
}

/* Lists the children on the search's edge, and counts in *inside those wholly within it. */
static int
find_edge(const RfSearch *search, const RfNode *inner, EdgeChild *edge, int *inside)
{
	int nedge = 0;

	*inside = 0;
	for (uint32 bundles = rf_search_bundles(search, inner); bundles != 0;)
	{
		int bundle = rf_next_bit(&bundles);

		for (uint32 lanes = rf_search_downlinks(search, inner, bundle); lanes != 0;)
		{
			int slot = bundle * RF_LANES + rf_next_bit(&lanes);

			edge[nedge].id = rf_inner_child(inner, slot);
			if (rf_is_vacant(inner->tree, edge[nedge].id))
				continue;
			rf_node_key(inner, slot, &edge[nedge].box);
			if (all_within(&edge[nedge].box, &search->possible))
				(*inside)++;
			else
				nedge++;
		}
	}
	return nedge;
}

static bool
is_worth_reading(const Probe *probe, const RfNode *parent, int nedge)
{
	if (!probe->has_read_leaf)
		return probe->pages_read < PAGE_BUDGET + RF_MAX_LEVEL;
	return parent->level > 1 && nedge <= FEW_CHILDREN && probe->pages_read < PAGE_BUDGET;
}

/* The share of the rows under a locked node that match.  Releases the node. */
static double
node_share(Probe *probe, RfNode *node)
{
	EdgeChild edge[RF_MAX_ENTRIES];
	int count;
	int inside;
	int nedge;
	double matching;

	probe->pages_read++;
	if (node->level == 0)
		return leaf_share(probe, node);

	count = count_children(node);
	nedge = find_edge(probe->search, node, edge, &inside);
	rf_node_release(node);

	matching = inside;
	for (int i = 0; i < nedge; i++)
	{
		RfNode child;

		if (is_worth_reading(probe, node, nedge) && lock_if_unchanged(&child, node, edge[i].id))
			matching += node_share(probe, &child);
		else
		{
			matching += guess_share(probe, &edge[i].box);
			probe->edge_pages++;
		}
	}
	return matching / Max(count, 1);
}

/* The child with the lowest block number, which a packed build filled first. */
static RfPageId
typical_child(const RfNode *inner)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(inner, slots);
	RfPageId lowest = {.block = InvalidBlockNumber};

	for (int i = 0; i < count; i++)
	{
		RfPageId id = rf_inner_child(inner, slots[i]);

		if (id.block < lowest.block)
			lowest = id;
	}
	return lowest;
}

/* The rows of a tree, if every node were like those on one path. */
static double
guess_rows(RfIndex *index, RfTree *tree)
{
	double rows = 1;
	RfNode node;

	rf_node_lock_root(&node, index, tree, BUFFER_LOCK_SHARE);
	while (node.level > 0)
	{
		RfPageId id = typical_child(&node);
		RfNode parent = node;

		rows *= count_children(&parent);
		rf_node_release(&parent);
		if (id.block == InvalidBlockNumber || !lock_if_unchanged(&node, &parent, id))
			return rows * pow(tree->inner.capacity, parent.level - 1) * tree->leaf.capacity;
	}
	rows *= rf_node_count(&node);
	rf_node_release(&node);
	return rows;
}

/* The same within one tree, whose root is locked.  Releases it. */
static RfEstimate
estimate_tree(RfNode *root, const RfSearch *search)
{
	Probe probe = {.search = search};
	bool is_searched = (search->trees & RF_TREE_BIT(root->tree->id)) != 0;
	double share;

	if (!is_searched || !root->tree->spatial || !search->has_operators)
	{
		rf_node_release(root);
		return (RfEstimate){.share = is_searched};
	}
	share = node_share(&probe, root);
	return (RfEstimate){share, probe.edge_pages + probe.has_read_leaf};
}

RfEstimate
rf_estimate_search(RfIndex *index, const RfSearch *search)
{
	RfEstimate estimate;
	uint32 side_trees;
	double all_rows;
	double matching_rows;
	RfNode root;

	rf_node_lock_root(&root, index, &index->trees[RF_TREE_MAIN], BUFFER_LOCK_SHARE);
	side_trees = root.header->side_trees & RF_ALL_TREES & ~RF_TREE_BIT(RF_TREE_MAIN);
	estimate = estimate_tree(&root, search);
	if (side_trees == 0)
		return estimate;

	all_rows = guess_rows(index, &index->trees[RF_TREE_MAIN]);
	matching_rows = all_rows * estimate.share;
	while (side_trees != 0)
	{
		RfTree *tree = &index->trees[rf_next_bit(&side_trees)];
		double rows = guess_rows(index, tree);
		RfEstimate side;

		rf_node_lock_root(&root, index, tree, BUFFER_LOCK_SHARE);
		side = estimate_tree(&root, search);
		all_rows += rows;
		matching_rows += rows * side.share;
		estimate.edge_pages += side.edge_pages;
	}
	estimate.share = matching_rows / Max(all_rows, 1.0);
	return estimate;
}
