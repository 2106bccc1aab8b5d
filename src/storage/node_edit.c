/*
 * node_edit.c
 *	  Changes the entries of a node, and keeps its summary covering them.
 */
#include "postgres.h"

#include "storage/included.h"
#include "storage/node.h"
#include "storage/summary.h"

static pg_attribute_always_inline void
put(RfNode *node, const void *target, const void *bytes, size_t length)
{
	size_t offset = (const char *) target - (const char *) node->header;
	uint64 before = 0;
	uint64 after = 0;

	Assert(node->delta != NULL || rf_node_is_copy(node));
	if (node->delta == NULL)
		memcpy((char *) node->header + offset, bytes, length);
	else if (length > sizeof(uint64))
		rf_delta_put(node->delta, offset, bytes, length);
	else
	{
		memcpy(&before, target, length);
		memcpy(&after, bytes, length);
		rf_delta_put_word(node->delta, offset, before, after);
	}
}

static inline void
put_key(RfNode *node, int slot, const RfRect *key)
{
	const char *keys = rf_node_bundle_keys(node, slot / RF_LANES);
	RfKeyKind kind = node->layout->key_kind;

	for (int array = 0; array < (kind == RF_KEY_POINT ? RF_DIMS : 2 * RF_DIMS); array++)
	{
		double wide = array < RF_DIMS ? key->lo[array] : key->hi[array - RF_DIMS];
		float narrow = (float) wide;
		size_t position = array * RF_LANES + slot % RF_LANES;

		if (kind == RF_KEY_FLOAT_BOX)
			put(node, keys + position * sizeof(float), &narrow, sizeof(float));
		else
			put(node, keys + position * sizeof(double), &wide, sizeof(double));
	}
}

static inline void
put_used(RfNode *node, int bundle, uint32 lanes)
{
	uint16 used = (uint16) lanes;

	put(node, &node->header->used[bundle], &used, sizeof(used));
}

/* Writes only the sides that move, unless the bundle is to start afresh. */
static void
cover_in_summary(RfNode *node, int bundle, const RfBounds *bounds, bool afresh)
{
	RfBounds old = rf_get_bounds(node, bundle);

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		if (afresh || bounds->lo[axis] < old.lo[axis])
			put(node, rf_bound_at(node, axis, bundle), &bounds->lo[axis], sizeof(float));
		if (afresh || bounds->hi[axis] > old.hi[axis])
			put(node, rf_bound_at(node, RF_DIMS + axis, bundle), &bounds->hi[axis], sizeof(float));
	}
}

static void
summarise_bundle(RfNode *node, int bundle)
{
	RfRect box = rf_bundle_box(node, bundle);
	RfBounds bounds = rf_bounds_of(&box, node->summary.origin);

	Assert(rf_node_is_copy(node));
	cover_in_summary(node, bundle, &bounds, true);
}

/* A place for the summary's origin.  Of a half-open key that is the edge which it has. */
static inline double
finite_centre(const RfRect *rect, int axis)
{
	bool has_lo = fabs(rect->lo[axis]) < RF_UNBOUNDED;
	bool has_hi = fabs(rect->hi[axis]) < RF_UNBOUNDED;

	if (likely(has_lo && has_hi))
		return rf_rect_centre(rect, axis);
	return has_lo ? rect->lo[axis] : has_hi ? rect->hi[axis] : 0.0;
}

/*
 * Finds a slot for a key that lies at place, and makes the summary cover it.  If picky, gives up
 * rather than settle for a bundle that is second best.
 */
static int
claim_slot(RfNode *node, const RfRect *place, bool picky)
{
	double origin[RF_DIMS];
	bool is_first = node->header->used[0] == 0 && rf_node_count(node) == 0;
	bool is_best;
	RfBounds bounds;
	uint32 used;
	int bundle;
	int lane;

	for (int axis = 0; axis < RF_DIMS; axis++)
		origin[axis] = is_first ? finite_centre(place, axis) : node->summary.origin[axis];
	bounds = rf_bounds_of(place, origin);
	bundle = rf_choose_bundle(node, &bounds, &is_best);
	if (bundle < 0 || (picky && !is_best))
		return -1;

	/* A split empties some bundles and leaves others full.  Each empty one starts a new cluster. */
	for (int i = 0; !is_best && i < node->summary.nbundles; i++)
		if (node->header->used[i] == 0)
			bundle = i;

	if (is_first)
		put(node, node->summary.origin, origin, sizeof(origin));
	used = node->header->used[bundle];
	lane = pg_rightmost_one_pos32(~used);
	put_used(node, bundle, used | 1U << lane);
	cover_in_summary(node, bundle, &bounds, used == 0);
	return bundle * RF_LANES + lane;
}

