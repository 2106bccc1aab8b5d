/*
 * walk.c
 *	  The depth-first walk behind unordered scans and VACUUM.
 *
 * docs/internals/concurrency.md argues for it.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "counters.h"
#include "policy/rplus_cell.h"
#include "tree/walk.h"

#define FIRST_STACK_SIZE 32

void
rf_walk_init(RfWalk *walk, RfReader *reader, const RfSearch *search, int leaf_mode)
{
	const RfTree *main_tree = &reader->index->trees[RF_TREE_MAIN];

	walk->reader = reader;
	walk->search = search;
	walk->context = CurrentMemoryContext;
	walk->leaf_mode = leaf_mode;
	walk->may_get_lost = false;
	walk->max_pending = FIRST_STACK_SIZE;
	walk->pending = palloc(sizeof(RfLink) * walk->max_pending);
	walk->cells = NULL;
	walk->boxes = NULL;
	if (main_tree->policy.routing == RF_ROUTE_BY_CELL)
		walk->cells = palloc(sizeof(RfRect) * main_tree->inner.max_bundles * RF_LANES);
	rf_idset_init(&walk->forwarders, walk->context);
	rf_idset_init(&walk->visited, walk->context);
	rf_idset_init(&walk->mismatched, walk->context);
	rf_idset_init(&walk->sighted, walk->context);
}

static inline void
push(RfWalk *walk, RfLink link)
{
	if (unlikely(walk->npending == walk->max_pending))
	{
		walk->pending = repalloc(walk->pending, sizeof(RfLink) * walk->max_pending * 2);
		walk->max_pending *= 2;
	}
	walk->pending[walk->npending++] = link;
}

static inline void
forget_family(RfWalk *walk)
{
	walk->family_depth = -1;
	walk->rereading = false;
	walk->unsighted = 0;
	rf_idset_clear(&walk->visited);
	rf_idset_clear(&walk->mismatched);
	rf_idset_clear(&walk->sighted);
}

void
rf_walk_stop(RfWalk *walk)
{
	walk->lost = false;
	walk->taken_back = 0;
	walk->npending = 0;
	walk->nleaves = walk->next_leaf = 0;
	walk->outdated = false;
	rf_idset_clear(&walk->forwarders);
	forget_family(walk);
}

void
rf_walk_start(RfWalk *walk)
{
	rf_walk_stop(walk);
	walk->knows_side_trees = false;
	if (walk->search->trees != 0)
		push(walk, rf_root_link(RF_TREE_MAIN));
}

void
rf_walk_start_part(RfWalk *walk, const RfLink *part)
{
	rf_walk_stop(walk);
	walk->knows_side_trees = true;

	/* This process may never have seen the tree's root, but must know a forwarder to it. */
	rf_tree_root(walk->reader->index, &walk->reader->index->trees[part->tree]);
	push(walk, *part);
}

/* Once a walk only: forwarders and re-reads can lead to the main root again. */
static void
queue_side_trees(RfWalk *walk, const RfNode *main_root)
{
	uint32 trees = main_root->header->side_trees & walk->search->trees & ~RF_TREE_BIT(RF_TREE_MAIN);

	while (trees != 0)
		push(walk, rf_root_link(rf_next_bit(&trees)));
	walk->knows_side_trees = true;
}

/* Fills children, and cells and boxes unless NULL, with the downlinks that meet the search. */
static inline int
list_children(const RfWalk *walk, const RfNode *inner, RfPageId *children, RfRect *cells,
			  RfRect *boxes)
{
	bool has_cells = inner->tree->policy.routing == RF_ROUTE_BY_CELL;
	uint32 bundles = rf_search_bundles(walk->search, inner);
	int count = 0;

	Assert(rf_holds_lock(inner->buffer));
	if (inner->level == 1)
		rf_node_prefetch_bundles(inner, bundles);
	while (bundles != 0)
	{
		int bundle = rf_next_bit(&bundles);

		for (uint32 lanes = rf_search_downlinks(walk->search, inner, bundle); lanes != 0;)
		{
			int slot = bundle * RF_LANES + rf_next_bit(&lanes);

			children[count] = rf_inner_child(inner, slot);
			if (has_cells)
			{
				RfRect cell = rf_inner_cell(inner, slot);

				if (rf_is_vacant(inner->tree, children[count]) ||
					!rf_cell_meets(&cell, &walk->search->region))
					continue;
				if (cells != NULL)
					cells[count] = cell;
			}
			if (boxes != NULL)
				rf_node_key(inner, slot, &boxes[count]);
			count++;
		}
	}
	return count;
}

