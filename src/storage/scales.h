/*
 * scales.h
 *	  Keeps an index's scales up with its data.
 *
 * They are measured anew from a few leaves whenever the index has grown by a quarter.  Backends may
 * disagree on them for a while, which does no harm.  A Hilbert tree's stored values depend on its
 * scales, so those are set only once, before its root first rises.
 */
#ifndef RF_STORAGE_SCALES_H
#define RF_STORAGE_SCALES_H

#include "storage/index.h"

/* Does nothing unless they are due, or forced and not final.  Hold no page lock. */
extern void rf_measure_scales(RfIndex *index, bool forced);

static inline bool
rf_scales_are_final(const RfIndex *index, const RfScales *scales)
{
	return scales->is_set &&
		   (index->building || index->trees[RF_TREE_MAIN].policy.routing == RF_ROUTE_BY_HILBERT);
}

static inline bool
rf_scales_are_due(const RfIndex *index, const RfScales *scales)
{
	return !rf_scales_are_final(index, scales) &&
		   index->known_blocks > (uint64) scales->blocks + scales->blocks / 4;
}

/* Call this before a leaf's overflow is treated.  Hold no page lock. */
static inline void
rf_update_scales(RfIndex *index)
{
	if (!index->format.is_planar && unlikely(rf_scales_are_due(index, &index->settings.scales)))
		rf_measure_scales(index, false);
}

/* For the policies; NULL if they take the tree's rectangles as they are.  May lock the metapage. */
static inline const RfScales *
rf_tree_scales(RfIndex *index, const RfTree *tree)
{
	if (!tree->is_scaled)
		return NULL;
	if (unlikely(!index->settings.scales.is_set) && !index->building)
		rf_reread_scales(index);
	return &index->settings.scales;
}

#endif /* RF_STORAGE_SCALES_H */
