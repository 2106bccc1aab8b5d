/*
 * keyclass.h
 *	  What an operator class tells the tree: value to key, operator to search condition.
 *
 * A class's first support function takes a dummy internal argument and returns a pointer to a
 * static RfKeyClass.  The operators are the specification.  A class only has to say which keys
 * certainly fail and which certainly pass; the operator itself decides the rest.
 *
 * A class sees its own column alone.  Its key is lo[] and hi[], with an element for each of the
 * column's axes, wherever the index has put them.  NULLs are the tree's business.
 */
#ifndef RF_KEYCLASS_H
#define RF_KEYCLASS_H

#include "access/skey.h"
#include "utils/relcache.h"

#include "geom/axes.h"
#include "shape/shape.h"

#define RF_KEYCLASS_PROC 1
#define RF_OPTIONS_PROC 2 /* only in a class that takes the option "dimensions" */
#define RF_NPROCS 2

typedef enum RfKeyState
{
	RF_KEY_REGULAR,
	RF_KEY_IRREGULAR, /* no bounding box can speak for it; the key has a NaN or is inside out */
	RF_KEY_EMPTY,	  /* the value has no points, and so no key */
} RfKeyState;

/*
 * What some regular values are like beyond their keys.  To decide on a row without looking at it,
 * a scan must know that PostGIS would not have refused it, or that a cube has no further
 * dimensions.  All zeros stands for no values.
 */
typedef struct RfTraits
{
	int32 srid;	  /* of them all, unless types has RF_MIXED_SRIDS */
	uint32 types; /* a bit for each that occurs; the class says what they are */
} RfTraits;

#define RF_MIXED_SRIDS 0x80000000U
#define RF_UNKNOWN_TRAITS ((RfTraits){0, PG_UINT32_MAX})

/* Returns true if that changes them. */
static inline bool
rf_traits_add(RfTraits *traits, RfTraits more)
{
	uint32 before = traits->types;

	if (before == 0)
		traits->srid = more.srid;
	else if (more.types != 0 && more.srid != traits->srid)
		traits->types |= RF_MIXED_SRIDS;
	traits->types |= more.types;
	return traits->types != before;
}

/* A key column of an index. */
typedef struct RfColumn
{
	Relation index;
	const struct RfKeyClass *keyclass;
	uint8 number; /* from 0 */
	uint8 first_axis;
	uint8 naxes;
	RfTraits traits; /* in a search, of the rows that its snapshot can see */
} RfColumn;

/* Where a key's two ends may lie on one axis, the limits included.  None is NaN. */
typedef struct RfLimits
{
	double min_lo;
	double max_lo;
	double min_hi;
	double max_hi;
} RfLimits;

/* A finer test, for a condition that limits describe poorly. */
typedef struct RfFilter
{
	/* For all regular keys inside a rectangle.  Allocates nothing. */
	RfVerdict (*judge)(const void *state, const double *lo, const double *hi);

	/* NULL, or needed before judge.  Returns the state for that, or NULL if there can be none. */
	void *(*prepare)(void *state);
	int patience; /* the rows in doubt that are not worth preparing for */
	void *state;
	bool is_shape; /* subject to rfamily.enable_shapes */
	bool is_quick; /* judge takes a few comparisons, so an estimate may ask it with a page locked */
} RfFilter;

/* It starts out letting all regular keys pass, and no others.  key_limits.h narrows it. */
typedef struct RfCondition
{
	RfLimits possible[RF_MAX_AXES]; /* a regular key outside these fails */
	RfLimits certain[RF_MAX_AXES];	/* a regular key inside both passes */
	RfFilter filter;				/* for those in between, unless judge is NULL */
	bool nan_may_pass;
	bool inside_out_may_pass; /* a key that is inside out and has no NaN */
	bool empty_may_pass;
	bool empty_passes; /* for certain, which implies the above */
} RfCondition;

/*
 * How to bound the operator's distance to a regular key's value from below.  Unless there is a
 * function for that, it is scale times the distance from a rectangle, less the slacks:
 * RfTarget in kernel.h has the formula.  The class gets zeros to fill in.
 */
typedef struct RfOrdering
{
	RfWideRect from;
	RfNorm norm;
	double scale;
	double slack;
	double extent_slack;

	/*
	 * May be NULL.  For all keys inside a rectangle, and never lower for a rectangle inside that.
	 * May be negative, but not NaN.  Runs with a page locked, so it must be quick and not fail.
	 */
	double (*bound)(const struct RfOrdering *ordering, const double *lo, const double *hi);

	double empty_bound;	 /* the same for an empty value; for an irregular key it is -Infinity */
	bool nan_means_null; /* in every bound */
	void *argument;		 /* the class's own */
} RfOrdering;

/* A distance that may have more digits than a double. */
typedef struct RfDistance
{
	double rounded;	 /* never less for a greater distance; exact below 2^53 */
	uint64 low_bits; /* the distance modulo 2^64, which orders those that are rounded alike */
} RfDistance;

