/*
 * bundle.h
 *	  Sorts the entries of one node into bundles of near neighbours.
 */
#ifndef RF_BUNDLE_H
#define RF_BUNDLE_H

#include "geom/kernel.h"

#define RF_MAX_ENTRIES (RF_MAX_BUNDLES * RF_LANES)

/* Where a bundle starts among count entries that are spread evenly over nbundles. */
static inline int
rf_bundle_start(int count, int nbundles, int bundle)
{
	return count * bundle / nbundles;
}

/*
 * Fills order with a permutation of the count rectangles, which lie stride bytes apart, such that
 * each bundle is a run of it.
 */
extern void rf_arrange_bundles(const RfRect *rects, size_t stride, int count, int nbundles,
							   uint16 *order);

#endif /* RF_BUNDLE_H */
