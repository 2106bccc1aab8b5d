/*
 * split.c
 *	  The steps that split policies share.
 */
#include "postgres.h"

#include "policy/rank.h"
#include "policy/split.h"

/* This many rectangles tell where the bulk of a node lies. */
#define BULK_SAMPLE 16

/* If more of a node than this is far off, the split policy deals with it as with any data. */
#define MAX_OUTLIER_PERCENT 20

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

RfRect
rf_near_world(const RfRect *rects, int count)
{
	RfRect world = bulk_of(rects, count);
	double margin = rf_rect_size(&world).margin;
	double reach = margin > 0.0 ? margin * RF_OUTLIER_REACH : 2 * RF_FAR;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		world.lo[axis] -= reach;
		world.hi[axis] += reach;
	}
	return rf_rect_finite(&world);
}

/* Makes group 1 of the outliers, and of the entry nearest to a lone one. */
static void
split_off_outliers(const RfSplitInput *input, int noutliers, uint8 *groups)
{
	RfRect box = rf_group_box(input->rects, input->count, groups, 1);
	RfSize least = {INFINITY, INFINITY};
	int nearest = 0;

	if (noutliers > 1)
		return;
	for (int i = 0; i < input->count; i++)
	{
		RfSize enlargement = rf_rect_enlargement(&box, &input->rects[i]);

		if (groups[i] == 0 && rf_size_less(enlargement, least))
		{
			least = enlargement;
			nearest = i;
		}
	}
	groups[nearest] = 1;
}

int
rf_split_measurably(const RfSplitInput *input, uint8 *groups, RfSplitFn split)
{
	RfRect world = rf_near_world(input->rects, input->count);
	RfRect *rects = palloc(input->count * sizeof(RfRect));
	RfSplitInput measurable = *input;
	int first_regular = 0;
	int noutliers = 0;

	/* An empty box fits any group, so it may as well stand where another does. */
	while (first_regular < input->count && !rf_rect_is_regular(&input->rects[first_regular]))
		first_regular++;
	for (int i = 0; i < input->count; i++)
	{
		const RfRect *rect = &input->rects[i];

		if (!rf_rect_is_regular(rect))
			rect = first_regular < input->count ? &input->rects[first_regular] : &world;
		rects[i] = rf_rect_confined(rect, &world);
		groups[i] = !rf_rect_covers(&world, rect);
		noutliers += groups[i];
	}
	measurable.rects = rects;
	if (noutliers == 0 || noutliers * 100 > input->count * MAX_OUTLIER_PERCENT)
		return split(&measurable, groups);
	split_off_outliers(&measurable, noutliers, groups);
	return 2;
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
