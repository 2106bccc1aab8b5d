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
add_gap(StrategyNumber norm, double total, double length)
{
	if (norm == CHEBYSHEV_STRATEGY)
		return Max(total, length);
	return total + (norm == TAXICAB_STRATEGY ? length : length * length);
}

static inline double
norm_bound(StrategyNumber norm, const RfOrdering *ordering, const double *lo, const double *hi)
{
	const Measure *measure = ordering->argument;
	const RfWideRect *from = &ordering->from;
	double total = measure->rest;

	for (int axis = 0; axis < measure->naxes; axis++)
		total = add_gap(norm, total, gap(lo[axis], hi[axis], from->lo[axis], from->hi[axis]));
	if (measure->rest == 0 || norm == CHEBYSHEV_STRATEGY)
		return total;
	return Min(total, MAX_TOTAL) * REORDERED;
}

static double
taxicab_bound(const RfOrdering *ordering, const double *lo, const double *hi)
{
	return norm_bound(TAXICAB_STRATEGY, ordering, lo, hi);
}

/* Squares may underflow, and then round by more than their share. */
static double
euclidean_bound(const RfOrdering *ordering, const double *lo, const double *hi)
{
	double total = norm_bound(EUCLIDEAN_STRATEGY, ordering, lo, hi);

	return total < 1 / MAX_TOTAL ? 0 : sqrt(total);
}

static double
chebyshev_bound(const RfOrdering *ordering, const double *lo, const double *hi)
{
	return norm_bound(CHEBYSHEV_STRATEGY, ordering, lo, hi);
}

/* The operators find no gap on an axis where a cube has a NaN. */
static void
side_to_measure_from(const RfCube *argument, int axis, double *lo, double *hi)
{
	RfCubeSide side = rf_cube_side(argument, axis);
	bool has_nan = isunordered(side.first, side.second);

	*lo = has_nan ? -INFINITY : rf_cube_lo(side);
	*hi = has_nan ? INFINITY : rf_cube_hi(side);
}

static void
order_by_norm(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	const RfCube *argument = rf_cube_of(orderby->sk_argument);
	Measure *measure = ordering->argument;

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
			measure->rest = add_gap(orderby->sk_strategy, measure->rest, gap(0, 0, lo, hi));
	}

	ordering->scale = RF_TARGET_SCALE;
	if (orderby->sk_strategy == TAXICAB_STRATEGY)
		ordering->bound = taxicab_bound;
	else if (orderby->sk_strategy == CHEBYSHEV_STRATEGY)
		ordering->bound = chebyshev_bound;
	else if (measure->rest != 0)
		ordering->bound = euclidean_bound;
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
static void
order_by_coordinate(const RfColumn *column, int64 number, RfOrdering *ordering)
{
	Measure *measure = ordering->argument;

	measure->axis = (int) ((Max(number, -number) - 1) / 2);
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
	if (orderby->sk_strategy < COORDINATE_STRATEGY || orderby->sk_strategy > CHEBYSHEV_STRATEGY)
		rf_unknown_strategy(column->index, orderby);
	if (orderby->sk_strategy == COORDINATE_STRATEGY)
		order_by_coordinate(column, DatumGetInt32(orderby->sk_argument), ordering);
	else
		order_by_norm(column, orderby, ordering);
}

bool
rf_cube_refuses(const RfColumn *column, ScanKey scankey)
{
	return scankey->sk_strategy == COORDINATE_STRATEGY && DatumGetInt32(scankey->sk_argument) == 0;
}

/* Only the operator knows whether its compiler has fused the multiplications and additions. */
double
rf_cube_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo,
					   const double *hi)
{
	const Measure *measure = ordering->argument;
	double distance;

	if (orderby->sk_strategy != EUCLIDEAN_STRATEGY)
		return ordering->bound(ordering, lo, hi);
	if (measure->has_unseen)
		return 0;

	/* With a NaN for the box, what is in it is infinitely far or gives NaN too. */
	distance = rf_operator_distance(orderby, rf_make_cube(measure->naxes, lo, hi));
	return isnan(distance) ? INFINITY : distance;
}
