/*
 * key_format.h
 *	  How an index's key columns make one rectangle.
 *
 * Each column has some axes of its own, in the order of the columns.  The engine is compiled for a
 * few widths; an index has the least that holds its axes, and the rest are zeros.
 *
 * Where a column is alone, its NULLs and empty values go to side trees.  Among several, such a row
 * must still be found by the others.  So a NULL lies at RF_NULL_PLACE on its column's axes, an
 * empty value at RF_EMPTY_PLACE, and all other coordinates are clamped to the finite numbers.
 */
#ifndef RF_KEY_FORMAT_H
#define RF_KEY_FORMAT_H

#include <float.h>

#include "opclass/keyclass.h"

#define RF_NULL_PLACE INFINITY
#define RF_EMPTY_PLACE (-INFINITY)

/* What a build has chosen where the classes leave a choice.  Stored in the metapage. */
typedef struct RfKeyChoice
{
	uint8 axes[RF_MAX_AXES]; /* of each column */
	uint8 special_columns;	 /* a bit for each that has its special class */
	uint8 kind;				 /* of the main tree's keys */
	uint16 unused;
} RfKeyChoice;

typedef struct RfKeyFormat
{
	uint8 width;
	uint8 naxes;
	uint8 ncolumns;
	bool is_planar; /* one column of a planar class: format 1, and no scales */
	bool has_traits;
	bool has_second_axes;
	uint8 ordered_axes; /* a bit for each that ORDER BY can measure along */

	/* They differ if the build saw hardly anything but points.  Other keys then go on the shelf. */
	RfKeyKind kind;
	RfKeyKind shelf_kind;
	RfColumn columns[RF_MAX_AXES];
} RfKeyFormat;

/* What is recorded of an index's values beyond their keys.  Stored in the metapage. */
typedef struct RfSeen
{
	RfTraits traits[RF_MAX_AXES]; /* of each column */
	uint32 empty_columns;		  /* a bit for each with an empty value, if there are several */
} RfSeen;

/* Returns true if that changes it. */
static inline bool
rf_seen_add(RfSeen *seen, const RfSeen *more, int ncolumns)
{
	bool changed = (more->empty_columns & ~seen->empty_columns) != 0;

	seen->empty_columns |= more->empty_columns;
	for (int i = 0; i < ncolumns; i++)
		changed |= rf_traits_add(&seen->traits[i], more->traits[i]);
	return changed;
}

/* The class that a column's support function gives.  The index need have no pages. */
extern const RfKeyClass *rf_general_class(Relation rel, int number);

/* The column as a new build would take it, on as many axes as its class can use. */
extern RfColumn rf_widest_column(Relation rel, int number);

/* Returns false if the choice does not suit the index's columns. */
extern bool rf_key_format_init(RfKeyFormat *format, Relation rel, const RfKeyChoice *choice);

static inline bool
rf_has_several_columns(const RfKeyFormat *format)
{
	return format->ncolumns > 1;
}

static inline const RfColumn *
rf_column_of_key(const RfKeyFormat *format, const ScanKeyData *scankey)
{
	return &format->columns[scankey->sk_attno - 1];
}

/* Could some key in a rectangle stand for a NULL, an empty value or one that was clamped? */
static inline bool
rf_column_reaches_edge(const RfKeyFormat *format, const RfColumn *column, const double *lo,
					   const double *hi)
{
	bool is_inside = true;

	if (!rf_has_several_columns(format))
		return false;
	for (int axis = column->first_axis; axis < column->first_axis + column->naxes; axis++)
		is_inside &= (lo[axis] > -DBL_MAX) & (hi[axis] < DBL_MAX);
	return !is_inside;
}

#endif /* RF_KEY_FORMAT_H */
