/*
 * match.h
 *	  A row that a scan has copied from a leaf.
 */
#ifndef RF_MATCH_H
#define RF_MATCH_H

#include "scan/lanes.h"
#include "tree/walk.h"

typedef struct RfMatch
{
	RfRow row;		  /* the key and INCLUDE columns only where they are needed */
	bool doubtful;	  /* the operators have yet to decide */
	bool all_visible; /* did the map vouch for it while the leaf was locked? */
} RfMatch;

/*
 * Copies the matching lanes of a bundle, but for the rows that the walk has met before.  Returns
 * the end of the copies.  A key is copied if it is wanted or may be in doubt.  INCLUDE columns, if
 * wanted, still lie in the leaf.
 */
static pg_attribute_always_inline RfMatch *
rf_copy_matches(RfWalk *walk, const RfLeafSearch *asked, int bundle, RfLanes lanes, bool wants_keys,
				bool wants_included, RfMatch *match)
{
	const char *keys = rf_node_bundle_keys(asked->leaf, bundle);
	const char *payloads = rf_node_payload(asked->leaf, bundle * RF_LANES);
	const size_t payload_size = asked->leaf->layout->payload_size;

	while (lanes.matching != 0)
	{
		int lane = rf_next_bit(&lanes.matching);

		memcpy(&match->row.tid, payloads + lane * payload_size, sizeof(ItemPointerData));
		match->row.tid.ip_posid &= ~RF_DEAD_MARK;
		if (!rf_walk_first_sight(walk, &match->row.tid))
			continue;
		if (wants_keys || lanes.doubtful != 0)
			rf_bundle_key(keys, asked->key_kind, lane, &match->row.key);
		match->row.included =
			wants_included ? rf_leaf_included(asked->leaf, bundle * RF_LANES + lane) : NULL;
		match->doubtful = (lanes.doubtful >> lane) & 1;
		match->all_visible = (lanes.all_visible >> lane) & 1;
		match++;
	}
	return match;
}

#endif /* RF_MATCH_H */
