/*
 * geometry_nd.c
 *	  The operator class for PostGIS geometry in x, y, Z and M.
 *
 * The key is the box of floats that the N-D operators compare.  They pass over an axis that either
 * side lacks, so there a key is infinite both ways.
 */
#include "postgres.h"

#include "opclass/key_limits.h"
#include "postgis/opclass/geometry.h"
#include "postgis/opclass/nd_distance.h"
#include "postgis/predicate/token.h"
#include "postgis/value/serialized.h"
#include "postgis/value/traits.h"

PG_FUNCTION_INFO_V1(rfamily_geometry_nd_keyclass);
PG_FUNCTION_INFO_V1(rfamily_may_be_near_in_space);

/* Traits, beside the types. */
#define HAS_AXIS(axis) (0x10000U << (axis))
#define INFINITE_ON(axis) (0x100000U << (axis))

/*
 * Files often have NaN or -1e39 for "no measure".  Such a row keeps its place in the tree, with a
 * key that is infinite in M, and the operator decides on it.
 */
#define ODD_MEASURE 0x1000000U

static uint32
traits_of_axes(bool has_z, bool has_m)
{
	return HAS_AXIS(0) | HAS_AXIS(1) | (has_z ? HAS_AXIS(RF_Z_AXIS) : INFINITE_ON(RF_Z_AXIS)) |
		   (has_m ? HAS_AXIS(RF_M_AXIS) : INFINITE_ON(RF_M_AXIS));
}

static int
count_axes(bool has_z, bool has_m)
{
	if (has_m)
		return RF_M_AXIS + 1;
	return has_z ? RF_Z_AXIS + 1 : RF_Z_AXIS;
}

static int
nd_axes_of(Datum value)
{
	RfNdBox box;

	return rf_nd_box(value, &box) ? count_axes(box.has_z, box.has_m) : 0;
}

static int
nd_declared_axes(const RfColumn *column)
{
	bool has_z;
	bool has_m;

	return rf_declared_dimensions(column, &has_z, &has_m) ? count_axes(has_z, has_m) : 0;
}

/* No type rules out an odd measure, so the index's own record is always needed. */
static RfTraits
nd_declared_traits(const RfColumn *column)
{
	return RF_UNKNOWN_TRAITS;
}

static RfKeyState
nd_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	RfNdBox box;
	bool is_empty = !rf_nd_box(value, &box);

	if (unlikely(is_empty || !rf_nd_is_regular(&box)))
	{
		for (int axis = 0; axis < column->naxes; axis++)
		{
			lo[axis] = INFINITY;
			hi[axis] = -INFINITY;
		}
		return is_empty ? RF_KEY_EMPTY : RF_KEY_IRREGULAR;
	}

	for (int axis = 0; axis < column->naxes; axis++)
	{
		bool is_bounded = axis < RF_Z_AXIS || rf_nd_is_bounded(&box, axis);

		lo[axis] = is_bounded ? rf_float_at_or_below(box.lo[axis]) : -INFINITY;
		hi[axis] = is_bounded ? rf_float_at_or_above(box.hi[axis]) : INFINITY;
	}
	box.traits.types |= traits_of_axes(box.has_z, box.has_m);
	if (box.has_m && !rf_nd_is_bounded(&box, RF_M_AXIS))
		box.traits.types |= ODD_MEASURE | INFINITE_ON(RF_M_AXIS);
	rf_traits_add(traits, box.traits);
	return RF_KEY_REGULAR;
}

static void
contains_between(RfCondition *condition, int axis, double lo, double hi)
{
	rf_at_most(condition, RF_LO, axis, lo, lo);
	rf_at_least(condition, RF_HI, axis, hi, hi);
}

/* A key that is infinite passes too, and limits cannot say "or".  So then any that meets it may. */
static void
lies_between(RfCondition *condition, int axis, double lo, double hi, bool may_be_infinite)
{
	rf_meets_between(condition, axis, lo, hi);
	rf_at_least(condition, RF_LO, axis, may_be_infinite ? -INFINITY : lo, lo);
	rf_at_most(condition, RF_HI, axis, may_be_infinite ? INFINITY : hi, hi);
}

