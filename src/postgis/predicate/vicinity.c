/*
 * vicinity.c
 *	  The part of the globe within a distance of a geography, as ST_DWithin has it.
 *
 * A distance in metres becomes two angles, by the greatest and the least radius of curvature.  Only
 * between those does it matter where on the spheroid the row lies.
 */
#include "postgres.h"

#include <math.h>

#include "postgis/predicate/prepared.h"
#include "postgis/value/spheroid.h"
#include "postgis/value/traits.h"

/* PostGIS takes points 5e-14 apart for the same, and edges at an angle of 3e-7 for parallel. */
#define POINT_SLACK 0x1p-36
#define EDGE_SLACK 0x1p-21

/* By this much a metre does GiST grow the argument's box, whatever the spheroid. */
#define GIST_GROWTH (1.01 / 6371008.0)

/*
 * From the pole of an edge's circle, PostGIS may measure to longitude and latitude 0, and come out
 * short of 90 degrees by up to half the edge's length.  Beyond this angle that takes no very long
 * edge, so there we rule out no more than GiST does.
 */
#define LARGEST_SURE_ANGLE 0.5

/* Near 1, the square root of 1 - x * x has half the digits. */
#define CAP_ERROR 0x1p-25

double
rf_angle_slack(RfTraits some, RfTraits others)
{
	return rf_highest_dimension(some) == 0 && rf_highest_dimension(others) == 0 ? POINT_SLACK
																				: EDGE_SLACK;
}

static double
chord_of(double angle)
{
	return angle < M_PI ? 2 * sin(angle / 2) : 2;
}

/* The most that a coordinate can rise to, if a point of the sphere moves through an angle. */
static double
highest_after_turn(double coordinate, double sine, double cosine)
{
	if (coordinate >= cosine)
		return 1 + CAP_ERROR;
	coordinate = Max(coordinate, -1.0);
	return coordinate * cosine + sqrt(1 - coordinate * coordinate) * sine + CAP_ERROR;
}

static void
reach_over_sphere(RfVicinity *vicinity, double angle)
{
	double sine = sin(Min(angle, M_PI));
	double cosine = cos(Min(angle, M_PI));

	for (int axis = 0; axis < RF_GEOCENTRIC_AXES; axis++)
	{
		vicinity->reach.lo[axis] = -highest_after_turn(-vicinity->argument.lo[axis], sine, cosine);
		vicinity->reach.hi[axis] = highest_after_turn(vicinity->argument.hi[axis], sine, cosine);
	}
}

static void
reach_straight(RfVicinity *vicinity, double length)
{
	for (int axis = 0; axis < RF_GEOCENTRIC_AXES; axis++)
	{
		vicinity->reach.lo[axis] = vicinity->argument.lo[axis] - length;
		vicinity->reach.hi[axis] = vicinity->argument.hi[axis] + length;
	}
}

static void
measure(RfVicinity *vicinity, double distance, RfRadii radii, double slack)
{
	double outer = distance / radii.least + slack;
	double inner = distance / radii.greatest;
	double chord;

	/* The slack is taken from the chord, which near the antipode hardly follows the angle. */
	if (vicinity->has_same_srid && (slack == POINT_SLACK || outer <= LARGEST_SURE_ANGLE))
	{
		chord = chord_of(outer) + POINT_SLACK;
		vicinity->beyond = chord * chord;
		reach_over_sphere(vicinity, outer);
	}
	else
		reach_straight(vicinity, Max(outer, distance * GIST_GROWTH + EDGE_SLACK));

	if (vicinity->has_same_srid && inner > slack)
	{
		chord = chord_of(inner) - slack;
		vicinity->within = inner > M_PI ? INFINITY : chord * chord;
	}
}

void
rf_vicinity_init(RfVicinity *vicinity, const RfPrepared *prepared, RfTraits rows)
{
	RfKeyState state = rf_geocentric_box(prepared->argument.value, &vicinity->argument);
	RfTraits traits = vicinity->argument.traits;
	double slack = rf_angle_slack(traits, rows);

	vicinity->is_empty = state == RF_KEY_EMPTY;
	vicinity->has_same_srid = rf_all_have_srid(rows, traits.srid);
	vicinity->within = -1;
	vicinity->beyond = INFINITY;

	if (state != RF_KEY_REGULAR || isnan(prepared->distance))
		reach_straight(vicinity, INFINITY);
	else if (prepared->distance <= 0)
		measure(vicinity, 0, (RfRadii){1, 1}, slack);
	else
		measure(vicinity, prepared->distance, rf_radii(traits.srid, prepared->use_spheroid), slack);
}

RfVerdict
rf_vicinity_judge_box(const void *state, const double *lo, const double *hi)
{
	const RfVicinity *vicinity = state;

	if (rf_greatest_chord_squared(&vicinity->argument, lo, hi) <= vicinity->within)
		return RF_PASSES;
	return rf_least_chord_squared(&vicinity->argument, lo, hi) > vicinity->beyond ? RF_FAILS
																				  : RF_IN_DOUBT;
}

/* One that allows for this row, and for all that have been tested against the same argument. */
static const RfVicinity *
vicinity_for(RfPrepared *prepared, RfTraits row)
{
	RfTraits rows = prepared->vicinity_rows;

	if (rf_traits_add(&rows, row))
	{
		prepared->vicinity_rows = (RfTraits){0};
		rf_vicinity_init(&prepared->vicinity, prepared, rows);
		prepared->vicinity_rows = rows;
	}
	return &prepared->vicinity;
}

RfVerdict
rf_judge_vicinity(RfPrepared *prepared, Datum row)
{
	RfGeocentricBox box;

	if (rf_geocentric_box(row, &box) != RF_KEY_REGULAR)
		return RF_IN_DOUBT;
	return rf_vicinity_judge_box(vicinity_for(prepared, box.traits), box.lo, box.hi);
}

bool
rf_may_be_in_vicinity(RfPrepared *prepared, Datum row)
{
	RfGeocentricBox box;
	RfKeyState state = rf_geocentric_box(row, &box);
	const RfVicinity *vicinity;

	if (state != RF_KEY_REGULAR)
		return state == RF_KEY_IRREGULAR;
	vicinity = vicinity_for(prepared, box.traits);
	return !vicinity->is_empty && rf_least_chord_squared(&vicinity->reach, box.lo, box.hi) == 0;
}