static inline void
put_row(RfNode *leaf, int slot, const RfRow *row)
{
	const char *payload = rf_node_payload(leaf, slot);
	ItemPointerData tid = row->tid;

	if (row->is_dead)
		tid.ip_posid |= RF_DEAD_MARK;
	put_key(leaf, slot, &row->key);
	put(leaf, payload, &tid, sizeof(tid));
	if (row->included != NULL)
	{
		PageHeader page = (PageHeader) leaf->header;
		uint16 offset = (uint16) (page->pd_upper - rf_included_size(row->included));

		put(leaf, (char *) page + offset, row->included, IndexTupleSize(row->included));
		put(leaf, payload + sizeof(ItemPointerData), &offset, sizeof(offset));
		put(leaf, &page->pd_upper, &offset, sizeof(offset));
	}
}

static void
put_downlink(RfNode *inner, int slot, const RfDownlink *downlink)
{
	char payload[RF_ROUTE_OFFSET + sizeof(RfRoute)];

	memcpy(payload, &downlink->child, sizeof(RfPageId));
	payload[RF_LOAD_OFFSET] = (char) downlink->load;
	memcpy(payload + RF_ROUTE_OFFSET, &downlink->route, sizeof(RfRoute));
	put_key(inner, slot, &downlink->box);
	put(inner, rf_node_payload(inner, slot), payload, inner->layout->payload_size);
}

/* Empties a node and lays it out anew. */
static void
clear_node(RfNode *node, int nbundles)
{
	Page page = (Page) node->header;

	Assert(rf_node_is_copy(node));

	/* Where the layout stays, so may the bytes of unused lanes, which keeps them out of the WAL. */
	if (node->level == 0 && node->index->has_included)
		memset(node->header->used, 0, BLCKSZ - offsetof(RfPageHeader, used));
	else
		memset(node->header->used, 0, sizeof(uint16) * nbundles);
	node->header->nbundles = (uint8) nbundles;
	node->header->revision++;
	rf_layout_view(node, page, nbundles);
	((PageHeader) page)->pd_lower = (LocationIndex) rf_layout_payloads_end(node->layout, nbundles);
	((PageHeader) page)->pd_upper = (LocationIndex) (node->keys - page);
}

void
rf_node_init(RfNode *node, RfIndex *index, RfTree *tree, Page page, RfPageId id, int level)
{
	*node = (RfNode){
		.index = index,
		.tree = tree,
		.layout = level == 0 ? &tree->leaf : &tree->inner,
		.buffer = InvalidBuffer,
		.block = id.block,
		.header = RfPageGetHeader(page),
		.level = level,
	};
	rf_page_init(page, RF_ROLE_NODE + (int) tree->id, id.epoch, RF_BODY_OFFSET);
	node->header->level = (uint8) level;
	clear_node(node, node->layout->max_bundles);
	for (int bundle = 0; bundle < node->summary.nbundles; bundle++)
		summarise_bundle(node, bundle);
}

static void
restore_identity(RfNode *node, const RfPageHeader *before)
{
	node->header->epoch = before->epoch;
	node->header->revision = before->revision + 1;
	node->header->side_trees = before->side_trees;
}

void
rf_node_reset(RfNode *node, int level)
{
	RfPageHeader before = *node->header;

	Assert(rf_node_is_copy(node));
	rf_node_init(node, node->index, node->tree, (Page) node->header, rf_node_id(node), level);
	restore_identity(node, &before);
}

void
rf_node_take_over(RfNode *node, const RfNode *source)
{
	RfPageHeader before = *node->header;

	Assert(rf_node_is_copy(node));
	Assert(rf_holds_exclusive_lock(source->buffer));
	memcpy(node->header, source->header, BLCKSZ);
	restore_identity(node, &before);
	rf_node_view(node, node->index, node->tree, (Page) node->header, node->block);
}

void
rf_node_draft(RfNode *draft, const RfNode *node, RfRecord *record)
{
	Page page = rf_record_draft(record, node->buffer);

	rf_node_view(draft, node->index, node->tree, page, node->block);
}

void
rf_node_patch(RfNode *patch, const RfNode *node, RfRecord *record)
{
	*patch = *node;
	patch->delta = rf_record_delta(record, node->buffer);
}

static inline const RfRect *
rect_at(const void *entries, size_t stride, int i)
{
	return (const RfRect *) ((const char *) entries + i * stride);
}

static pg_noinline void
arrange_scaled(const RfNode *node, const void *entries, size_t stride, int count, int nbundles,
			   uint16 *order)
{
	RfRect scaled[RF_MAX_ENTRIES];

	for (int i = 0; i < count; i++)
		scaled[i] = rf_rect_scaled(rect_at(entries, stride, i), &node->index->settings.scales);
	rf_arrange_bundles(scaled, sizeof(RfRect), count, nbundles, order);
}

