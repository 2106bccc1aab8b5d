/*
 * node.c
 *	  Checks a node's header, and reads its entries.
 */
#include "postgres.h"

#include "access/xlog.h"

#include "storage/included.h"
#include "storage/node.h"
#include "storage/scales.h"
#include "testing.h"

/* Replay zeroes pd_lower to pd_upper, so they must be right before a page is changed. */
static inline bool
layout_is_sound(const RfNode *node, Page page)
{
	const RfLayout *layout = node->layout;
	int nbundles = RfPageGetHeader(page)->nbundles;
	size_t lower = ((PageHeader) page)->pd_lower;
	size_t upper = ((PageHeader) page)->pd_upper;
	size_t keys = BLCKSZ - rf_layout_keys_size(layout, nbundles);

	if (node->level > 0 || !node->index->has_included)
		return nbundles == layout->max_bundles && upper == keys &&
			   lower == rf_layout_payloads_end(layout, nbundles);
	return nbundles >= 1 && nbundles <= layout->max_bundles && upper <= keys && upper >= lower &&
		   upper == MAXALIGN(upper) && lower == rf_layout_payloads_end(layout, nbundles);
}

void
rf_node_view(RfNode *node, RfIndex *index, RfTree *tree, Page page, BlockNumber block)
{
	const RfPageHeader *header = RfPageGetHeader(page);

	node->index = index;
	node->tree = tree;
	node->buffer = InvalidBuffer;
	node->block = block;
	node->level = header->level;
	node->layout = node->level == 0 ? &tree->leaf : &tree->inner;
	node->delta = NULL;

	if (unlikely(header->role != RF_ROLE_NODE + tree->id))
		rf_corrupt(index, block, "The page has role %d, but should be a node with role %d.",
				   header->role, RF_ROLE_NODE + tree->id);
	if (unlikely(node->level > RF_MAX_LEVEL || !layout_is_sound(node, page)))
		rf_corrupt(index, block, "The page's layout is not that of a node at level %d.",
				   node->level);
	rf_layout_view(node, page, header->nbundles);
}

void
rf_node_view_buffer(RfNode *node, RfIndex *index, RfTree *tree, Buffer buffer)
{
	Assert(rf_holds_lock(buffer));
	rf_node_view(node, index, tree, BufferGetPage(buffer), BufferGetBlockNumber(buffer));
	node->buffer = buffer;
}

void
rf_node_lock_root(RfNode *root, RfIndex *index, RfTree *tree, int mode)
{
	Buffer buffer = rf_pin_page(index, rf_tree_root(index, tree), RF_META_BLOCK);

	Assert(rf_holds_no_lock());
	LockBuffer(buffer, mode);
	rf_node_view_buffer(root, index, tree, buffer);
}

/* What a page says of itself. */
typedef struct Look
{
	int level;
	uint32 epoch;
} Look;

static inline Look
look_at(Buffer buffer, bool is_locked)
{
	const volatile RfPageHeader *header = RfPageGetHeader(BufferGetPage(buffer));

	if (!is_locked && rf_test_broken(RF_BREAK_UNLOCKED_LOOK))
		return (Look){0, 0};
	return (Look){header->level, header->epoch};
}

static inline bool
is_child(Look look, const RfNode *parent, RfPageId id)
{
	return look.level == parent->level - 1 && look.epoch == id.epoch;
}

/*
 * Replay zeroes a buffer before it restores a page's image, so on a standby only a look under the
 * lock is sure.  We must still not wait for that lock.  If replay holds the page and waits for us,
 * the page is whole by then, and shows a level that no child can have.
 */
static pg_noinline void
settle_mismatch(Buffer buffer, const RfNode *parent, RfPageId id)
{
	bool is_sure = !RecoveryInProgress();
	Look look = look_at(buffer, false);

	while (!is_sure && !is_child(look, parent, id) && look.level < parent->level)
	{
		is_sure = ConditionalLockBuffer(buffer);
		if (!is_sure)
			pg_usleep(100);
		look = look_at(buffer, is_sure);
		if (is_sure)
			LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
	}
	if (!is_child(look, parent, id))
		rf_corrupt(
			parent->index, id.block,
			"The page has level %d and epoch %u, but its downlink in block %u expects %d and %u.",
			look.level, look.epoch, parent->block, parent->level - 1, id.epoch);
}

void
rf_node_lock_child(RfNode *child, const RfNode *parent, RfPageId id, int mode)
{
	Buffer buffer = rf_pin_node(parent->index, id.block, parent->level - 1, parent->block);

	Assert(parent->level > 0 && rf_holds_lock(parent->buffer));

	/*
	 * A damaged downlink could lead to a page that we hold, or to an ancestor whose holder waits
	 * for us, and nothing ends such a wait.  So look before locking: while the parent is locked,
	 * nobody changes the level or epoch of a true child.
	 */
	if (unlikely(!is_child(look_at(buffer, false), parent, id)))
		settle_mismatch(buffer, parent, id);
	LockBuffer(buffer, mode);
	rf_node_view_buffer(child, parent->index, parent->tree, buffer);
}

