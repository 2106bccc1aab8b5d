/*
 * check_branch.c
 *	  The rules within a node, and between a node and its children.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "audit/check_branch.h"
#include "policy/rplus_cell.h"
#include "storage/included.h"

/* A node's entries, whatever its level. */
typedef struct Entries
{
	const RfNode *node;
	int count;
	uint16 slots[RF_MAX_ENTRIES];
	RfRect places[RF_MAX_ENTRIES]; /* of the rows, or the downlinks' boxes */
} Entries;

/* What all Hilbert values in a subtree must exceed. */
typedef struct Floor
{
	const RfCurveValue *value; /* NULL if there is none */
	const RfBranch *set_by;
} Floor;

#define broken(node, ...) rf_corrupt((node)->index, (node)->block, __VA_ARGS__)

static void
read_entries(Entries *entries, const RfNode *node)
{
	entries->node = node;
	entries->count = rf_node_slots(node, entries->slots);
	for (int i = 0; i < entries->count; i++)
	{
		RfRect key;

		rf_node_key(node, entries->slots[i], &key);
		entries->places[i] = node->level == 0 ? rf_tree_place(node->tree, &key) : key;
	}
}

static void
check_key(const RfNode *leaf, int slot)
{
	RfRect zeros = rf_rect_filled(0, 0);
	RfRect key;
	bool belongs;

	rf_node_key(leaf, slot, &key);
	if (leaf->tree->spatial)
		belongs = rf_rect_is_regular(&key);
	else if (leaf->tree->id == RF_TREE_NAN)
		belongs = rf_rect_has_nan(&key);
	else if (leaf->tree->id == RF_TREE_INSIDE_OUT)
		belongs = !rf_rect_is_regular(&key) && !rf_rect_has_nan(&key);
	else
		belongs = rf_rect_equal(&key, &zeros);
	if (!belongs)
		broken(leaf, "The key in slot %d is not of the kind that its tree holds.", slot);
}

static int
compare_tids(const void *a, const void *b)
{
	return ItemPointerCompare((ItemPointer) a, (ItemPointer) b);
}

/* A checksum cannot tell that the columns are another row's. */
static void
check_included(const Entries *entries)
{
	const RfNode *leaf = entries->node;
	bool taken[BLCKSZ / MAXIMUM_ALIGNOF] = {false};

	for (int i = 0; i < entries->count; i++)
	{
		IndexTuple included = rf_leaf_included(leaf, entries->slots[i]);
		size_t place = ((char *) included - (char *) leaf->header) / MAXIMUM_ALIGNOF;

		rf_included_verify(leaf->index, included, leaf->block);
		if (taken[place])
			broken(leaf, "Two entries share their INCLUDE columns.");
		taken[place] = true;
	}
}

static void
check_rows(const Entries *entries)
{
	const RfNode *leaf = entries->node;
	ItemPointerData tids[RF_MAX_ENTRIES];

	for (int i = 0; i < entries->count; i++)
	{
		int slot = entries->slots[i];

		check_key(leaf, slot);
		tids[i] = rf_leaf_tid(leaf, slot);
		rf_check_tid(leaf->index, &tids[i], leaf->block);
	}
	if (leaf->index->has_included)
		check_included(entries);
	qsort(tids, entries->count, sizeof(ItemPointerData), compare_tids);
	for (int i = 1; i < entries->count; i++)
		if (ItemPointerEquals(&tids[i - 1], &tids[i]))
			broken(leaf, "The leaf has two entries for row (%u,%u).",
				   ItemPointerGetBlockNumber(&tids[i]), ItemPointerGetOffsetNumber(&tids[i]));
}

static void
check_boxes(const Entries *entries)
{
	RfRect empty = rf_rect_empty();

	for (int i = 0; i < entries->count; i++)
		if (!rf_rect_is_regular(&entries->places[i]) && !rf_rect_equal(&entries->places[i], &empty))
			broken(entries->node, "The box in slot %d has a NaN or is inside out.",
				   entries->slots[i]);
}

static bool
summary_covers(const RfSummary *summary, int bundle, const RfRect *place)
{
	bool covers = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		float lo = summary->bounds[axis * summary->nbundles + bundle];
		float hi = summary->bounds[(RF_DIMS + axis) * summary->nbundles + bundle];

		covers &= lo <= rf_summary_offset(place->lo[axis], summary->origin[axis]) &&
				  hi >= rf_summary_offset(place->hi[axis], summary->origin[axis]);
	}
	return covers;
}

