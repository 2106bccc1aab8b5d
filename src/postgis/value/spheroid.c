/*
 * spheroid.c
 *	  Learns the size of an SRID's spheroid from two distances that PostGIS measures on it.
 *
 * PostGIS's sphere has the same latitudes and longitudes, and the mean radius (2a + b) / 3.  A step
 * on the spheroid is as long as its angle on the sphere times a radius of curvature.  So is any
 * path, and with it the shortest.  Those radii range from b^2 / a to a^2 / b.
 */
#include "postgres.h"

#include <math.h>

#include "postgis/value/catalog.h"
#include "postgis/value/serialized.h"
#include "postgis/value/spheroid.h"

/* So short a stretch of the equator is a geodesic on any spheroid that we accept. */
#define MEASURED_DEGREES 45

/* ST_Distance rounds to 1e-8 m, and the radii follow from several such. */
#define MEASURING_ERROR 1e-6

/* The share by which a distance may be off.  A spheroid's is from a series in the flattening. */
#define SPHERE_ERROR 1e-12
#define SPHEROID_ERROR 1e-6
#define MOST_FLATTENING 0.15

#define KEPT_SRIDS 8

typedef struct Figure
{
	int32 srid;
	RfRadii sphere;
	RfRadii spheroid;
} Figure;

/* They last as long as the backend, as PostGIS's own do. */
static Figure figures[KEPT_SRIDS];
static uint64 nlearned;

static double
radius_of_equator(int32 srid, bool use_spheroid)
{
	RfValueSpace from;
	RfValueSpace to;
	Datum length = OidFunctionCall3(
		rf_postgis_geography_distance(), rf_make_point_geography(&from, 0, 0, srid),
		rf_make_point_geography(&to, MEASURED_DEGREES, 0, srid), BoolGetDatum(use_spheroid));

	return DatumGetFloat8(length) / (MEASURED_DEGREES * M_PI / 180);
}

static RfRadii
radii_between(double one, double other, double error)
{
	return (RfRadii){Min(one, other) * (1 - error) - MEASURING_ERROR,
					 Max(one, other) * (1 + error) + MEASURING_ERROR};
}

static Figure
learn(int32 srid)
{
	double mean = radius_of_equator(srid, false);
	double a = radius_of_equator(srid, true);
	double b = 3 * mean - 2 * a;
	Figure figure = {srid, radii_between(mean, mean, SPHERE_ERROR),
					 radii_between(b * b / a, a * a / b, SPHEROID_ERROR)};

	if (!(figure.spheroid.least > 0 && isfinite(a) && fabs(a - b) <= MOST_FLATTENING * a))
		figure.sphere = figure.spheroid = (RfRadii){0, INFINITY};
	return figure;
}

static const Figure *
figure_of(int32 srid)
{
	Figure figure;

	for (uint64 i = 0; i < Min(nlearned, KEPT_SRIDS); i++)
		if (figures[i].srid == srid)
			return &figures[i];
	figure = learn(srid);
	return memcpy(&figures[nlearned++ % KEPT_SRIDS], &figure, sizeof(figure));
}

RfRadii
rf_radii(int32 srid, bool use_spheroid)
{
	const Figure *figure = figure_of(srid);

	return use_spheroid ? figure->spheroid : figure->sphere;
}
