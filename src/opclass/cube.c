/*
 * cube.c
 *	  The operator class for contrib's cube.  The key is the value on the index's axes.
 *
 * A key does not say how many dimensions its cube has, nor which corner comes first.  It gives the
 * value back only while the traits say that all rows are alike in that.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"

#include "opclass/cube_conditions.h"
#include "opclass/cube_ordering.h"
#include "opclass/cube_value.h"

PG_FUNCTION_INFO_V1(rfamily_cube_keyclass);

static int
cube_axes_of(Datum value)
{
	int dimensions = rf_cube_dimensions(rf_cube_of(value));

	return Min(dimensions, RF_MAX_AXES);
}

static RfKeyState
cube_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	const RfCube *cube = rf_cube_of(value);
	bool has_nan = false;
	bool is_ordered = true;
	bool is_point = true;
	bool is_canonical;

	/* The coordinates keep their places if they are equal, as 0 and -0 are. */
	for (int axis = 0; axis < column->naxes; axis++)
	{
		RfCubeSide side = rf_cube_side(cube, axis);
		bool is_reversed = side.first > side.second;

		lo[axis] = is_reversed ? side.second : side.first;
		hi[axis] = is_reversed ? side.first : side.second;
		has_nan |= isunordered(side.first, side.second);
		is_ordered &= !is_reversed;
		is_point &= side.first == side.second;
	}
	if (unlikely(has_nan))
		return RF_KEY_IRREGULAR;

	is_canonical = is_ordered && is_point == ((cube->header & RF_CUBE_IS_POINT) != 0);
	rf_traits_add(traits, (RfTraits){.types = RF_CUBE_TRAIT(rf_cube_dimensions(cube)) |
											  (is_canonical ? 0 : RF_CUBE_NOT_CANONICAL)});
	return RF_KEY_REGULAR;
}

static bool
cube_is_exact(const RfColumn *column, const double *lo, const double *hi)
{
	uint32 types = column->traits.types;

	return types != 0 && (types & (types - 1)) == 0 && types <= RF_CUBE_TRAIT(column->naxes);
}

static Datum
cube_restore(const RfColumn *column, const double *lo, const double *hi, RfValueSpace *space)
{
	return rf_make_cube(pg_rightmost_one_pos32(column->traits.types), lo, hi);
}

static RfTraits
cube_declared_traits(const RfColumn *column)
{
	return RF_UNKNOWN_TRAITS;
}

Datum
rfamily_cube_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_BOX,
		.naxes = RF_MAX_AXES,
		.axes_of = cube_axes_of,
		.extract = cube_extract,
		.condition = rf_cube_condition,
		.ordering = rf_cube_ordering,
		.narrows = rf_cube_narrows,
		.least_distance = rf_cube_least_distance,
		.restore = cube_restore,
		.is_exact = cube_is_exact,
		.refuses = rf_cube_refuses,
		.declared_traits = cube_declared_traits,
	};

	PG_RETURN_POINTER(&keyclass);
}
