/*
 * advance.h
 *	  Notices rows that arrive in the order of an axis, and lets downlinks grow ahead of them.
 *
 * Each such row would otherwise enlarge a downlink on every level, in a WAL record of its own and
 * under an exclusive lock on the root.  A regroup or VACUUM makes the boxes tight again.
 */
#ifndef RF_ADVANCE_H
#define RF_ADVANCE_H

#include "geom/measure.h"
#include "storage/index.h"

/* So many rows in a row must each have come furthest. */
#define RF_STEADY_ADVANCE 16

/* The share of its extent by which a box grows ahead. */
#define RF_AHEAD 0.125

static inline void
rf_note_front(RfFront *front, double coordinate)
{
	if (unlikely(!(fabs(coordinate) < RF_UNBOUNDED)))
		return;
	front->streak = coordinate >= front->furthest ? Min(front->streak + 1, RF_STEADY_ADVANCE) : 0;
	front->furthest = Max(front->furthest, coordinate);
}

static inline void
rf_note_advance(RfIndex *index, const RfRect *key)
{
	RfIndex *kept = rf_cached_index(index);

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		rf_note_front(&kept->rising[axis], key->lo[axis]);
		rf_note_front(&kept->falling[axis], -key->hi[axis]);
	}
}

/*
 * Moves the sides of a box that have just grown, and on which rows advance, further within limit.
 */
static inline void
rf_grow_ahead(RfIndex *index, RfRect *box, const RfRect *before, const RfRect *limit)
{
	const RfIndex *kept = rf_cached_index(index);

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double lo = box->lo[axis];
		double hi = box->hi[axis];
		double ahead = (hi - lo) * RF_AHEAD;

		if (!(Max(fabs(lo), fabs(hi)) < RF_UNBOUNDED / 2))
			continue;
		if (hi > before->hi[axis] && kept->rising[axis].streak == RF_STEADY_ADVANCE)
			box->hi[axis] = Max(hi, Min(hi + ahead, limit->hi[axis]));
		if (lo < before->lo[axis] && kept->falling[axis].streak == RF_STEADY_ADVANCE)
			box->lo[axis] = Min(lo, Max(lo - ahead, limit->lo[axis]));
	}
}

#endif /* RF_ADVANCE_H */
