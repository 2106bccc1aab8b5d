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

/*
 * A copy that is safe to measure: all rectangles are regular and finite.  Outliers are drawn in
 * until, though still far off, they no longer round the differences between the others away.
 */
extern RfRect *rf_measurable_copy(const RfRect *rects, int count);

/* These take measurable rectangles. */
extern RfRect rf_bounding_box(const RfRect *rects, int count);
extern RfRect rf_group_box(const RfRect *rects, int count, const uint8 *groups, int group);

/* Moves the nmoves members of one group that lie furthest towards another, which has members. */
extern void rf_move_nearest(const RfRect *rects, int count, uint8 *groups, int from, int to,
							int nmoves);

#endif /* RF_SPLIT_H */
