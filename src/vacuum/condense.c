/*
 * condense.c
 *	  Shrinks a tree from the bottom up, a parent and a child at a time.
 */
#include "postgres.h"

#include "commands/vacuum.h"
#include "utils/memutils.h"

#include "geom/measure.h"
#include "storage/alloc.h"
#include "testing.h"
#include "tree/regroup.h"
#include "vacuum/condense.h"
#include "vacuum/rplus_merge.h"

/*
 * Tightening a downlink costs a record, and sends the scans in its family back to the parent.  So
 * a leaf's box or load is left as it is until it is out by this fraction.
 */
#define SLACK_DIVISOR 32

static inline bool
has_cells(const RfNode *node)
{
	return node->tree->policy.routing == RF_ROUTE_BY_CELL;
}

/* Locks a node exclusively, if it is still in the tree and at this level. */
static bool
lock_if_present(RfReader *reader, const RfLink *link, int level, RfNode *node)
{
	RfForwarding forwarding;

	Assert(rf_holds_no_lock());
	rf_vacuum_delay_point();
	rf_test_pause("vacuum_before_condense");
	if (rf_reader_follow(reader, link, BUFFER_LOCK_EXCLUSIVE, node, &forwarding) != RF_FOUND_NODE)
		return false;
	if (node->level != level)
		rf_reader_unlock(node);
	return node->level == level;
}

/* Has it no child, or in an R+-tree only vacant cells?  A leaf is bare if it has no rows. */
static bool
is_bare(const RfNode *node)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(node, slots);

	for (int i = 0; i < count; i++)
		if (node->level == 0 || !rf_is_vacant(node->tree, rf_inner_child(node, slots[i])))
			return false;
	return true;
}

static bool
same_reach(const RfTree *tree, const RfDownlink *a, const RfDownlink *b)
{
	return rf_rect_equal(&a->box, &b->box) &&
		   (tree->policy.routing != RF_ROUTE_BY_HILBERT ||
			memcmp(&a->route.largest, &b->route.largest, sizeof(RfCurveValue)) == 0);
}

/* Drafts that a child, which links can still lead to, leaves the tree. */
static void
draft_departure(RfRecord *record, const RfNode *child, const RfPageId *successor)
{
	if (child->level == 0)
		rf_draft_free_leaf(record, child);
	else
		rf_draft_retirement(record, child, successor, successor != NULL ? 1 : 0);
}

void
rf_unlink_child(RfNode *parent, int slot, const RfNode *child)
{
	uint16 removed = (uint16) slot;
	RfRecord record;
	RfNode draft;

	Assert(rf_holds_exclusive_lock(parent->buffer));
	Assert(rf_holds_exclusive_lock(child->buffer));
	rf_record_begin(&record, parent->index);
	rf_node_draft(&draft, parent, &record);
	if (has_cells(parent))
	{
		RfRect cell = rf_inner_cell(parent, slot);
		RfDownlink vacancy = rf_vacant_downlink(&cell);

		rf_inner_replace(&draft, slot, &vacancy);
	}
	else
		rf_node_remove(&draft, &removed, 1);
	draft_departure(&record, child, NULL);
	rf_record_commit(&record);
}

static void
tighten_downlink(RfNode *parent, int slot, const RfNode *child)
{
	RfDownlink loose;
	RfDownlink tight;
	RfRecord record;
	RfNode draft;

	Assert(rf_holds_exclusive_lock(parent->buffer));
	Assert(rf_holds_exclusive_lock(child->buffer));
	rf_inner_downlink(parent, slot, &loose);
	tight = loose;
	rf_node_describe(child, &tight);
	if (same_reach(parent->tree, &loose, &tight) && tight.load >= loose.load)
		return;

	rf_record_begin(&record, parent->index);
	rf_node_draft(&draft, parent, &record);
	if (same_reach(parent->tree, &loose, &tight))
		rf_inner_set_load(&draft, slot, tight.load);
	else
	{
		/* A writer that has prepared this leaf and let go of it must notice. */
		if (child->level == 0)
		{
			RfNode leaf;

			rf_node_draft(&leaf, child, &record);
			tight.child.epoch = ++leaf.header->epoch;
		}
		rf_inner_replace(&draft, slot, &tight);
	}
	rf_record_commit(&record);
}

static void
tighten_or_unlink(RfNode *parent, int slot)
{
	RfNode child;

	rf_node_lock_child(&child, parent, rf_inner_child(parent, slot), BUFFER_LOCK_EXCLUSIVE);
	if (is_bare(&child))
		rf_unlink_child(parent, slot, &child);
	else
		tighten_downlink(parent, slot, &child);
	rf_node_release(&child);
}

