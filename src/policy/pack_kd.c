/*
 * pack_kd.c
 *	  The default packing: halve the longer side, and keep large boxes apart.
 *
 * Cuts by centre give nodes that are nearly square and hardly overlap, as long as the keys are
 * small beside them.  But one large box stretches its whole node.  Where that would cost searches
 * more than a second layer of nodes over the same ground, the largest boxes get parts of their own.
 */
#include "postgres.h"

#include "policy/packing.h"

/* The sides are measured on a sample of this many rows, less the outermost at each end. */
#define SIDE_SAMPLE 64

/* Sizes are weighed at the top of a node, and again after this many cuts: density varies. */
#define CUTS_BETWEEN_WEIGHINGS 3

/* Sizes are counted in classes, four to an octave, from the side of the whole downward. */
#define CLASS_SHIFT 21
#define NCLASSES 64

/* The model is rough, so a second layer must promise to save this share of the reads. */
#define LEAST_SAVING 0.2

/* In a scaled index, an edge or the centre of a key with an unbounded side is no place either. */
static inline double
reach_of(const RfPackRows *rows)
{
	return rows->scales != NULL ? RF_UNBOUNDED / 4 : INFINITY;
}

static inline double
spread_by(const RfPackRows *rows, RfSortKey key)
{
	int n = Min(rows->count, SIDE_SAMPLE);
	double least[2] = {INFINITY, INFINITY};
	double most[2] = {-INFINITY, -INFINITY};
	int rank = n > SIDE_SAMPLE / 4;

	for (int i = 0; i < n; i++)
	{
		const RfWord *row = rf_pack_row(rows, rf_pack_pick(rows->count, n, i));
		double centre = rf_pack_value(rows, row, key);
		double not_least = Max(centre, least[0]);
		double not_most = Min(centre, most[0]);

		if (!(fabs(centre) < reach_of(rows)))
			continue;
		least[1] = Min(not_least, least[1]);
		least[0] = Min(centre, least[0]);
		most[1] = Max(not_most, most[1]);
		most[0] = Max(centre, most[0]);
	}
	return most[rank] > least[rank] ? most[rank] - least[rank] : 0.0;
}

double
rf_side_length(const RfPackRows *rows, int axis)
{
	return spread_by(rows, (RfSortKey){RF_BY_CENTRE, axis});
}

static inline uint32
float_bits(float value)
{
	uint32 bits;

	memcpy(&bits, &value, sizeof(bits));
	return bits;
}

/* The size of a class's boxes, where the whole has size 1. */
static inline double
class_size(int size_class)
{
	uint32 bits = float_bits(1.0F) - ((uint32) size_class << CLASS_SHIFT);
	float size;

	memcpy(&size, &bits, sizeof(size));
	return size;
}

static void
count_classes(const RfPackRows *rows, double whole_size, int *counts)
{
	double scale = 1 / whole_size;

	for (int i = 0; i < rows->count; i++)
	{
		double size = rf_pack_value(rows, rf_pack_row(rows, i), (RfSortKey){RF_BY_SIZE, 0}) * scale;
		uint32 bits = float_bits((float) fabs(Min(size, 1.0)));
		uint32 size_class = (float_bits(1.0F) - bits) >> CLASS_SHIFT;

		counts[Min(size_class, NCLASSES - 1)]++;
	}
}

static inline double
volume(double side, int naxes)
{
	double product = side;

	while (--naxes > 0)
		product *= side;
	return product;
}

/*
 * How many nodes a probe reads in a layer of so many parts, which lacks the skipped largest boxes.
 * Each part is a square of the grid, stretched by one of the largest boxes that remain.  A box
 * that is smaller than the square seldom reaches far out of it.
 */
static double
layer_reads(const int *counts, int skipped, int parts, int naxes)
{
	double side = 1 / (naxes == 2 ? sqrt(parts) : pow(parts, 1.0 / naxes));
	double reads = 0;

	for (int size_class = 0; size_class < NCLASSES && parts > 0; size_class++)
	{
		int stretched = Min(Max(counts[size_class] - skipped, 0), parts);
		double size = class_size(size_class);
		double stretched_side = Min(side + size * size / (size + side), 1.0);

		reads += stretched * volume(stretched_side, naxes);
		skipped = Max(skipped - counts[size_class], 0);
		parts -= stretched;
	}
	return reads + parts * volume(side, naxes);
}