/* Where the boxes of a node's children are to go, or NULL if no filter will look at them. */
static inline RfRect *
boxes_to_judge(RfWalk *walk, const RfNode *inner)
{
	if (likely(walk->search->nfilters == 0) || !inner->tree->spatial)
		return NULL;
	if (walk->boxes == NULL)
		walk->boxes = MemoryContextAlloc(walk->context, sizeof(RfRect) * RF_MAX_ENTRIES);
	return walk->boxes;
}

/* The filter may have been prepared, or given up, since the child was listed. */
static inline RfVerdict
judge_child(const RfWalk *walk, int tree, int child)
{
	if (likely(!walk->search->can_judge) || !walk->reader->index->trees[tree].spatial)
		return RF_IN_DOUBT;
	return rf_search_judge(walk->search, &walk->boxes[child], false);
}

/* Unlocks the node. */
static void
queue_children(RfWalk *walk, const RfNode *inner)
{
	RfPageId children[RF_MAX_ENTRIES];
	int count = list_children(walk, inner, children, NULL, boxes_to_judge(walk, inner));

	rf_reader_unlock(inner);

	/* Backwards, so that a packed index is read in the order of its file. */
	for (int i = count - 1; i >= 0; i--)
		if (judge_child(walk, inner->tree->id, i) != RF_FAILS)
			push(walk, rf_child_link(inner, children[i]));
}

/* Unlocks the parent. */
static void
begin_family(RfWalk *walk, const RfLink *link, const RfNode *parent)
{
	walk->parent = *link;
	walk->leaf = rf_child_link(parent, rf_node_id(parent));
	walk->nleaves =
		list_children(walk, parent, walk->leaves, walk->cells, boxes_to_judge(walk, parent));
	rf_reader_unlock(parent);
	walk->next_leaf = 0;
	if (walk->family_depth < 0)
		walk->family_depth = walk->npending;
}

static void
follow_forwarder(RfWalk *walk, const RfLink *link, const RfForwarding *forwarding)
{
	if (forwarding->nlinks == 0)
		return;
	if (rf_idset_contains(&walk->forwarders, rf_page_id_as_number(link->id)))
		rf_report_cycle(walk->reader, link);
	rf_idset_add(&walk->forwarders, rf_page_id_as_number(link->id));
	for (int i = 0; i < forwarding->nlinks; i++)
		push(walk, forwarding->links[i]);
}

/*
 * Locks the node that a pending link names.  Returns false if instead the link has been dealt with:
 * forwarded, lost, or to a tree that the search has no use for.
 */
static inline bool
lock_pending(RfWalk *walk, const RfLink *link, int mode, RfNode *node)
{
	RfForwarding forwarding;

	switch (rf_reader_follow(walk->reader, link, mode, node, &forwarding))
	{
		case RF_FOUND_NODE:
			break;
		case RF_FOUND_RETIRED:
			rf_counters.inner_pages++;
			follow_forwarder(walk, link, &forwarding);
			return false;
		case RF_FOUND_CHANGED:
			if (!walk->may_get_lost)
				rf_report_reused_inner(walk->reader, link);
			walk->lost = true;
			walk->leaf = *link;
			walk->npending = 0;
			return false;
	}
	if (node->level == 0)
		rf_counters.leaf_pages++;
	else
		rf_counters.inner_pages++;

	if (!walk->knows_side_trees)
		queue_side_trees(walk, node);
	if (walk->search->trees & RF_TREE_BIT(link->tree))
		return true;
	rf_reader_unlock(node);
	return false;
}

/*
 * Takes the next link off the stack.  Returns true, with it locked, if it is a root that is
 * a leaf.
 */