int
rf_node_count(const RfNode *node)
{
	int count = 0;

	Assert(rf_node_is_steady(node));
	for (int bundle = 0; bundle < node->summary.nbundles; bundle++)
	{
		uint16 used = node->header->used[bundle];

		count += pg_number_of_ones[used & 0xFF] + pg_number_of_ones[used >> 8];
	}
	return count;
}

int
rf_node_slots(const RfNode *node, uint16 *slots)
{
	int count = 0;

	Assert(rf_node_is_steady(node));
	for (int bundle = 0; bundle < node->summary.nbundles; bundle++)
		for (uint32 lanes = node->header->used[bundle]; lanes != 0;)
			slots[count++] = (uint16) (bundle * RF_LANES + rf_next_bit(&lanes));

	if (count > node->layout->slots)
		rf_corrupt(node->index, node->block, "The node has %d entries, but room for %d.", count,
				   node->layout->slots);
	return count;
}

IndexTuple
rf_leaf_included(const RfNode *leaf, int slot)
{
	char *page = (char *) leaf->header;
	size_t end = leaf->keys - page;
	uint16 offset;

	Assert(rf_node_is_steady(leaf));
	if (!leaf->index->has_included)
		return NULL;

	memcpy(&offset, rf_node_payload(leaf, slot) + sizeof(ItemPointerData), sizeof(offset));
	if (offset >= ((PageHeader) page)->pd_upper && offset == MAXALIGN(offset) &&
		offset + sizeof(IndexTupleData) <= end)
	{
		IndexTuple included = (IndexTuple) (page + offset);
		size_t size = IndexTupleSize(included);

		if (size >= sizeof(IndexTupleData) && offset + size <= end)
			return included;
	}
	rf_corrupt(leaf->index, leaf->block, "An entry's INCLUDE columns lie outside their area.");
}

void
rf_leaf_rows_at(const RfNode *leaf, const uint16 *slots, int count, RfRow *rows)
{
	for (int i = 0; i < count; i++)
	{
		rf_node_key(leaf, slots[i], &rows[i].key);
		rows[i].tid = rf_leaf_tid(leaf, slots[i]);
		rows[i].is_dead = rf_leaf_is_dead(leaf, slots[i]);
		rows[i].included = rf_leaf_included(leaf, slots[i]);
	}
}

int
rf_leaf_rows(const RfNode *leaf, RfRow *rows, uint16 *slots)
{
	uint16 own_slots[RF_MAX_ENTRIES];
	int count;

	if (slots == NULL)
		slots = own_slots;
	count = rf_node_slots(leaf, slots);
	rf_leaf_rows_at(leaf, slots, count, rows);
	return count;
}

void
rf_inner_downlink(const RfNode *inner, int slot, RfDownlink *downlink)
{
	const char *payload = rf_node_payload(inner, slot);

	Assert(rf_node_is_steady(inner));
	rf_node_key(inner, slot, &downlink->box);
	downlink->child = rf_inner_child(inner, slot);
	downlink->load = rf_inner_load(inner, slot);
	memset(&downlink->route, 0, sizeof(RfRoute));
	if (inner->tree->policy.routing != RF_ROUTE_BY_BOX)
		memcpy(&downlink->route, payload + RF_ROUTE_OFFSET,
			   rf_layout_route_size(inner->tree->policy.routing));
}

int
rf_inner_downlinks(const RfNode *inner, RfDownlink *downlinks, uint16 *slots)
{
	uint16 own_slots[RF_MAX_ENTRIES];
	int count;

	if (slots == NULL)
		slots = own_slots;
	count = rf_node_slots(inner, slots);
	for (int i = 0; i < count; i++)
		rf_inner_downlink(inner, slots[i], &downlinks[i]);
	return count;
}

int
rf_inner_find(const RfNode *inner, BlockNumber block)
{
	Assert(rf_node_is_steady(inner));
	for (int bundle = 0; bundle < inner->summary.nbundles; bundle++)
	{
		for (uint32 lanes = inner->header->used[bundle]; lanes != 0;)
		{
			int slot = bundle * RF_LANES + rf_next_bit(&lanes);

			if (rf_inner_child(inner, slot).block == block)
				return slot;
		}
	}
	return -1;
}

int
rf_inner_slot_of(const RfNode *inner, BlockNumber block)
{
	int slot = rf_inner_find(inner, block);

	if (slot < 0)
		rf_corrupt(inner->index, inner->block, "The node has lost its downlink to block %u.",
				   block);
	return slot;
}