/* A median of three, so that one outlier does not cost the others their precision. */
static void
set_origin(RfNode *node, const RfRect *first, const RfRect *second, const RfRect *third)
{
	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double a = finite_centre(first, axis);
		double b = finite_centre(second, axis);
		double c = finite_centre(third, axis);

		node->summary.origin[axis] = node->tree->spatial ? Max(Min(a, b), Min(Max(a, b), c)) : 0.0;
	}
}

/*
 * Lays a node out for entries that start with a rectangle, and says which slot each gets.  Every
 * bundle in use keeps the same room, so that inserts can join their neighbours.
 */
static void
deal_slots(RfNode *node, int nbundles, const void *entries, size_t stride, int count, uint16 *slots)
{
	int nused = Min(nbundles, rf_layout_bundles_for(2 * count));
	uint16 order[RF_MAX_ENTRIES];

	clear_node(node, nbundles);
	if (count == 0)
		return;
	if (node->tree->is_scaled)
		arrange_scaled(node, entries, stride, count, nused, order);
	else if (node->tree->spatial)
		rf_arrange_bundles(entries, stride, count, nused, order);
	else
		for (int i = 0; i < count; i++)
			order[i] = (uint16) i;

	set_origin(node, rect_at(entries, stride, order[count / 4]),
			   rect_at(entries, stride, order[count / 2]),
			   rect_at(entries, stride, order[count * 3 / 4]));
	for (int bundle = 0; bundle < nused; bundle++)
	{
		int start = rf_bundle_start(count, nused, bundle);
		int size = rf_bundle_start(count, nused, bundle + 1) - start;

		node->header->used[bundle] = (uint16) ((1U << size) - 1);
		for (int lane = 0; lane < size; lane++)
			slots[order[start + lane]] = (uint16) (bundle * RF_LANES + lane);
	}
}

/* As many bundles as would fill the page, if later rows are as large as these. */
static int
bundles_for_rows(const RfNode *leaf, const RfRow *rows, int count)
{
	int fewest = rf_layout_bundles_for(count);
	int nbundles = leaf->layout->max_bundles;
	size_t bytes = 0;

	for (int i = 0; leaf->index->has_included && i < count; i++)
		bytes += rf_included_size(rows[i].included);
	if (!rf_leaf_fits(leaf->tree, count, bytes))
		rf_corrupt(leaf->index, leaf->block, "The leaf's %d rows do not fit one page.", count);

	while (bytes > 0 && nbundles > fewest &&
		   rf_layout_room(leaf->layout, nbundles) <
			   (ptrdiff_t) Max(bytes, bytes * (nbundles - 1) * RF_LANES / count))
		nbundles--;
	return nbundles;
}

void
rf_leaf_fill(RfNode *leaf, const RfRow *rows, int count)
{
	uint16 slots[RF_MAX_ENTRIES];

	deal_slots(leaf, bundles_for_rows(leaf, rows, count), rows, sizeof(RfRow), count, slots);
	for (int i = 0; i < count; i++)
		put_row(leaf, slots[i], &rows[i]);
	for (int bundle = 0; bundle < leaf->summary.nbundles; bundle++)
		summarise_bundle(leaf, bundle);
}

static void
put_rows_from(RfNode *leaf, int first, const RfRow *rows, int count)
{
	for (int slot = first; slot < first + count; slot++)
	{
		leaf->header->used[slot / RF_LANES] |= (uint16) (1U << slot % RF_LANES);
		put_row(leaf, slot, &rows[slot - first]);
	}
}

void
rf_leaf_pack(RfNode *leaf, const RfRow *rows, int count)
{
	Assert(count > 0);
	clear_node(leaf, bundles_for_rows(leaf, rows, count));
	set_origin(leaf, &rows[count / 4].key, &rows[count / 2].key, &rows[count * 3 / 4].key);
	put_rows_from(leaf, 0, rows, count);
	for (int bundle = 0; bundle < leaf->summary.nbundles; bundle++)
		summarise_bundle(leaf, bundle);
}

bool
rf_leaf_append(RfNode *leaf, const RfRow *rows, int count)
{
	PageHeader page = (PageHeader) leaf->header;
	size_t bytes = 0;
	int first = 0;

	Assert(rf_node_is_copy(leaf));
	for (int bundle = 0; bundle < leaf->summary.nbundles; bundle++)
		if (leaf->header->used[bundle] != 0)
			first = bundle * RF_LANES + pg_leftmost_one_pos32(leaf->header->used[bundle]) + 1;
	for (int i = 0; i < count; i++)
		bytes += rf_included_size(rows[i].included);
	if (first + count > leaf->summary.nbundles * RF_LANES ||
		page->pd_lower + bytes > page->pd_upper)
		return false;

	put_rows_from(leaf, first, rows, count);
	for (int bundle = first / RF_LANES; bundle * RF_LANES < first + count; bundle++)
		summarise_bundle(leaf, bundle);
	return true;
}