static bool
visit_pending(RfWalk *walk, RfNode *node)
{
	RfLink link;

	if (walk->npending <= walk->family_depth || walk->family_depth < 0)
		forget_family(walk);
	link = walk->pending[--walk->npending];

	if (link.level != RF_ROOT_LEVEL)
		rf_test_pause("walk_before_inner");
	if (!lock_pending(walk, &link,
					  link.level == RF_ROOT_LEVEL ? walk->leaf_mode : BUFFER_LOCK_SHARE, node))
		return false;
	if (node->level == 0)
	{
		walk->parent = link;
		walk->cell = NULL;
		walk->leaf_passes = false;
		return true;
	}
	if (node->level == 1)
		begin_family(walk, &link, node);
	else
		queue_children(walk, node);
	return false;
}

/* Returns false if the family's next leaf is not needed, or is no longer what was listed. */
static inline bool
visit_leaf(RfWalk *walk, RfNode *leaf)
{
	int i = walk->next_leaf++;
	uint64 number = rf_page_id_as_number(walk->leaves[i]);
	RfVerdict verdict = judge_child(walk, walk->leaf.tree, i);

	if (verdict == RF_FAILS)
		return false;
	walk->leaf_passes = verdict == RF_PASSES;
	walk->leaf.id = walk->leaves[i];
	if (unlikely(walk->rereading))
	{
		/* A leaf and its downlink change together, so a fresh downlink cannot be stale again. */
		if (rf_idset_contains(&walk->mismatched, number))
			rf_report_stale_downlink(walk->reader, &walk->leaf);
		if (rf_idset_contains(&walk->visited, number))
			return false;
	}

	if (i > 0)
		rf_test_pause("walk_between_leaves");
	rf_counters.leaf_pages++;
	if (i + 1 < walk->nleaves)
		rf_prefetch_node(walk->reader->index, walk->leaves[i + 1].block);
	if (rf_reader_follow(walk->reader, &walk->leaf, walk->leaf_mode, leaf, NULL) != RF_FOUND_NODE)
	{
		rf_idset_add(&walk->mismatched, number);
		walk->outdated = true;
		return false;
	}
	rf_idset_add(&walk->visited, number);
	walk->cell = leaf->tree->policy.routing == RF_ROUTE_BY_CELL ? &walk->cells[i] : NULL;
	return true;
}

static void
reread_family(RfWalk *walk)
{
	walk->outdated = false;
	walk->rereading = true;
	rf_counters.rereads++;
	push(walk, walk->parent);
	if (walk->unsighted > 0 && !rf_test_broken(RF_BREAK_RETURNED_ROWS))
	{
		walk->taken_back += walk->unsighted;
		walk->unsighted = 0;
		rf_idset_clear(&walk->visited);
	}
}

bool
rf_walk_next(RfWalk *walk, RfNode *leaf)
{
	Assert(rf_holds_no_lock());
	for (;;)
	{
		CHECK_FOR_INTERRUPTS();
		if (walk->next_leaf < walk->nleaves)
		{
			if (visit_leaf(walk, leaf))
				return true;
		}
		else if (unlikely(walk->outdated))
			reread_family(walk);
		else if (walk->npending == 0)
			return false;
		else if (visit_pending(walk, leaf))
			return true;
	}
}

/* A link to an inner node stays good, through forwarders, so any set of them can be handed out. */
int
rf_walk_divide(RfWalk *walk, RfLink *parts, int max_parts)
{
	int nparts = 0;
	int next = 0;

	Assert(rf_holds_no_lock());

	/* Breadth first, until the parts are families or the next node's children might not fit. */
	while (next < walk->npending)
	{
		RfLink link = walk->pending[next++];
		int most = nparts + walk->npending - next + RF_MAX_ENTRIES + RF_NTREES;
		RfNode node;

		CHECK_FOR_INTERRUPTS();
		if (link.level == 1 || most > max_parts)
			parts[nparts++] = link;
		else if (lock_pending(walk, &link, BUFFER_LOCK_SHARE, &node))
		{
			if (node.level > 1)
				queue_children(walk, &node);
			else
			{
				parts[nparts++] = link;
				rf_reader_unlock(&node);
			}
		}
	}
	rf_walk_stop(walk);
	return nparts;
}