static size_t
included_bytes(const RfNode *leaf, const uint16 *slots, int count)
{
	size_t bytes = 0;

	for (int i = 0; leaf->index->has_included && i < count; i++)
		bytes += rf_included_size(rf_leaf_included(leaf, slots[i]));

	/* No split could be trusted to make room in such a leaf. */
	if (bytes >
		(size_t) (leaf->keys - (char *) leaf->header) - ((PageHeader) leaf->header)->pd_upper)
		rf_corrupt(leaf->index, leaf->block, "The entries' INCLUDE columns overlap.");
	return bytes;
}

static uint8
leaf_load(const RfNode *leaf, const uint16 *slots, int count)
{
	size_t bytes = included_bytes(leaf, slots, count);
	size_t by_count = (size_t) count * RF_LOAD_FULL / leaf->layout->capacity;
	size_t by_bytes = 0;

	if (bytes > 0)
	{
		bytes += (size_t) count * (leaf->layout->key_size + leaf->layout->payload_size);
		by_bytes = Min(bytes * RF_LOAD_FULL / BLCKSZ, RF_LOAD_FULL);
	}
	return (uint8) Max(by_count, by_bytes);
}

RfCurveValue
rf_node_curve_value(const RfNode *node, int slot)
{
	ItemPointerData tid;
	RfRect key;

	if (node->level > 0)
		return rf_inner_largest(node, slot);
	rf_node_key(node, slot, &key);
	key = rf_tree_place(node->tree, &key);
	key = rf_rect_scaled(&key, rf_tree_scales(node->index, node->tree));
	tid = rf_leaf_tid(node, slot);
	return rf_hilbert_value(&key, rf_tid_number(&tid));
}

static inline void
extend_by_lanes(RfRect *box, const char *keys, RfKeyKind kind, uint32 lanes)
{
	while (lanes != 0)
	{
		RfRect key;

		rf_bundle_key(keys, kind, rf_next_bit(&lanes), &key);
		rf_rect_extend(box, &key);
	}
}

RfRect
rf_bundle_box(const RfNode *node, int bundle)
{
	const char *keys = rf_node_bundle_keys(node, bundle);
	uint32 lanes = node->header->used[bundle];
	RfRect box = rf_rect_empty();

	/* Each kind gets a loop of its own. */
	if (node->layout->key_kind == RF_KEY_POINT)
		extend_by_lanes(&box, keys, RF_KEY_POINT, lanes);
	else if (node->layout->key_kind == RF_KEY_FLOAT_BOX)
		extend_by_lanes(&box, keys, RF_KEY_FLOAT_BOX, lanes);
	else
		extend_by_lanes(&box, keys, RF_KEY_BOX, lanes);
	return lanes != 0 ? rf_tree_place(node->tree, &box) : box;
}

void
rf_node_measure(const RfNode *node, RfDownlink *downlink)
{
	RfRect box = rf_rect_empty();

	Assert(rf_node_is_steady(node));
	for (int bundle = 0; bundle < node->summary.nbundles; bundle++)
	{
		RfRect part = rf_bundle_box(node, bundle);

		rf_rect_extend(&box, &part);
	}
	downlink->box = box;
	downlink->child = rf_node_id(node);
	downlink->load = node->level == 0 ? rf_leaf_load(node) : 0;
}

void
rf_node_describe(const RfNode *node, RfDownlink *downlink)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(node, slots);

	rf_node_measure(node, downlink);
	for (int i = 0; node->tree->policy.routing == RF_ROUTE_BY_HILBERT && i < count; i++)
	{
		RfCurveValue value = rf_node_curve_value(node, slots[i]);

		if (i == 0 || rf_curve_precedes(&downlink->route.largest, &value))
			downlink->route.largest = value;
	}
}

uint8
rf_leaf_load(const RfNode *leaf)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = leaf->index->has_included ? rf_node_slots(leaf, slots) : rf_node_count(leaf);

	return leaf_load(leaf, slots, Min(count, leaf->layout->slots));
}

bool
rf_leaf_fits(const RfTree *tree, int count, size_t included_bytes)
{
	return count <= tree->leaf.capacity &&
		   (ptrdiff_t) included_bytes <= rf_layout_room(&tree->leaf, rf_layout_bundles_for(count));
}

bool
rf_leaf_has_room(const RfNode *leaf, const RfRow *row)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count;

	if (row->included == NULL)
		return rf_node_count(leaf) < leaf->layout->capacity;
	count = rf_node_slots(leaf, slots);
	return rf_leaf_fits(leaf->tree, count + 1,
						included_bytes(leaf, slots, count) + rf_included_size(row->included));
}
