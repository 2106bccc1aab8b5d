/*
 * descent.c
 *	  Routes a row down a tree, enlarging downlinks on the way.
 */
#include "postgres.h"

#include "insert/advance.h"
#include "insert/descent.h"
#include "policy/rplus_cell.h"
#include "storage/alloc.h"
#include "storage/scales.h"
#include "storage/summary.h"
#include "testing.h"
#include "tree/serializable.h"

#define NEAR_BUNDLES (RF_DIMS + 1)

#define NO_SLOT (-1)	   /* the node is empty */
#define SEVERAL_CELLS (-2) /* the aim lies in more than one */

void
rf_descent_init(RfDescent *descent, RfIndex *index, RfTree *tree, const RfRow *row)
{
	descent->index = index;
	descent->tree = tree;
	descent->row = row;
	descent->has_value = false;
	descent->place = rf_tree_place(tree, &row->key);
	descent->aim = descent->place;
}

static int
slots_covering(const RfNode *inner, const RfRect *place, uint16 *slots)
{
	RfRect inside_out;
	int count = 0;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		inside_out.lo[axis] = place->hi[axis];
		inside_out.hi[axis] = place->lo[axis];
	}
	for (uint32 bundles = rf_kernel->bundles_meeting(&inner->summary, &inside_out); bundles != 0;)
	{
		int bundle = rf_next_bit(&bundles);
		uint32 lanes = inner->header->used[bundle] &
					   rf_kernel->boxes_meeting(rf_node_bundle_keys(inner, bundle), &inside_out);

		while (lanes != 0)
			slots[count++] = (uint16) (bundle * RF_LANES + rf_next_bit(&lanes));
	}
	return count;
}

/* A child in any other bundle would hardly be chosen, and sorted input asks at every insert. */
static int
slots_nearby(const RfNode *inner, const RfRect *place, uint16 *slots)
{
	int count = 0;

	for (uint32 bundles = rf_nearest_bundles(inner, place, NEAR_BUNDLES); bundles != 0;)
	{
		int bundle = rf_next_bit(&bundles);

		for (uint32 lanes = inner->header->used[bundle]; lanes != 0;)
			slots[count++] = (uint16) (bundle * RF_LANES + rf_next_bit(&lanes));
	}
	return count;
}

static int
ask_policy(const RfDescent *descent, const RfNode *inner, const uint16 *slots, int count)
{
	const RfScales *scales = rf_tree_scales(descent->index, descent->tree);
	RfRect place = rf_rect_scaled(&descent->place, scales);
	RfRect boxes[RF_MAX_ENTRIES];
	uint8 loads[RF_MAX_ENTRIES];
	RfChildren children = {count, .are_leaves = inner->level == 1, .boxes = boxes, .loads = loads};

	for (int i = 0; i < count; i++)
	{
		rf_node_key(inner, slots[i], &boxes[i]);
		loads[i] = rf_inner_load(inner, slots[i]);
	}
	for (int i = 0; scales != NULL && i < count; i++)
		boxes[i] = rf_rect_scaled(&boxes[i], scales);
	return slots[descent->tree->policy.choose(&children, &place)];
}

static inline int
choose_among(const RfDescent *descent, const RfNode *inner, const uint16 *slots, int count)
{
	if (count <= 1)
		return count == 1 ? slots[0] : NO_SLOT;
	return ask_policy(descent, inner, slots, count);
}

int
rf_choose_covering(const RfDescent *descent, const RfNode *inner)
{
	uint16 slots[RF_MAX_ENTRIES];

	return choose_among(descent, inner, slots, slots_covering(inner, &descent->place, slots));
}

/* Every policy prefers a box that need not grow, and the kernel finds those much faster. */
static int
choose_by_policy(const RfDescent *descent, const RfNode *inner)
{
	uint16 slots[RF_MAX_ENTRIES];
	int slot = rf_choose_covering(descent, inner);

	if (slot != NO_SLOT)
		return slot;
	return choose_among(descent, inner, slots, slots_nearby(inner, &descent->place, slots));
}

/* Only once there is an inner node are the scales sure to be final. */
static void
find_curve_value(RfDescent *descent)
{
	RfRect place = rf_rect_scaled(&descent->place, rf_tree_scales(descent->index, descent->tree));

	descent->value = rf_hilbert_value(&place, rf_tid_number(&descent->row->tid));
	descent->has_value = true;
}

