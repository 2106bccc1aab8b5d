/*
 * lanes.h
 *	  The step from a locked leaf to the entries that match, a bundle at a time.
 *
 * Every kind of scan and the planner's estimate take this step, so that they agree on what a match
 * is.  It is inlined into each, and what a caller does not ask for costs it nothing.
 */
#ifndef RF_LANES_H
#define RF_LANES_H

#include "policy/rplus_cell.h"
#include "scan/visibility.h"
#include "tree/search.h"

/* What is asked of one leaf. */
typedef struct RfLeafSearch
{
	const RfSearch *search;
	const RfNode *leaf;
	RfKeyKind key_kind;	 /* the leaf's, which a hot caller gives as a constant */
	bool skips_dead;	 /* are marked entries left out? */
	const RfRect *cell;	 /* if not NULL, rows that another R+ cell reports are left out */
	RfMapReader *map;	 /* if NULL, no row counts as all-visible */
	uint32 sure_bundles; /* those whose keys are already known to pass, and to be this cell's */
} RfLeafSearch;

/* Each mask has a bit for each lane of a bundle.  The last two lie within the first. */
typedef struct RfLanes
{
	uint32 matching;
	uint32 doubtful;	/* a filter or the operators have yet to decide */
	uint32 all_visible; /* the map vouches for the row */
} RfLanes;

static pg_attribute_always_inline RfLanes
rf_lanes_by_key(const RfLeafSearch *asked, int bundle)
{
	const RfSearch *search = asked->search;
	const RfTree *tree = asked->leaf->tree;
	const char *keys = rf_node_bundle_keys(asked->leaf, bundle);
	RfLanes lanes = {.matching = asked->leaf->header->used[bundle]};

	if (search->has_limits && tree->spatial)
	{
		lanes.matching &= rf_kernel->keys_within[asked->key_kind](keys, &search->possible);
		if (lanes.matching != 0)
			lanes.doubtful = ~rf_kernel->keys_within[asked->key_kind](keys, &search->certain);
	}
	else if (search->has_limits && !(search->certain_trees & RF_TREE_BIT(tree->id)))
		lanes.doubtful = lanes.matching;

	for (uint32 left = asked->cell != NULL ? lanes.matching : 0; left != 0;)
	{
		int lane = rf_next_bit(&left);
		RfRect key;

		rf_bundle_key(keys, asked->key_kind, lane, &key);
		if (!rf_cell_reports(asked->cell, &key, &search->region))
			lanes.matching &= ~(1U << lane);
	}
	return lanes;
}

/* The bundle is one of those that rf_search_bundles gave. */
static pg_attribute_always_inline RfLanes
rf_matching_lanes(const RfLeafSearch *asked, int bundle)
{
	const RfNode *leaf = asked->leaf;
	RfLanes lanes = {.matching = leaf->header->used[bundle]};

	Assert(leaf->level == 0 && rf_holds_lock(leaf->buffer));
	Assert(asked->key_kind == leaf->layout->key_kind && bundle < leaf->summary.nbundles);
	if (!((asked->sure_bundles >> bundle) & 1))
		lanes = rf_lanes_by_key(asked, bundle);
	if (asked->map != NULL && lanes.matching != 0)
		lanes.all_visible =
			rf_map_select_visible(asked->map, rf_node_payload(leaf, bundle * RF_LANES),
								  leaf->layout->payload_size, lanes.matching);

	/* A page with a dead row's entry is not all-visible, so only the other marks need a look. */
	for (uint32 left = asked->skips_dead ? lanes.matching & ~lanes.all_visible : 0; left != 0;)
	{
		int lane = rf_next_bit(&left);

		if (unlikely(rf_leaf_is_dead(leaf, bundle * RF_LANES + lane)))
			lanes.matching &= ~(1U << lane);
	}
	lanes.doubtful &= lanes.matching;
	return lanes;
}

#endif /* RF_LANES_H */
