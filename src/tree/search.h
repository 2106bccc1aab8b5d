/*
 * search.h
 *	  The conditions of a scan, combined into one test of keys.
 */
#ifndef RF_SEARCH_H
#define RF_SEARCH_H

#include "storage/node.h"

typedef struct RfSearch
{
	uint32 trees; /* the RF_TREE_BIT of each tree that may hold a match */
	bool has_operators;
	RfRanges possible;
	RfRanges certain;
	RfRect window; /* a bounding box that does not meet this holds no match */
	RfRect region; /* an R+ cell that does not meet this reports no match */
	ScanKey scankeys;
	int nscankeys;
} RfSearch;

/* The scan keys must outlive the search.  With none, it matches every row. */
extern void rf_search_init(RfSearch *search, const RfIndex *index, ScanKey scankeys, int nscankeys);

/* Asks the operators about a key that is not lossy.  Hold no page lock. */
extern bool rf_search_passes(const RfSearch *search, const RfIndex *index, const RfRect *key);

/* The bundles of a node that may hold or lead to a match. */
static inline uint32
rf_search_bundles(const RfSearch *search, const RfNode *node)
{
	if (!node->tree->spatial || !search->has_operators)
		return (1U << node->summary.nbundles) - 1;
	return rf_kernel->bundles_meeting(&node->summary, &search->window);
}

/* The downlinks of a bundle whose boxes may hold a match. */
static inline uint32
rf_search_downlinks(const RfSearch *search, const RfNode *inner, int bundle)
{
	uint32 lanes = inner->header->used[bundle];

	if (!inner->tree->spatial || !search->has_operators)
		return lanes;
	return lanes & rf_kernel->boxes_meeting(rf_node_bundle_keys(inner, bundle), &search->window);
}

/* The rows of a bundle that may match, and in *doubtful those of them that the operators decide. */
static inline uint32
rf_search_rows(const RfSearch *search, const RfNode *leaf, int bundle, uint32 *doubtful)
{
	uint32 lanes = leaf->header->used[bundle];
	const char *keys = rf_node_bundle_keys(leaf, bundle);
	RfKeyKind kind = leaf->shape->key_kind;

	*doubtful = search->has_operators ? lanes : 0;
	if (!leaf->tree->spatial || !search->has_operators)
		return lanes;

	lanes &= rf_kernel->keys_within[kind](keys, &search->possible);
	*doubtful = lanes == 0 ? 0 : lanes & ~rf_kernel->keys_within[kind](keys, &search->certain);
	return lanes;
}

#endif /* RF_SEARCH_H */