/* The first child in Hilbert order that reaches the row's value, or else the last. */
static int
choose_by_curve(const RfDescent *descent, const RfNode *inner)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(inner, slots);
	RfCurveValue best = {0};
	bool best_reaches = false;
	int chosen = NO_SLOT;

	for (int i = 0; i < count; i++)
	{
		RfCurveValue largest = rf_inner_largest(inner, slots[i]);
		bool reaches = !rf_curve_precedes(&largest, &descent->value);

		if (chosen == NO_SLOT || (best_reaches ? reaches && rf_curve_precedes(&largest, &best)
											   : rf_curve_precedes(&best, &largest)))
		{
			chosen = slots[i];
			best = largest;
			best_reaches = reaches;
		}
	}
	return chosen;
}

static int
choose_by_cell(const RfDescent *descent, const RfNode *inner)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(inner, slots);

	for (int i = 0; i < count; i++)
	{
		RfRect cell = rf_inner_cell(inner, slots[i]);

		if (rf_cell_meets(&cell, &descent->aim))
			return rf_cell_holds(&cell, &descent->aim) ? slots[i] : SEVERAL_CELLS;
	}
	rf_corrupt(inner->index, inner->block, "The node's cells leave a gap.");
}

static int
choose_slot(RfDescent *descent, const RfNode *inner)
{
	switch (descent->tree->policy.routing)
	{
		case RF_ROUTE_BY_HILBERT:
			if (!descent->has_value)
				find_curve_value(descent);
			return choose_by_curve(descent, inner);
		case RF_ROUTE_BY_CELL:
			return choose_by_cell(descent, inner);
		case RF_ROUTE_BY_BOX:
			break;
	}
	return choose_by_policy(descent, inner);
}

/* Fills *downlink as it must be before the row may pass, and says whether that is a change. */
static bool
admit_row(const RfDescent *descent, const RfNode *inner, int slot, RfDownlink *downlink)
{
	bool changed;

	if (slot == NO_SLOT)
		*downlink = (RfDownlink){.box = rf_rect_empty(), .child = {InvalidBlockNumber, 0}};
	else
		rf_inner_downlink(inner, slot, downlink);

	changed = slot == NO_SLOT || rf_is_vacant(descent->tree, downlink->child) ||
			  !rf_rect_covers(&downlink->box, &descent->place);
	rf_rect_extend(&downlink->box, &descent->place);
	if (descent->tree->policy.routing == RF_ROUTE_BY_HILBERT &&
		rf_curve_precedes(&downlink->route.largest, &descent->value))
	{
		downlink->route.largest = descent->value;
		changed = true;
	}
	return changed;
}

/* Gives an empty node, or a vacant cell, an empty child, which is returned locked exclusively. */
static void
add_child(RfNode *parent, int slot, RfDownlink *downlink, RfNode *child)
{
	RfRecord record;
	RfNode parent_draft;
	RfNode draft;
	Buffer buffer;

	rf_record_begin(&record, parent->index);
	rf_node_draft(&parent_draft, parent, &record);
	buffer = rf_draft_new_node(&draft, &record, parent->index, parent->tree, parent->level - 1);
	if (draft.level > 0 && parent->tree->policy.routing == RF_ROUTE_BY_CELL)
	{
		RfDownlink vacancy = rf_vacant_downlink(&downlink->route.cell);

		rf_inner_add(&draft, &vacancy);
	}
	downlink->child = rf_node_id(&draft);
	if (slot == NO_SLOT)
		rf_inner_add(&parent_draft, downlink);
	else
		rf_inner_replace(&parent_draft, slot, downlink);
	rf_inherit_locks(parent->index, parent->block, draft.block, RF_BREAK_LOCKS_NEW_CHILD);
	rf_record_commit(&record);
	rf_node_view_buffer(child, parent->index, parent->tree, buffer);
}

static void
enlarge_downlink(const RfDescent *descent, RfNode *inner, int slot, RfDownlink *downlink)
{
	RfRecord record;
	RfNode patch;
	RfRect box;

	/* It may be only the Hilbert value that rises. */
	rf_node_key(inner, slot, &box);
	if (inner->tree->policy.routing == RF_ROUTE_BY_BOX)
		rf_grow_ahead(inner->index, &downlink->box, &box, &descent->limit);
	if (!rf_rect_covers(&box, &downlink->box))
		rf_inherit_locks(inner->index, inner->block, downlink->child.block, RF_BREAK_LOCKS_GROWTH);

	rf_record_begin(&record, inner->index);
	rf_node_patch(&patch, inner, &record);
	rf_inner_enlarge(&patch, slot, downlink);
	rf_record_commit(&record);
}