static void
check_summary(const Entries *entries)
{
	const RfNode *node = entries->node;

	for (int axis = 0; axis < RF_DIMS; axis++)
		if (!isfinite(node->summary.origin[axis]))
			broken(node, "The origin of the page's summary is not finite.");
	for (int i = 0; i < entries->count; i++)
		if (!summary_covers(&node->summary, entries->slots[i] / RF_LANES, &entries->places[i]))
			broken(node, "The page's summary does not cover the entry in slot %d.",
				   entries->slots[i]);
}

static void
check_node(const Entries *entries)
{
	if (entries->node->level == 0)
		check_rows(entries);
	else
		check_boxes(entries);
	check_summary(entries);
}

static void
check_covering(const Entries *child, const RfNode *parent, const RfRect *box)
{
	for (int i = 0; i < child->count; i++)
		if (!rf_rect_covers(box, &child->places[i]))
			broken(child->node, "The entry in slot %d lies outside its downlink's box in block %u.",
				   child->slots[i], parent->block);
}

/* An R+ node's rows meet its cell, and its children's cells tile it. */
static void
check_cell(const Entries *entries, const RfRect *cell)
{
	const RfNode *node = entries->node;
	RfRect *cells;

	if (node->level == 0)
	{
		for (int i = 0; i < entries->count; i++)
			if (!rf_cell_meets(cell, &entries->places[i]))
				broken(node, "The key in slot %d does not meet the leaf's cell.",
					   entries->slots[i]);
		return;
	}
	cells = palloc(sizeof(RfRect) * entries->count);
	for (int i = 0; i < entries->count; i++)
		cells[i] = rf_inner_cell(node, entries->slots[i]);
	if (entries->count == 0 || !rf_cells_tile(cells, entries->count, cell))
		broken(node, "The cells of the node's downlinks do not tile its own cell.");
}

/* The largest Hilbert value of the sibling before a downlink, or of one before an ancestor. */
static Floor
find_floor(const RfBranch *branch, const RfDownlink *downlink)
{
	Floor floor = {0};

	for (; branch != NULL && floor.value == NULL; branch = branch->above)
	{
		floor.set_by = branch;
		for (int i = 0; i < branch->count; i++)
		{
			const RfCurveValue *largest = &branch->downlinks[i].route.largest;

			if (rf_curve_precedes(largest, &downlink->route.largest) &&
				(floor.value == NULL || rf_curve_precedes(floor.value, largest)))
				floor.value = largest;
		}
		downlink = branch->entered_by;
	}
	return floor;
}

/* VACUUM may have lowered a floor that an ancestor set, and inserts may have followed. */
static bool
floor_still_holds(const Floor *floor, const RfBranch *branch)
{
	const RfNode *ancestor = &floor->set_by->node;
	Page then = (Page) ancestor->header;
	PGAlignedBlock now;

	if (floor->set_by == branch)
		return true;
	rf_copy_page(ancestor->index, ancestor->block, &now);
	return memcmp(now.data, then, BLCKSZ) == 0;
}

static void
check_curve(const Entries *child, const RfBranch *branch, const RfDownlink *downlink)
{
	Floor floor = find_floor(branch, downlink);

	for (int i = 0; i < child->count; i++)
	{
		RfCurveValue value = rf_node_curve_value(child->node, child->slots[i]);

		if (rf_curve_precedes(&downlink->route.largest, &value))
			broken(
				child->node,
				"The Hilbert value in slot %d exceeds the largest that its downlink in block %u allows.",
				child->slots[i], branch->node.block);
		if (floor.value != NULL && !rf_curve_precedes(floor.value, &value) &&
			floor_still_holds(&floor, branch))
			broken(child->node,
				   "The Hilbert value in slot %d belongs under an earlier downlink of block %u.",
				   child->slots[i], floor.set_by->node.block);
	}
}

void
rf_check_branch(const RfBranch *branch)
{
	RfRouting routing = branch->node.tree->policy.routing;
	Entries *entries = palloc(sizeof(Entries));

	Assert(rf_holds_no_lock());
	Assert(rf_node_is_copy(&branch->node));
	if (branch->above == NULL)
	{
		RfRect plane = rf_rect_everything();

		read_entries(entries, &branch->node);
		check_node(entries);
		if (routing == RF_ROUTE_BY_CELL)
			check_cell(entries, &plane);
	}
	for (int i = 0; i < branch->count; i++)
	{
		const RfDownlink *downlink = &branch->downlinks[i];

		CHECK_FOR_INTERRUPTS();
		if (!rf_branch_has_child(branch, i))
			continue;
		read_entries(entries, &branch->children[i]);
		check_node(entries);
		check_covering(entries, &branch->node, &downlink->box);
		if (routing == RF_ROUTE_BY_CELL)
			check_cell(entries, &downlink->route.cell);
		else if (routing == RF_ROUTE_BY_HILBERT)
			check_curve(entries, branch, downlink);
	}
}
