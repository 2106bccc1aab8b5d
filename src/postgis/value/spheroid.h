/*
 * spheroid.h
 *	  Between which lengths an angle at the centre of the globe lies, as PostGIS measures.
 */
#ifndef RF_SPHEROID_H
#define RF_SPHEROID_H

/* Metres to the radian.  They are 0 and infinity where nothing is sure. */
typedef struct RfRadii
{
	double least;
	double greatest;
} RfRadii;

/* On an SRID's spheroid or on its sphere.  Calls PostGIS for one that is new to this backend. */
extern RfRadii rf_radii(int32 srid, bool use_spheroid);

#endif /* RF_SPHEROID_H */