/* Follows a slot of a parent that is locked exclusively, and returns the child's lock mode. */
static int
change_and_follow(RfDescent *descent, RfNode *parent, int slot, RfNode *child, int mode)
{
	RfDownlink downlink;
	bool changed = admit_row(descent, parent, slot, &downlink);

	descent->cell = downlink.route.cell;
	if (slot == NO_SLOT || rf_is_vacant(descent->tree, downlink.child))
	{
		add_child(parent, slot, &downlink, child);
		descent->limit = downlink.box;
		return BUFFER_LOCK_EXCLUSIVE;
	}
	if (changed)
		enlarge_downlink(descent, parent, slot, &downlink);
	descent->limit = downlink.box;
	rf_node_lock_child(child, parent, downlink.child, mode);
	return mode;
}

bool
rf_descend_step(RfDescent *descent, RfNode *parent, RfNode *child)
{
	int slot = choose_slot(descent, parent);

	if (slot == SEVERAL_CELLS)
		return false;
	change_and_follow(descent, parent, slot, child, BUFFER_LOCK_EXCLUSIVE);
	return true;
}

/*
 * Trades a share lock for an exclusive one.  The caller holds the node's parent, so in the gap the
 * node is not split, nor its downlink shrunk.  A root has none, and may come back at another level.
 */
static void
upgrade_lock(RfNode *node)
{
	LockBuffer(node->buffer, BUFFER_LOCK_UNLOCK);
	if (node->block == node->tree->root)
		rf_test_pause("insert_upgrades_root");
	LockBuffer(node->buffer, BUFFER_LOCK_EXCLUSIVE);
	rf_node_view_buffer(node, node->index, node->tree, node->buffer);
}

static void
release_if_held(RfNode *node)
{
	if (node->buffer != InvalidBuffer)
		rf_node_release(node);
}

bool
rf_descend(RfDescent *descent, int level, RfNode *node)
{
	RfNode parent = {.buffer = InvalidBuffer};
	int mode = BUFFER_LOCK_SHARE;

	descent->cell = descent->limit = rf_rect_everything();
	rf_node_lock_root(node, descent->index, descent->tree, mode);
	if (node->level <= level)
	{
		upgrade_lock(node);
		mode = BUFFER_LOCK_EXCLUSIVE;
	}
	while (node->level > level)
	{
		int child_mode = node->level - 1 == level ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE;
		int slot = choose_slot(descent, node);
		RfDownlink downlink;

		if (slot == SEVERAL_CELLS)
		{
			release_if_held(&parent);
			rf_node_release(node);
			return false;
		}
		if (mode == BUFFER_LOCK_SHARE && admit_row(descent, node, slot, &downlink))
		{
			uint32 revision = node->header->revision;

			upgrade_lock(node);
			mode = BUFFER_LOCK_EXCLUSIVE;
			if (node->header->revision != revision)
				continue;
		}
		release_if_held(&parent);
		parent = *node;
		if (mode == BUFFER_LOCK_EXCLUSIVE)
			mode = change_and_follow(descent, &parent, slot, node, child_mode);
		else
		{
			descent->cell = downlink.route.cell;
			descent->limit = downlink.box;
			rf_node_lock_child(node, &parent, downlink.child, child_mode);
			mode = child_mode;
		}
	}
	release_if_held(&parent);
	return true;
}

bool
rf_lock_known_leaf(const RfDescent *descent, RfPageId id, bool may_wait, RfNode *leaf)
{
	Buffer buffer = rf_pin_node(descent->index, id.block, 0, id.block);
	const RfPageHeader *header = RfPageGetHeader(BufferGetPage(buffer));

	if (may_wait)
		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	else if (!ConditionalLockBuffer(buffer))
	{
		ReleaseBuffer(buffer);
		return false;
	}

	/* A root keeps its epoch when it rises. */
	if (header->epoch == id.epoch && header->level == 0)
	{
		rf_node_view_buffer(leaf, descent->index, descent->tree, buffer);
		if (rf_leaf_has_room(leaf, descent->row))
			return true;
	}
	UnlockReleaseBuffer(buffer);
	return false;
}
