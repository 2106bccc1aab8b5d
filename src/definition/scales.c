/*
 * scales.c
 *	  The spread of the data on each axis, and how much each axis weighs.
 *
 * An axis of twice the weight is divided twice as finely.  Columns weigh the same, whatever their
 * units.  The axes of one column share a unit, and distances are measured in it, so the narrower
 * ones weigh less.
 */
#include "postgres.h"

#include "definition/scales.h"
#include "policy/rank.h"

/* This share of the coordinates at each end is left out, so that outliers do not count. */
#define TRIMMED 0.05

/* A search for one value gains from every cut, and one for a range only from the first few. */
#define DISCRETE_WEIGHT 8.0

/* An axis that is narrow by the column's unit may still be what a window selects by. */
#define LEAST_WEIGHT 0.25
#define LEAST_ISOTROPIC_WEIGHT 1e-6

#define FEWEST_ROWS 32

/* So that no scaled coordinate of the bulk overflows. */
#define LEAST_SPREAD 1e-300

/* Returns 0 if the keys do not spread at all.  Sets the least of most of them. */
static double
measure_axis(const RfWideRect *keys, int count, int axis, double *least)
{
	RfRanked *ends = palloc(sizeof(RfRanked) * 2 * count);
	double spread = 0;
	int nends = 0;

	for (int i = 0; i < count; i++)
	{
		if (fabs(keys[i].lo[axis]) < RF_UNBOUNDED)
			ends[nends++] = (RfRanked){keys[i].lo[axis], i};
		if (fabs(keys[i].hi[axis]) < RF_UNBOUNDED)
			ends[nends++] = (RfRanked){keys[i].hi[axis], i};
	}
	rf_rank(ends, nends);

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
		scales->factor[axis] = (keyclass->is_discrete ? DISCRETE_WEIGHT : weight) / spread;
	}
}

RfScales
rf_scales_of_sample(const RfKeyFormat *format, const RfWideRect *keys, int count)
{
	RfScales scales = {.naxes = format->naxes, .is_set = count >= FEWEST_ROWS};

	for (int axis = 0; axis < RF_MAX_AXES; axis++)
		scales.spread[axis] = scales.factor[axis] = 1;
	for (int i = 0; i < format->ncolumns; i++)
		scale_column(&scales, &format->columns[i], keys, count);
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