void
rf_inner_fill(RfNode *inner, const RfDownlink *downlinks, int count)
{
	uint16 slots[RF_MAX_ENTRIES];

	if (count > inner->layout->slots)
		rf_corrupt(inner->index, inner->block, "The node's %d downlinks do not fit one page.",
				   count);
	deal_slots(inner, inner->layout->max_bundles, downlinks, sizeof(RfDownlink), count, slots);
	for (int i = 0; i < count; i++)
		put_downlink(inner, slots[i], &downlinks[i]);
	for (int bundle = 0; bundle < inner->summary.nbundles; bundle++)
		summarise_bundle(inner, bundle);
}

bool
rf_leaf_takes_in_place(const RfNode *leaf, const RfRow *row)
{
	PageHeader page = (PageHeader) leaf->header;

	if (page->pd_lower + rf_included_size(row->included) > page->pd_upper)
		return false;
	for (int bundle = 0; bundle < leaf->summary.nbundles; bundle++)
		if (leaf->header->used[bundle] != PG_UINT16_MAX)
			return true;
	return false;
}

static inline int
coordinate_size(const RfNode *node)
{
	return node->layout->key_kind == RF_KEY_FLOAT_BOX ? sizeof(float) : sizeof(double);
}

void
rf_leaf_add(RfNode *leaf, const RfRow *row)
{
	RfRect place = rf_tree_place(leaf->tree, &row->key);
	int slot;

	Assert(rf_leaf_takes_in_place(leaf, row));
	slot = claim_slot(leaf, &place, false);

	/* A patch compares with what the lane holds, which is on a cache line for each coordinate. */
	for (int at = slot % RF_LANES * coordinate_size(leaf); at < RF_LANES * leaf->layout->key_size;
		 at += RF_LANES * coordinate_size(leaf))
		rf_prefetch(rf_node_bundle_keys(leaf, slot / RF_LANES) + at);
	rf_prefetch(rf_node_payload(leaf, slot));
	put_row(leaf, slot, row);
}

void
rf_leaf_mark_dead(RfNode *leaf, int slot)
{
	OffsetNumber marked = rf_leaf_tid(leaf, slot).ip_posid | RF_DEAD_MARK;

	put(leaf, rf_node_payload(leaf, slot) + offsetof(ItemPointerData, ip_posid), &marked,
		sizeof(marked));
}

void
rf_inner_add(RfNode *inner, const RfDownlink *downlink)
{
	/* Every search passes here, and additions are rare: keep the bundles in good shape. */
	int slot = claim_slot(inner, &downlink->box, true);
	RfDownlink *all;
	int count;

	Assert(rf_node_is_copy(inner));
	inner->header->revision++;
	if (slot >= 0)
	{
		put_downlink(inner, slot, downlink);
		return;
	}
	all = palloc(sizeof(RfDownlink) * (RF_MAX_ENTRIES + 1));
	count = rf_inner_downlinks(inner, all, NULL);
	all[count] = *downlink;
	rf_inner_fill(inner, all, count + 1);
	pfree(all);
}

void
rf_inner_replace(RfNode *inner, int slot, const RfDownlink *downlink)
{
	put_downlink(inner, slot, downlink);
	summarise_bundle(inner, slot / RF_LANES);
	inner->header->revision++;
}

void
rf_inner_enlarge(RfNode *inner, int slot, const RfDownlink *downlink)
{
	RfBounds bounds = rf_bounds_of(&downlink->box, inner->summary.origin);

	put_key(inner, slot, &downlink->box);
	if (inner->tree->policy.routing == RF_ROUTE_BY_HILBERT)
		put(inner, rf_node_payload(inner, slot) + RF_ROUTE_OFFSET, &downlink->route.largest,
			sizeof(RfCurveValue));
	cover_in_summary(inner, slot / RF_LANES, &bounds, false);
}

void
rf_inner_set_load(RfNode *inner, int slot, uint8 load)
{
	put(inner, rf_node_payload(inner, slot) + RF_LOAD_OFFSET, &load, sizeof(load));
}

void
rf_node_remove(RfNode *node, const uint16 *slots, int count)
{
	uint32 bundles = 0;

	Assert(rf_node_is_copy(node));
	for (int i = 0; i < count; i++)
	{
		node->header->used[slots[i] / RF_LANES] &= (uint16) ~(1U << slots[i] % RF_LANES);
		bundles |= 1U << slots[i] / RF_LANES;
	}
	while (bundles != 0)
		summarise_bundle(node, rf_next_bit(&bundles));
	node->header->revision++;
}
