/*
 * packing.c
 *	  The table of packings, and all of them but kd.
 */
#include "postgres.h"

#include "policy/packing.h"

/* Kamel and Faloutsos, and the same along the Z-order: every node is a run of the curve. */
static RfDivision
divide_curve(const RfPackInput *input)
{
	return (RfDivision){.key = {RF_BY_CURVE, 0}, .parts_below = input->parts / 2};
}

static RfDivision
divide_by_tid(const RfPackInput *input)
{
	return (RfDivision){.key = {RF_BY_TID, 0}, .parts_below = input->parts / 2};
}

/*
 * Sort-tile-recursive, after Leutenegger, Lopez and Edgington: in the plane, P parts lie in sqrt(P)
 * vertical slices, each of which is cut by y.  With more axes each slice is sliced again.  The
 * state is the number of slices that the rows make, and the axis across them.
 */
static RfDivision
divide_str(const RfPackInput *input)
{
	int last_axis = rf_axes_in_use(input->rows.scales) - 1;
	int axis = input->state % RF_MAX_AXES;
	int slices = Min(input->state / RF_MAX_AXES, input->parts);
	int below;

	if (slices == 1)
		axis++;
	if (axis >= last_axis)
		return (RfDivision){{RF_BY_CENTRE, last_axis}, input->parts / 2, {last_axis, last_axis}};
	if (slices <= 1)
		slices = (int) ceil(pow(input->parts, 1.0 / (last_axis - axis + 1)));

	below = slices / 2;
	return (RfDivision){{RF_BY_CENTRE, axis},
						input->parts * below / slices,
						{below * RF_MAX_AXES + axis, (slices - below) * RF_MAX_AXES + axis}};
}

/* The middle of the stretch that the finite centres cover. */
static double
middle_of_space(const RfPackRows *rows, RfSortKey key)
{
	RfRect space = rf_rect_empty();

	for (int i = 0; i < rows->count; i++)
	{
		double centre = rf_pack_value(rows, rf_pack_row(rows, i), key);

		if (isfinite(centre))
		{
			space.lo[key.axis] = Min(centre, space.lo[key.axis]);
			space.hi[key.axis] = Max(centre, space.hi[key.axis]);
		}
	}
	return rf_rect_centre(&space, key.axis);
}

/*
 * A quadtree halves the space, not the rows, along each axis in turn.  The cut moves from the
 * middle to the nearest boundary between parts, so that nodes are full.  The state is the axis.
 */
static RfDivision
divide_quadtree(const RfPackInput *input)
{
	const RfPackRows *rows = &input->rows;
	RfSortKey key = {RF_BY_CENTRE, input->state};
	double middle = middle_of_space(rows, key);
	int next_axis = (key.axis + 1) % rf_axes_in_use(rows->scales);
	double below = 0;
	int parts;

	/* Rows on the line count half, or identical ones would be shed a part at a time. */
	for (int i = 0; i < rows->count; i++)
	{
		double centre = rf_pack_value(rows, rf_pack_row(rows, i), key);

		below += ((centre < middle) + (centre <= middle)) * 0.5;
	}
	parts = (int) rint(below * input->parts / rows->count);
	return (RfDivision){key, Min(Max(parts, 1), input->parts - 1), {next_axis, next_axis}};
}

/*
 * The pseudo-PR-tree of Arge, de Berg, Haverkort and Yi.  Each of its nodes sets aside a priority
 * part for each edge, of the rows that reach furthest that way, and halves the rest by the edge
 * whose turn it is.  The state counts these steps.  Priority parts are always leaves: above them,
 * whole subtrees set aside would only be thin slabs.
 */
static RfDivision
divide_priority(const RfPackInput *input)
{
	int naxes = rf_axes_in_use(input->rows.scales);
	int edges = 2 * naxes;
	int state = input->are_leaves ? input->state : input->state + edges;
	int depth = state / (edges + 1);
	int step = state % (edges + 1);
	int edge = step < edges ? step : depth % edges;
	RfDivision division = {
		.key = {edge < naxes ? RF_BY_LOWER_EDGE : RF_BY_UPPER_EDGE, edge % naxes},
		.parts_below = input->parts / 2,
		.states = {state + 1, state + 1},
	};

	if (step < edges)
		division.parts_below = edge < naxes ? 1 : input->parts - 1;
	return division;
}

static const RfPacking packings[] = {
	[RF_PACKING_KD] = {rf_divide_kd, NULL},
	[RF_PACKING_HILBERT] = {divide_curve, rf_hilbert_value},
	[RF_PACKING_STR] = {divide_str, NULL},
	[RF_PACKING_ZORDER] = {divide_curve, rf_zorder_value},
	[RF_PACKING_QUADTREE] = {divide_quadtree, NULL},
	[RF_PACKING_PRIORITY] = {divide_priority, NULL},
};

const RfPacking rf_packing_by_tid = {divide_by_tid, NULL};

const RfPacking *
rf_packing_for(RfPackingId id)
{
	Assert(id > 0 && id < lengthof(packings));
	return &packings[id];
}