static void
treat_underflow(RfNode *parent, int slot)
{
	RfNode leaf;

	Assert(rf_holds_exclusive_lock(parent->buffer));
	if (has_cells(parent))
	{
		rf_rplus_merge(parent, slot);
		return;
	}
	rf_node_lock_child(&leaf, parent, rf_inner_child(parent, slot), BUFFER_LOCK_EXCLUSIVE);
	if (rf_leaf_load(&leaf) < RF_LOAD_UNDERFULL && !is_bare(&leaf))
		rf_regroup_underflow(parent, &leaf);
	rf_node_release(&leaf);
}

/* On an axis where the box has no end, any slack counts. */
static bool
is_slack(const RfRect *loose, const RfRect *tight)
{
	if (!rf_rect_is_regular(tight))
		return true;
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double extent = loose->hi[axis] - loose->lo[axis];
		double tolerated = extent < RF_UNBOUNDED ? extent / SLACK_DIVISOR : 0;

		if (tight->lo[axis] > loose->lo[axis] + tolerated ||
			tight->hi[axis] < loose->hi[axis] - tolerated)
			return true;
	}
	return false;
}

/*
 * Lowers the leaves' loads, in one record.  They are hints, so the leaves need not be locked.
 * Lists the leaves whose downlinks should be tightened, and returns their number.
 */
static int
review_downlinks(RfNode *parent, const RfVacuumedFamily *family, BlockNumber *slack)
{
	bool has_changed = false;
	int nslack = 0;
	RfRecord record;
	RfNode draft;

	Assert(rf_holds_exclusive_lock(parent->buffer));
	rf_record_begin(&record, parent->index);
	rf_node_draft(&draft, parent, &record);
	for (int i = 0; i < family->nleaves; i++)
	{
		const RfDownlink *leaf = &family->leaves[i];
		int slot = rf_inner_find(parent, leaf->child.block);
		RfRect box;

		if (slot < 0 || rf_inner_child(parent, slot).epoch != leaf->child.epoch)
			continue;
		rf_node_key(parent, slot, &box);
		if (is_slack(&box, &leaf->box))
			slack[nslack++] = leaf->child.block;
		else if (leaf->load + RF_LOAD_FULL / SLACK_DIVISOR < rf_inner_load(parent, slot))
		{
			rf_inner_set_load(&draft, slot, leaf->load);
			has_changed = true;
		}
	}
	if (has_changed)
		rf_record_commit(&record);
	return nslack;
}

