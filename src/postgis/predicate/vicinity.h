/*
 * vicinity.h
 *	  The part of the globe within a distance of a geography, as ST_DWithin has it.
 */
#ifndef RF_VICINITY_H
#define RF_VICINITY_H

#include "postgis/value/geocentric.h"

struct RfPrepared;

typedef struct RfVicinity
{
	bool is_empty;
	bool has_same_srid; /* as all the rows; else PostGIS must get those in reach, to refuse them */
	RfGeocentricBox argument;
	RfGeocentricBox reach; /* a row whose box does not meet this fails */

	/* Squares of chords.  A row passes if all of it is within the first, and fails beyond. */
	double within;
	double beyond;
} RfVicinity;

/* For regular rows with those traits.  May call PostGIS. */
extern void rf_vicinity_init(RfVicinity *vicinity, const struct RfPrepared *prepared,
							 RfTraits rows);

/* An RfFilter's judge, for the rows in reach. */
extern RfVerdict rf_vicinity_judge_box(const void *state, const double *lo, const double *hi);

/* The judge of ST_DWithin, which goes by the row's box. */
extern RfVerdict rf_judge_vicinity(struct RfPrepared *prepared, Datum row);

/* True at least where ST_DWithin is, and never an error. */
extern bool rf_may_be_in_vicinity(struct RfPrepared *prepared, Datum row);

/* The angle by which PostGIS's distance between such values may fall short of their boxes'. */
extern double rf_angle_slack(RfTraits some, RfTraits others);

#endif /* RF_VICINITY_H */