/* How well an operator's condition on keys, or its bound for ORDER BY, stands in for it. */
typedef enum RfNarrowing
{
	RF_NARROWS_NOTHING, /* every row is a candidate; under ORDER BY, before the first is returned */
	RF_NARROWS_ROUGHLY, /* keys may lack what decides, so only the tree knows the candidates */
	RF_NARROWS_WELL,	/* the candidates are about the matches, or what a bounding box allows */
} RfNarrowing;

/* Room for a small value that a key gives back. */
typedef struct RfValueSpace
{
	double words[4];
} RfValueSpace;

/* No function here is called with a NULL, or with a page locked.  All may leak memory. */
typedef struct RfKeyClass
{
	RfKeyKind kind; /* must hold every key that extract makes without rounding it */
	uint8 naxes;	/* the most, if there is axes_of; see wants_second_axis too */

	/* An index of one such column has the format of release 1.0. */
	bool is_planar;

	/* Searches mostly ask for one value, so the tree divides this axis more finely than others. */
	bool is_discrete;

	/* If not 0, axes after so many are divided no more finely than those, whatever their unit. */
	uint8 leading_axes;

	/* Searches reach equally far on so many axes, so a narrow one is divided only as it is wide. */
	uint8 isotropic_axes;

	/* May be NULL.  Raises an error at CREATE INDEX if the column cannot be indexed. */
	void (*accept)(const RfColumn *column);

	/*
	 * NULL if the number of axes is fixed.  How many a value could use, or 0 if it does not show.
	 * A key on fewer axes must be the start of the key on more.
	 */
	int (*axes_of)(Datum value);

	/* May be NULL.  The same for all values, by the column's type. */
	int (*declared_axes)(const RfColumn *column);

	/*
	 * May be NULL.  Would a column of this class of one axis gain by a second?  It gets that if the
	 * other columns leave one.  The first stays as it is, and answers must be right on it alone.
	 */
	bool (*wants_second_axis)(const RfColumn *column);

	/* Of those two, the one that only tells apart the values that are equal on the other. */
	uint8 fine_axis;

	/* Adds the traits of a regular value to *traits, if the class has any. */
	RfKeyState (*extract)(const RfColumn *column, Datum value, double *lo, double *hi,
						  RfTraits *traits);
	void (*condition)(const RfColumn *column, ScanKey scankey, RfCondition *condition);

	/* NULL if the class has no operator for ORDER BY. */
	void (*ordering)(const RfColumn *column, ScanKey orderby, RfOrdering *ordering);

	/* NULL if all operators narrow well.  Call it through rf_narrowing. */
	RfNarrowing (*narrows)(const RfColumn *column, StrategyNumber strategy, const Datum *argument);

	/*
	 * May be NULL.  A lower bound, or just 0, for the distance to any regular value whose key lies
	 * in a box; never lower for a box inside that.  Unlike the ordering's it has no slack, so a
	 * scan can return one of many rows at the same distance without reading the others.
	 */
	double (*least_distance)(ScanKey orderby, const RfOrdering *ordering, const double *lo,
							 const double *hi);

	/*
	 * NULL if keys are lossy: then the executor rechecks what is not certain, and reorders by true
	 * distance.  If value_size is not 0, the value has that size and is built at the start of
	 * space.
	 */
	Datum (*restore)(const RfColumn *column, const double *lo, const double *hi,
					 RfValueSpace *space);
	int value_size;

	/*
	 * Can restore give back the value of this regular key?  A scan takes other values from the
	 * table.  If this is NULL, it can for every key, irregular ones too; but in a class with traits
	 * only for regular keys with one SRID.
	 */
	bool (*is_exact)(const RfColumn *column, const double *lo, const double *hi);

	/* May be NULL.  Would the operator raise an error for every restored value? */
	bool (*refuses)(const RfColumn *column, ScanKey scankey);

	/* May be NULL.  Exactly what the operator gives for a restored value, but sooner. */
	double (*distance)(const RfColumn *column, ScanKey orderby, const double *lo, const double *hi);

	/*
	 * NULL if the operators for ORDER BY return float8.  Else a stand-in for them that sorts values
	 * as they do, in the unit of the ordering's bounds.
	 */
	RfDistance (*measure)(const RfColumn *column, ScanKey orderby, Datum value);

	/* NULL if the class has no traits.  What the column's type promises of them. */
	RfTraits (*declared_traits)(const RfColumn *column);

	/* May be NULL.  Another class, with another kind of key, for the columns that suit it. */
	const struct RfKeyClass *special;
	bool (*suits_special)(const RfColumn *column);
} RfKeyClass;

static inline bool
rf_has_second_axis(const RfColumn *column)
{
	return column->naxes > column->keyclass->naxes;
}

/*
 * For the planner.  The column is one of RfEngine.read_format's, or rf_widest_column's if the index
 * has no pages.  The strategy is that of a search operator or of one for ORDER BY.  argument points
 * to its right operand, which is not an SQL NULL, or is NULL if that is not known yet.
 */
static inline RfNarrowing
rf_narrowing(const RfColumn *column, StrategyNumber strategy, const Datum *argument)
{
	const RfKeyClass *keyclass = column->keyclass;

	return keyclass->narrows != NULL ? keyclass->narrows(column, strategy, argument)
									 : RF_NARROWS_WELL;
}

#endif /* RF_KEYCLASS_H */