void
rf_condense_family(RfReader *reader, const RfVacuumedFamily *family)
{
	const RfLink *link = &family->parent;
	BlockNumber slack[RF_MAX_ENTRIES];
	MemoryContext plans;
	MemoryContext caller;
	RfNode parent;
	int nslack;

	/* All downlinks first, so that the policy plans with true boxes and loads. */
	if (!lock_if_present(reader, link, 1, &parent))
		return;
	nslack = review_downlinks(&parent, family, slack);
	rf_reader_unlock(&parent);
	for (int i = 0; i < nslack && lock_if_present(reader, link, 1, &parent); i++)
	{
		int slot = rf_inner_find(&parent, slack[i]);

		if (slot >= 0)
			tighten_or_unlink(&parent, slot);
		rf_reader_unlock(&parent);
	}

	plans = AllocSetContextCreate(CurrentMemoryContext, "rfamily condense", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(plans);
	for (int i = 0; i < family->nleaves; i++)
	{
		const RfDownlink *leaf = &family->leaves[i];
		int slot;

		if (leaf->load >= RF_LOAD_UNDERFULL || !lock_if_present(reader, link, 1, &parent))
			continue;
		slot = rf_inner_find(&parent, leaf->child.block);
		if (slot >= 0)
			treat_underflow(&parent, slot);
		rf_reader_unlock(&parent);
		MemoryContextReset(plans);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(plans);
}

/* Each round takes one vacant cell off, so that the lock is never held for long. */
static void
merge_vacant_cells(RfReader *reader, const RfLink *link, int level)
{
	bool merged = true;
	RfNode node;

	while (merged && lock_if_present(reader, link, level, &node))
	{
		uint16 slots[RF_MAX_ENTRIES];
		int count = rf_node_slots(&node, slots);

		merged = false;
		for (int i = 0; i < count && !merged; i++)
			if (rf_is_vacant(node.tree, rf_inner_child(&node, slots[i])))
				merged = rf_rplus_merge(&node, slots[i]);
		rf_reader_unlock(&node);
	}
}

/* The recursion ends because the reader holds each child to the level below. */
static void
condense_subtree(RfReader *reader, const RfLink *link)
{
	RfForwarding forwarding;
	uint16 slots[RF_MAX_ENTRIES];
	RfLink *children;
	int nchildren = 0;
	RfNode node;
	int level;
	int count;

	if (rf_reader_follow(reader, link, BUFFER_LOCK_SHARE, &node, &forwarding) != RF_FOUND_NODE)
		return;
	level = node.level;
	count = level > 1 ? rf_node_slots(&node, slots) : 0;
	children = palloc(sizeof(RfLink) * count);
	for (int i = 0; i < count; i++)
		if (!rf_is_vacant(node.tree, rf_inner_child(&node, slots[i])))
			children[nchildren++] = rf_child_link(&node, rf_inner_child(&node, slots[i]));
	rf_reader_unlock(&node);

	for (int i = 0; i < nchildren; i++)
	{
		int slot;

		condense_subtree(reader, &children[i]);
		if (!lock_if_present(reader, link, level, &node))
			break;
		slot = rf_inner_find(&node, children[i].id.block);
		if (slot >= 0)
			tighten_or_unlink(&node, slot);
		rf_reader_unlock(&node);
	}
	pfree(children);
	if (level > 0 && has_cells(&node))
		merge_vacant_cells(reader, link, level);
}

/*
 * Gives the root its only child's content.  In an R+-tree the root keeps its vacant cells, which
 * are valid at any level but that of the leaves.  Returns false if they do not fit.
 */
static bool
absorb_child(RfNode *root, RfPageId child_id, const RfDownlink *vacancies, int nvacancies)
{
	RfPageId id = rf_node_id(root);
	RfNode child;
	bool fits;

	Assert(rf_holds_exclusive_lock(root->buffer));
	rf_node_lock_child(&child, root, child_id, BUFFER_LOCK_EXCLUSIVE);
	fits = nvacancies == 0 ||
		   (child.level > 0 && rf_node_count(&child) + nvacancies <= child.layout->slots);
	if (fits)
	{
		RfRecord record;
		RfNode draft;

		rf_record_begin(&record, root->index);
		rf_node_draft(&draft, root, &record);
		rf_node_take_over(&draft, &child);
		for (int i = 0; i < nvacancies; i++)
			rf_inner_add(&draft, &vacancies[i]);
		draft_departure(&record, &child, &id);
		rf_record_commit(&record);
	}
	rf_node_release(&child);
	return fits;
}

/* Returns false if the root, which is locked exclusively, is as low as it can be. */
static bool
lower_root(RfNode *root)
{
	RfDownlink *downlinks = palloc(sizeof(RfDownlink) * RF_MAX_ENTRIES);
	int count = root->level > 0 ? rf_inner_downlinks(root, downlinks, NULL) : 0;
	RfPageId child = {0};
	int nvacancies = 0;
	RfRecord record;
	RfNode draft;

	Assert(rf_holds_exclusive_lock(root->buffer));
	for (int i = 0; i < count; i++)
	{
		if (rf_is_vacant(root->tree, downlinks[i].child))
			downlinks[nvacancies++] = downlinks[i];
		else
			child = downlinks[i].child;
	}
	if (root->level == 0 || count > nvacancies)
		return count == nvacancies + 1 && absorb_child(root, child, downlinks, nvacancies);

	rf_record_begin(&record, root->index);
	rf_node_draft(&draft, root, &record);
	rf_node_reset(&draft, 0);
	rf_record_commit(&record);
	return false;
}

void
rf_condense_inner_nodes(RfReader *reader)
{
	Assert(rf_holds_no_lock());
	for (int id = 0; id < RF_NTREES; id++)
	{
		RfTree *tree = &reader->index->trees[id];
		RfLink link = rf_root_link(id);
		bool lowered = true;

		if (rf_tree_root(reader->index, tree) == InvalidBlockNumber)
			continue;
		condense_subtree(reader, &link);
		while (lowered)
		{
			RfNode root;

			rf_node_lock_root(&root, reader->index, tree, BUFFER_LOCK_EXCLUSIVE);
			lowered = lower_root(&root);
			rf_node_release(&root);
			if (lowered && has_cells(&root) && root.level > 1)
				merge_vacant_cells(reader, &link, root.level - 1);
		}
	}
}