static void
compare_on_axis(RfCondition *condition, StrategyNumber strategy, uint32 rows, int axis, double lo,
				double hi)
{
	if (strategy == RTOverlapStrategyNumber)
		rf_meets_between(condition, axis, lo, hi);
	if (strategy == RTContainsStrategyNumber || strategy == RTSameStrategyNumber)
		contains_between(condition, axis, lo, hi);
	if (strategy == RTContainedByStrategyNumber || strategy == RTSameStrategyNumber)
		lies_between(condition, axis, lo, hi, (rows & INFINITE_ON(axis)) != 0);
	if (axis == RF_M_AXIS && (rows & ODD_MEASURE))
		rf_at_least(condition, RF_LO, axis, -INFINITY, -FLT_MAX);
}

static void
box_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	uint32 rows = column->traits.types;
	RfNdBox box;

	if (!rf_nd_box(scankey->sk_argument, &box))
	{
		rf_pass_no_regular_key(condition);
		condition->inside_out_may_pass = false;
		return;
	}
	for (int axis = 0; axis < RF_ND_AXES; axis++)
	{
		bool has_nan = isunordered(box.lo[axis], box.hi[axis]);
		double hi = rf_float_at_or_above(box.hi[axis]);

		if (!(rows & HAS_AXIS(axis)) || (!has_nan && hi == FLT_MAX))
			continue;
		if (has_nan || axis >= column->naxes)
			rf_leave_to_operator(condition);
		else
			compare_on_axis(condition, scankey->sk_strategy, rows, axis,
							rf_float_at_or_below(box.lo[axis]), hi);
	}
}

static void
nd_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	const RfPrepared *prepared;

	/* Every irregular geometry has an inside-out key, and PostGIS decides on it. */
	condition->inside_out_may_pass = true;
	switch (scankey->sk_strategy)
	{
		case RTOverlapStrategyNumber:
		case RTSameStrategyNumber:
		case RTContainsStrategyNumber:
		case RTContainedByStrategyNumber:
			box_condition(column, scankey, condition);
			break;
		case RF_MAY_RELATE_STRATEGY:
			prepared = rf_prepared_of_token(scankey->sk_argument);
			rf_nd_reach(condition, column->naxes, prepared->argument.value, prepared->distance);

			/* Spares PostGIS the rows that are out of reach in a Z that the keys lack. */
			if (column->naxes <= RF_Z_AXIS && (column->traits.types & HAS_AXIS(column->naxes)))
				rf_leave_to_operator(condition);
			break;
		default:
			rf_unknown_strategy(column->index, scankey);
	}
}

/* The operator &&&? passes what the boxes allow. */
Datum
rfamily_may_be_near_in_space(PG_FUNCTION_ARGS)
{
	const RfPrepared *prepared = rf_prepared_of_token(PG_GETARG_DATUM(1));
	RfColumn column = {.naxes = RF_M_AXIS};
	RfTraits ignored = {0};
	RfCondition condition;
	RfWideRect key;
	RfKeyState state = nd_extract(&column, PG_GETARG_DATUM(0), key.lo, key.hi, &ignored);

	rf_condition_init(&condition, column.naxes);
	rf_nd_reach(&condition, column.naxes, prepared->argument.value, prepared->distance);
	if (state == RF_KEY_REGULAR)
		PG_RETURN_BOOL(rf_key_within(key.lo, key.hi, condition.possible, column.naxes));
	PG_RETURN_BOOL(state == RF_KEY_IRREGULAR || condition.empty_may_pass);
}

const RfKeyClass rf_geometry_nd_class = {
	.kind = RF_KEY_FLOAT_BOX,
	.naxes = RF_ND_AXES,
	.leading_axes = 2,
	.isotropic_axes = 3,
	.axes_of = nd_axes_of,
	.declared_axes = nd_declared_axes,
	.extract = nd_extract,
	.condition = nd_condition,
	.ordering = rf_nd_ordering,
	.least_distance = rf_nd_least_distance,
	.declared_traits = nd_declared_traits,
};

Datum
rfamily_geometry_nd_keyclass(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(&rf_geometry_nd_class);
}
