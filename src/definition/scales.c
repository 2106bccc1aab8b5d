/*
 * scales.c
 *	  The spread of the data on each axis, and how much each axis weighs.
 *
 * An axis of twice the weight is divided twice as finely.  The axes of one column share a unit, and
 * distances are measured in it, so the narrower ones weigh less.  Among several columns, each
 * weighs what gives it its share of the slices, whatever its unit.
 */
#include "postgres.h"

#include "definition/scales.h"
#include "definition/slices.h"
#include "policy/rank.h"

/* This share of the coordinates at each end is left out, so that outliers do not count. */
#define TRIMMED 0.05

/* The coordinates are divided into so many equal parts, of which the widest may be mere gaps. */
#define PARTS 16
#define GAPS 4

/* By which gaps may raise a weight. */
#define MOST_CROWDING (1 / RF_GRAIN)

/* An axis that is narrow by the column's unit may still be what a window selects by. */
#define LEAST_WEIGHT 0.25
#define LEAST_ISOTROPIC_WEIGHT 1e-6

#define FEWEST_ROWS 32

/* So that no scaled coordinate of the bulk overflows. */
#define LEAST_SPREAD 1e-300

/* Puts the bounded coordinates of an axis in order, and returns their number. */
static int
rank_ends(const RfWideRect *keys, int count, int axis, RfRanked *ends)
{
	int nends = 0;

	for (int i = 0; i < count; i++)
	{
		if (fabs(keys[i].lo[axis]) < RF_UNBOUNDED)
			ends[nends++] = (RfRanked){keys[i].lo[axis], i};
		if (fabs(keys[i].hi[axis]) < RF_UNBOUNDED)
			ends[nends++] = (RfRanked){keys[i].hi[axis], i};
	}
	rf_rank(ends, nends);
	return nends;
}

/* Returns 0 if the keys do not spread at all.  Sets the least of most of them. */
static double
measure_axis(const RfWideRect *keys, int count, int axis, double *least)
{
	RfRanked *ends = palloc(sizeof(RfRanked) * 2 * count);
	int nends = rank_ends(keys, count, axis, ends);
	double spread = 0;

	/* Where one value has nearly all the rows, the others must tell. */
	*least = 0;
	for (int trimmed = (int) (nends * TRIMMED); nends > 0; trimmed /= 2)
	{
		*least = ends[trimmed].key;
		spread = ends[nends - 1 - trimmed].key - *least;
		if (spread > 0 || trimmed == 0)
			break;
	}
	pfree(ends);
	return spread;
}

static void
scale_column(RfScales *scales, const RfColumn *column, const RfWideRect *keys, int count)
{
	const RfKeyClass *keyclass = column->keyclass;
	int nleading = keyclass->leading_axes > 0 ? keyclass->leading_axes : column->naxes;
	double least[RF_MAX_AXES];
	double spreads[RF_MAX_AXES];
	double widest = 0;

	for (int i = 0; i < column->naxes; i++)
	{
		spreads[i] = measure_axis(keys, count, column->first_axis + i, &least[i]);
		if (i < nleading)
			widest = Max(widest, spreads[i]);
	}
	widest = widest > 0 ? Max(widest, LEAST_SPREAD) : 1;

	for (int i = 0; i < column->naxes; i++)
	{
		int axis = column->first_axis + i;
		double spread = spreads[i] > 0 ? Max(spreads[i], LEAST_SPREAD) : widest;
		double least_weight = i < keyclass->isotropic_axes ? LEAST_ISOTROPIC_WEIGHT : LEAST_WEIGHT;
		double weight = Min(Max(spread / widest, least_weight), 1.0);

		scales->origin[axis] = least[i] - 2 * spread;
		scales->spread[axis] = spread;
		scales->factor[axis] = weight / spread;
	}
}

/*
 * The spread without its gaps, or 0 if too few values differ.  A gap takes one cut however wide it
 * is, as between two cities, or before a date that stands for "never".
 */
static double
spread_without_gaps(const RfRanked *ends, int nends)
{
	RfRanked parts[PARTS];
	double sum = 0;

	if (nends < 2 * FEWEST_ROWS)
		return 0;
	for (int i = 0; i < PARTS; i++)
		parts[i] = (RfRanked){
			ends[(nends - 1) * (i + 1) / PARTS].key - ends[(nends - 1) * i / PARTS].key, i};
	rf_rank(parts, PARTS);
	for (int i = 0; i < PARTS - GAPS; i++)
		sum += parts[i].key;
	return parts[PARTS / 2].key > 0 ? sum * PARTS / (PARTS - GAPS) : 0;
}

/* By how much an axis must weigh more than its spread suggests. */
static double
crowding_of(const RfScales *scales, int axis, const RfRanked *ends, int nends)
{
	double spread = spread_without_gaps(ends, nends);

	return spread > 0 ? Min(Max(scales->spread[axis] / spread, 1.0), MOST_CROWDING) : 1;
}

