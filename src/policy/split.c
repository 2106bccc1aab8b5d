/*
 * split.c
 *	  The steps that split policies share.
 */
#include "postgres.h"

#include "policy/rank.h"
#include "policy/split.h"

/* This many rectangles tell where the bulk of a node lies. */
#define BULK_SAMPLE 16

/* Outliers come in to this many times the bulk's extent, which leaves half a double's digits. */
#define OUTLIER_REACH 0x1p24

/* On each axis, the quartiles of a sample of the finite coordinates. */
static RfRect
bulk_of(const RfRect *rects, int count)
{
	int nsampled = Min(count, BULK_SAMPLE);
	RfRect bulk = rf_rect_filled(0.0, 0.0);

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		RfRanked sample[2 * BULK_SAMPLE];
		int nfinite = 0;

		for (int i = 0; i < nsampled; i++)
		{
			const RfRect *rect = &rects[i * count / nsampled];

			if (fabs(rect->lo[axis]) < RF_FAR)
				sample[nfinite++] = (RfRanked){rect->lo[axis], i};
			if (fabs(rect->hi[axis]) < RF_FAR)
				sample[nfinite++] = (RfRanked){rect->hi[axis], i};
		}
		if (nfinite == 0)
			continue;
		rf_rank(sample, nfinite);
		bulk.lo[axis] = sample[nfinite / 4].key;
		bulk.hi[axis] = sample[nfinite - 1 - nfinite / 4].key;
	}
	return bulk;
}

RfRect *
rf_measurable_copy(const RfRect *rects, int count)
{
	RfRect *copy = palloc(count * sizeof(RfRect));
	RfRect bulk = bulk_of(rects, count);
	double margin = rf_rect_size(&bulk).margin;
	double reach = margin > 0.0 ? margin * OUTLIER_REACH : 2 * RF_FAR;
	RfRect world;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		world.lo[axis] = Max(bulk.lo[axis] - reach, -RF_FAR);
		world.hi[axis] = Min(bulk.hi[axis] + reach, RF_FAR);
	}
	for (int i = 0; i < count; i++)
	{
		/* An empty box fits any group, so it may as well stand in the middle. */
		const RfRect *rect = rf_rect_is_regular(&rects[i]) ? &rects[i] : &bulk;

		for (int axis = 0; axis < RF_DIMS; axis++)
		{
			copy[i].lo[axis] = rf_clamp(rect->lo[axis], world.lo[axis], world.hi[axis]);
			copy[i].hi[axis] = rf_clamp(rect->hi[axis], world.lo[axis], world.hi[axis]);
		}
	}
	return copy;
}

RfRect
rf_bounding_box(const RfRect *rects, int count)
{
	RfRect box = rf_rect_filled(RF_FAR, -RF_FAR);

	for (int i = 0; i < count; i++)
		rf_rect_extend(&box, &rects[i]);
	return box;
}

RfRect
rf_group_box(const RfRect *rects, int count, const uint8 *groups, int group)
{
	RfRect box = rf_rect_filled(RF_FAR, -RF_FAR);

	for (int i = 0; i < count; i++)
		if (groups[i] == group)
			rf_rect_extend(&box, &rects[i]);
	return box;
}

void
rf_move_nearest(const RfRect *rects, int count, uint8 *groups, int from, int to, int nmoves)
{
	RfRect source = rf_group_box(rects, count, groups, from);
	RfRect target = rf_group_box(rects, count, groups, to);
	RfRanked *members = palloc(count * sizeof(RfRanked));
	int nmembers = 0;
	int axis = 0;
	double away[RF_DIMS];

	/* A cut along an axis, unlike a slanting one, leaves boxes that do not overlap. */
	for (int other = 0; other < RF_DIMS; other++)
	{
		away[other] = rf_rect_centre(&source, other) - rf_rect_centre(&target, other);
		if (fabs(away[other]) > fabs(away[axis]))
			axis = other;
	}
	for (int i = 0; i < count; i++)
		if (groups[i] == from)
			members[nmembers++] =
				(RfRanked){rf_rect_centre(&rects[i], axis) * (away[axis] < 0.0 ? -1.0 : 1.0), i};
	rf_rank(members, nmembers);
	for (int i = 0; i < Min(nmoves, nmembers); i++)
		groups[members[i].index] = (uint8) to;
}
