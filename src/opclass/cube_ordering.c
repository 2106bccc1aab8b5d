/*
 * cube_ordering.c
 *	  Lower bounds for cube's ordering operators.
 *
 * Each distance is a norm of the gaps between two cubes, an axis at a time.  The gaps on the
 * index's axes come first, so the same steps on those alone never give more, even by a rounding.
 */
#include "postgres.h"

#include "opclass/cube_ordering.h"
#include "opclass/cube_value.h"
#include "opclass/key_limits.h"

/* The numbers that GiST has for them. */
#define COORDINATE_STRATEGY 15
#define TAXICAB_STRATEGY 16
#define EUCLIDEAN_STRATEGY 17
#define CHEBYSHEV_STRATEGY 18

/* Makes up for adding a hundred numbers in another order than the operator does. */
#define REORDERED (1.0 - 1e-13)

/* A norm's total is cut off here, so that only the operator's can overflow. */
#define MAX_TOTAL 1e300

typedef struct Measure
{
	int naxes;
	double rest;	 /* the total of the argument's gaps on the axes that no row has */
	bool has_unseen; /* both it and some row have an axis that the index lacks */
	int axis;		 /* for ~> */
} Measure;

/* Equal infinities make a NaN, with which the operator's distance is either the same or NaN. */
static inline double
gap(double lo, double hi, double from_lo, double from_hi)
{
	double distance = Max(lo - from_hi, from_lo - hi);

	return Max(distance, 0.0);
}

static inline double
add_gap(RfNorm norm, double total, double length)
{
	if (norm == RF_CHEBYSHEV)
		return Max(total, length);
	return total + (norm == RF_TAXICAB ? length : length * length);
}

/* The kernels know nothing of the rest.  Squares that underflow may round by all they are. */
static double
bound_with_rest(const RfOrdering *ordering, const double *lo, const double *hi)
{
	const Measure *measure = ordering->argument;
	const RfWideRect *from = &ordering->from;
	double total = measure->rest;

	for (int axis = 0; axis < measure->naxes; axis++)
		total =
			add_gap(ordering->norm, total, gap(lo[axis], hi[axis], from->lo[axis], from->hi[axis]));
	total = total < 1 / MAX_TOTAL ? 0 : Min(total, MAX_TOTAL) * REORDERED;
	return ordering->norm == RF_EUCLIDEAN ? sqrt(total) : total;
}

/*
 * The operators find no gap on an axis where a cube has a NaN.  Nor does <=> between equal
 * infinities, which among several columns a key holds as DBL_MAX.
 */
static void
side_to_measure_from(const RfCube *argument, int axis, double *lo, double *hi)
{
	RfCubeSide side = rf_cube_side(argument, axis);
	bool has_nan = isunordered(side.first, side.second);

	*lo = has_nan ? -INFINITY : Min(rf_cube_lo(side), DBL_MAX);
	*hi = has_nan ? INFINITY : Max(rf_cube_hi(side), -DBL_MAX);
}

static void
order_by_norm(const RfColumn *column, RfNorm norm, Datum from, RfOrdering *ordering)
{
	const RfCube *argument = rf_cube_of(from);
	Measure *measure = ordering->argument;

	ordering->norm = norm;
	ordering->scale = RF_TARGET_SCALE;
	for (int axis = 0; axis < column->naxes; axis++)
		side_to_measure_from(argument, axis, &ordering->from.lo[axis], &ordering->from.hi[axis]);
	for (int axis = column->naxes; axis < rf_cube_dimensions(argument); axis++)
	{
		double lo;
		double hi;

		side_to_measure_from(argument, axis, &lo, &hi);
		if (rf_cubes_may_have(column, axis))
			measure->has_unseen = true;
		else
			measure->rest = add_gap(norm, measure->rest, gap(0, 0, lo, hi));
	}
	if (measure->rest != 0)
		ordering->bound = bound_with_rest;
}

static double
coordinate_bound(const RfOrdering *ordering, const double *lo, const double *hi)
{
	return lo[((const Measure *) ordering->argument)->axis];
}

static double
negated_coordinate_bound(const RfOrdering *ordering, const double *lo, const double *hi)
{
	return -hi[((const Measure *) ordering->argument)->axis];
}

static double
no_bound(const RfOrdering *ordering, const double *lo, const double *hi)
{
	return -INFINITY;
}

static double
zero_bound(const RfOrdering *ordering, const double *lo, const double *hi)
{
	return 0;
}

/*
 * 1 and 2 are the lower and upper end of the first axis, and so on; a negative number negates the
 * coordinate.  For 0 the operator raises an error, as soon as there is a row.
 */
static int
axis_of_coordinate(int64 number)
{
	return (int) ((Max(number, -number) - 1) / 2);
}

static void
order_by_coordinate(const RfColumn *column, int64 number, RfOrdering *ordering)
{
	Measure *measure = ordering->argument;

	measure->axis = axis_of_coordinate(number);
	if (measure->axis < column->naxes)
		ordering->bound = number < 0 ? negated_coordinate_bound : coordinate_bound;
	else
		ordering->bound = rf_cubes_may_have(column, measure->axis) ? no_bound : zero_bound;
}

void
rf_cube_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	Measure *measure = palloc0(sizeof(Measure));

	measure->naxes = column->naxes;
	ordering->argument = measure;
	switch (orderby->sk_strategy)
	{
		case COORDINATE_STRATEGY:
			order_by_coordinate(column, DatumGetInt32(orderby->sk_argument), ordering);
			break;
		case TAXICAB_STRATEGY:
			order_by_norm(column, RF_TAXICAB, orderby->sk_argument, ordering);
			break;
		case EUCLIDEAN_STRATEGY:
			order_by_norm(column, RF_EUCLIDEAN, orderby->sk_argument, ordering);
			break;
		case CHEBYSHEV_STRATEGY:
			order_by_norm(column, RF_CHEBYSHEV, orderby->sk_argument, ordering);
			break;
		default:
			rf_unknown_strategy(column->index, orderby);
	}
}

RfNarrowing
rf_cube_narrows(const RfColumn *column, StrategyNumber strategy, const Datum *argument)
{
	if (!rf_cubes_may_exceed_keys(column))
		return RF_NARROWS_WELL;
	if (strategy != COORDINATE_STRATEGY || argument == NULL)
		return RF_NARROWS_ROUGHLY;
	return axis_of_coordinate(DatumGetInt32(*argument)) < column->naxes ? RF_NARROWS_WELL
																		: RF_NARROWS_NOTHING;
}

bool
rf_cube_refuses(const RfColumn *column, ScanKey scankey)
{
	return scankey->sk_strategy == COORDINATE_STRATEGY && DatumGetInt32(scankey->sk_argument) == 0;
}

/* Asks the operator: only it knows whether its compiler has fused multiplications and additions. */
double
rf_cube_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo,
					   const double *hi)
{
	const Measure *measure = ordering->argument;
	double distance;

	if (orderby->sk_strategy == COORDINATE_STRATEGY)
		return ordering->bound(ordering, lo, hi);
	if (measure->has_unseen)
		return 0;

	/* With a NaN for the box, what is in it is infinitely far or gives NaN too. */
	distance = rf_operator_distance(orderby, rf_make_cube(measure->naxes, lo, hi));
	return isnan(distance) ? INFINITY : distance;
}
