/*
 * cube_value.h
 *	  The stored form of contrib's cube, and what an index knows of all its cubes.
 *
 * The library is not linked to cube.  pg_upgrade keeps the form from changing.
 */
#ifndef RF_CUBE_VALUE_H
#define RF_CUBE_VALUE_H

#include "compat.h"
#include "opclass/keyclass.h"

/* One corner, then unless it is a point the opposite one.  They need be in no order on any axis. */
typedef struct RfCube
{
	int32 vl_len_;
	uint32 header; /* the number of dimensions, and the flag below */
	double coordinates[FLEXIBLE_ARRAY_MEMBER];
} RfCube;

#define RF_CUBE_IS_POINT 0x80000000U

/* A cube on one axis: its first corner's coordinate, and its second's. */
typedef struct RfCubeSide
{
	double first;
	double second;
} RfCubeSide;

static inline const RfCube *
rf_cube_of(Datum value)
{
	return (const RfCube *) PG_DETOAST_DATUM(value);
}

static inline int
rf_cube_dimensions(const RfCube *cube)
{
	return (int) (cube->header & ~RF_CUBE_IS_POINT);
}

/* Zeros on an axis that the cube lacks. */
static inline RfCubeSide
rf_cube_side(const RfCube *cube, int axis)
{
	int dimensions = rf_cube_dimensions(cube);
	int to_second = cube->header & RF_CUBE_IS_POINT ? 0 : dimensions;

	if (axis >= dimensions)
		return (RfCubeSide){0, 0};
	return (RfCubeSide){cube->coordinates[axis], cube->coordinates[axis + to_second]};
}

/* As in the operators, both ends are the second coordinate if either is NaN. */
static inline double
rf_cube_lo(RfCubeSide side)
{
	return Min(side.first, side.second);
}

static inline double
rf_cube_hi(RfCubeSide side)
{
	return Max(side.first, side.second);
}

/* A new cube with lo for its first corner. */
static inline Datum
rf_make_cube(int dimensions, const double *lo, const double *hi)
{
	RfCube *cube = palloc(sizeof(RfCube) + sizeof(double) * dimensions * 2);
	bool is_point = true;

	for (int axis = 0; axis < dimensions; axis++)
	{
		cube->coordinates[axis] = lo[axis];
		cube->coordinates[dimensions + axis] = hi[axis];
		is_point &= lo[axis] == hi[axis];
	}
	cube->header = dimensions | (is_point ? RF_CUBE_IS_POINT : 0);
	SET_VARSIZE(cube, sizeof(RfCube) + sizeof(double) * dimensions * (is_point ? 1 : 2));
	return PointerGetDatum(cube);
}

/*
 * The traits, as the metapage stores them: a bit for each number of dimensions that occurs, with
 * one for all numbers beyond any index's axes; and a bit for a cube that no key would give back.
 */
#define RF_CUBE_TRAIT(dimensions) (1U << Min(dimensions, RF_MAX_AXES + 1))
#define RF_CUBE_NOT_CANONICAL (1U << (RF_MAX_AXES + 2))

/* May a row have this axis, which counts from 0? */
static inline bool
rf_cubes_may_have(const RfColumn *column, int axis)
{
	return (column->traits.types & (RF_CUBE_NOT_CANONICAL - RF_CUBE_TRAIT(axis + 1))) != 0;
}

/* May a row lack it? */
static inline bool
rf_cubes_may_lack(const RfColumn *column, int axis)
{
	return (column->traits.types & (2 * RF_CUBE_TRAIT(axis) - 1)) != 0;
}

/* May a row have dimensions that its key does not show? */
static inline bool
rf_cubes_may_exceed_keys(const RfColumn *column)
{
	return rf_cubes_may_have(column, column->naxes);
}

#endif /* RF_CUBE_VALUE_H */