/* By how often two keys are equal.  Those of one block may be so because the rows are sorted. */
static double
count_distinct(const RfRanked *ends, int nends, const BlockNumber *blocks)
{
	double pairs = 1;
	double equal_pairs = 1;

	for (int i = 0; i < nends; i += 2)
		for (int j = 0; j < i; j += 2)
			if (blocks[ends[i].index] != blocks[ends[j].index])
			{
				pairs++;
				equal_pairs += ends[i].key == ends[j].key;
			}
	return pairs / equal_pairs;
}

/* The factor for a column's weights at which they multiply to so many slices.  Below 1 is 1. */
static double
factor_for_slices(const RfScales *scales, const RfColumn *column, double slices)
{
	const double *spreads = scales->spread + column->first_axis;
	const double *factors = scales->factor + column->first_axis;
	double least = INFINITY;

	for (int lightest = 0; lightest < column->naxes; lightest++)
	{
		double product = 1;
		int count = 0;

		for (int i = 0; i < column->naxes; i++)
			if (spreads[i] * factors[i] >= spreads[lightest] * factors[lightest])
			{
				product *= spreads[i] * factors[i];
				count++;
			}
		least = Min(least, pow(slices / product, 1.0 / count));
	}
	return least;
}

/*
 * For a column with a second axis.  The coarse one serves every search, so it is offered all the
 * slices.  Where the keys crowd into a few of them, as strings with a common start do, the fine one
 * makes up the number.
 */
static void
weigh_coarse_and_fine(RfScales *scales, const RfColumn *column, double slices,
					  const RfWideRect *keys, const BlockNumber *blocks, int count)
{
	int fine = column->first_axis + column->keyclass->fine_axis;
	int coarse = column->first_axis + 1 - column->keyclass->fine_axis;
	RfRanked *ends = palloc(sizeof(RfRanked) * 2 * count);
	int nends = rank_ends(keys, count, coarse, ends);
	double weight = slices * crowding_of(scales, coarse, ends, nends);

	scales->factor[coarse] = Min(weight / scales->spread[coarse], DBL_MAX);
	for (int i = 0; i < nends; i++)
		ends[i].key = floor((ends[i].key - scales->origin[coarse]) * scales->factor[coarse]);
	weight = Max(slices / count_distinct(ends, nends, blocks), 1.0);
	scales->factor[fine] = Min(weight / scales->spread[fine], DBL_MAX);
	pfree(ends);
}

static void
weigh_columns(RfScales *scales, const RfKeyFormat *format, const RfWideRect *keys,
			  const BlockNumber *blocks, int count)
{
	RfRanked *ends = palloc(sizeof(RfRanked) * 2 * count);
	double crowding[RF_MAX_AXES];
	double distinct[RF_MAX_AXES];
	double slices[RF_MAX_AXES];

	for (int i = 0; i < format->ncolumns; i++)
	{
		const RfColumn *column = &format->columns[i];
		int axis = column->first_axis;
		int nends;

		for (int other = axis + 1; other < column->first_axis + column->naxes; other++)
			if (scales->spread[other] > scales->spread[axis])
				axis = other;
		nends = rank_ends(keys, count, axis, ends);
		crowding[i] = crowding_of(scales, axis, ends, nends);
		distinct[i] = column->keyclass->is_discrete ? count_distinct(ends, nends, blocks) : 0;
	}
	pfree(ends);

	rf_share_slices(format->ncolumns, distinct, slices);
	for (int i = 0; i < format->ncolumns; i++)
	{
		const RfColumn *column = &format->columns[i];
		double factor = crowding[i] * factor_for_slices(scales, column, slices[i]);

		if (rf_has_second_axis(column))
			weigh_coarse_and_fine(scales, column, slices[i], keys, blocks, count);
		else
			for (int axis = column->first_axis; axis < column->first_axis + column->naxes; axis++)
				scales->factor[axis] = Min(scales->factor[axis] * factor, DBL_MAX);
	}
}

RfScales
rf_scales_of_sample(const RfKeyFormat *format, const RfWideRect *keys, const BlockNumber *blocks,
					int count)
{
	RfScales scales = {.naxes = format->naxes, .is_set = count >= FEWEST_ROWS};

	for (int axis = 0; axis < RF_MAX_AXES; axis++)
		scales.spread[axis] = scales.factor[axis] = 1;
	for (int i = 0; i < format->ncolumns; i++)
		scale_column(&scales, &format->columns[i], keys, count);
	if (rf_has_several_columns(format) || format->has_second_axes)
		weigh_columns(&scales, format, keys, blocks, count);
	return scales;
}

bool
rf_scales_are_sound(const RfScales *scales, const RfKeyFormat *format)
{
	bool are_sound = scales->naxes == format->naxes && scales->is_set <= 1;

	for (int axis = 0; axis < RF_MAX_AXES; axis++)
		are_sound &= isfinite(scales->origin[axis]) && isfinite(scales->spread[axis]) &&
					 isfinite(scales->factor[axis]) && scales->spread[axis] > 0 &&
					 scales->factor[axis] > 0;
	return are_sound;
}
