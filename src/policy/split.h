/*
 * split.h
 *	  The split policies (see RfSplitFn), and the steps that they share.
 */
#ifndef RF_SPLIT_H
#define RF_SPLIT_H

#include "geom/measure.h"
#include "policy/policy.h"

extern int rf_split_linear(const RfSplitInput *input, uint8 *groups);
extern int rf_split_quadratic(const RfSplitInput *input, uint8 *groups);
extern int rf_split_rstar(const RfSplitInput *input, uint8 *groups);
extern int rf_split_angtan(const RfSplitInput *input, uint8 *groups);
extern int rf_split_optimal(const RfSplitInput *input, uint8 *groups);
extern int rf_split_kmeans(const RfSplitInput *input, uint8 *groups);

/* The papers' m, as a percentage of M. */
#define RF_MIN_FILL 40

/* For the splits whose papers set no minimum, and which would leave nodes almost empty. */
#define RF_LOPSIDED_FILL 30

/* The fewest of count entries, one more than a node holds, that a group may have. */
static inline int
rf_min_group(int count, int percent)
{
	return Min(Max((count - 1) * percent / 100, 2), count / 2);
}

/* An outlier is further off than this many times the extent of the bulk: half a double's digits. */
#define RF_OUTLIER_REACH 0x1p24

/* The finite region around the bulk of some rectangles, beyond which one is an outlier. */
extern RfRect rf_near_world(const RfRect *rects, int count);

/*
 * Runs a split on rectangles that are safe to measure: regular, and confined to the near world, so
 * that none rounds the differences between the others away.
 *
 * A few outliers get a group to themselves instead.  Their box covers all that lies between them
 * and the rest of their group, and would both attract inserts from there and be read by searches.
 */
extern int rf_split_measurably(const RfSplitInput *input, uint8 *groups, RfSplitFn split);

/* These take measurable rectangles. */
extern RfRect rf_bounding_box(const RfRect *rects, int count);
extern RfRect rf_group_box(const RfRect *rects, int count, const uint8 *groups, int group);

/* Moves the nmoves members of one group that lie furthest towards another, which has members. */
extern void rf_move_nearest(const RfRect *rects, int count, uint8 *groups, int from, int to,
							int nmoves);

#endif /* RF_SPLIT_H */