/* The number of parts that the largest boxes should have to themselves, which may be none. */
static int
parts_for_large_boxes(const RfPackInput *input, double whole_size)
{
	int naxes = rf_axes_in_use(input->rows.scales);
	int counts[NCLASSES] = {0};
	double least_reads;
	int best = 0;

	count_classes(&input->rows, whole_size, counts);
	least_reads = layer_reads(counts, 0, input->parts, naxes) * (1 - LEAST_SAVING);

	/* Two layers cost two reads at the least. */
	for (int large = 1; large <= input->parts * 2 / 3 && least_reads > 2; large += (large + 1) / 2)
	{
		int rows = (int) ((int64) input->rows.count * large / input->parts);
		double reads = layer_reads(counts, 0, large, naxes) +
					   layer_reads(counts, rows, input->parts - large, naxes);

		if (reads < least_reads)
		{
			least_reads = reads;
			best = large;
		}
	}
	return best;
}

/* How many of n rows, picked from all parts, lie beyond every bound on one side of an axis. */
static int
count_beyond(const RfPackRows *rows, int n, int axis, double side)
{
	int count = 0;

	for (int i = 0; i < n; i++)
	{
		const RfWord *row = rf_pack_row(rows, rf_pack_pick(rows->count, n, i));

		count += side * rf_pack_value(rows, row, (RfSortKey){RF_BY_CENTRE, axis}) >= reach_of(rows);
	}
	return count;
}

/*
 * NULLs, empty values and half-open ranges have no place along their axis, so cuts among them would
 * be wasted.  Where they fill some parts, gives those to them alone.
 */
static bool
part_with_unbounded(const RfPackInput *input, RfDivision *division)
{
	const RfPackRows *rows = &input->rows;
	int nsampled = Min(rows->count, SIDE_SAMPLE / 2);

	for (int axis = 0; axis < rows->scales->naxes; axis++)
		for (int side = -1; side <= 1; side += 2)
		{
			int seen = count_beyond(rows, nsampled, axis, side);
			int parts = 0;

			if (seen > 0 && seen < nsampled)
				parts = (int) rint((double) count_beyond(rows, rows->count, axis, side) *
								   input->parts / rows->count);
			if (parts > 0 && parts < input->parts)
			{
				*division = (RfDivision){
					{RF_BY_CENTRE, axis}, side < 0 ? parts : input->parts - parts, {0, 0}};
				return true;
			}
		}
	return false;
}

/* The scaled spread along an axis, and the key that has it: an edge, if the rows are half open. */
static double
measure_side(const RfPackRows *rows, int axis, RfSortKey *key)
{
	double side;

	*key = (RfSortKey){RF_BY_CENTRE, axis};
	side = spread_by(rows, *key);
	while (side == 0 && rows->scales != NULL && rows->upper > 0 && key->measure < RF_BY_UPPER_EDGE)
	{
		key->measure++;
		side = spread_by(rows, *key);
	}
	return side * rf_axis_factor(rows->scales, axis);
}

/* The state is the number of cuts until sizes are weighed. */
RfDivision
rf_divide_kd(const RfPackInput *input)
{
	int countdown = input->state > 0 ? input->state - 1 : CUTS_BETWEEN_WEIGHINGS - 1;
	RfDivision halves = {{RF_BY_CENTRE, 0}, input->parts / 2, {countdown, countdown}};
	double longest = 0;
	double whole_size = 0;
	int large = 0;

	if (input->rows.scales != NULL && part_with_unbounded(input, &halves))
		return halves;
	for (int axis = 0; axis < rf_axes_in_use(input->rows.scales); axis++)
	{
		RfSortKey key;
		double side = measure_side(&input->rows, axis, &key);

		whole_size += side;
		if (side > longest)
		{
			longest = side;
			halves.key = key;
		}
	}
	if (input->straight || input->rows.upper == 0)
		return halves;

	/* No line can do anything for boxes around one centre. */
	if (whole_size == 0)
		halves.key.measure = RF_BY_SIZE;
	else if (input->state == 0 && input->parts > 2)
		large = parts_for_large_boxes(input, whole_size);
	return large > 0 ? (RfDivision){{RF_BY_SIZE, 0}, input->parts - large, {0, 0}} : halves;
}
