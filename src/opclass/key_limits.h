/*
 * key_limits.h
 *	  The pieces from which any operator class builds its conditions, an axis at a time.
 *
 * Each comparison that the operator makes narrows the condition.  A limit may be NaN: as in most
 * operators, a comparison with it fails.
 */
#ifndef RF_KEY_LIMITS_H
#define RF_KEY_LIMITS_H

#include <float.h>
#include <math.h>

#include "compat.h"
#include "opclass/keyclass.h"

/* The factor by which an ordering's scale must fall short, for the kernel's own rounding. */
#define RF_TARGET_SCALE (1.0 - 1e-14)

#define RF_NO_LIMITS ((RfLimits){-INFINITY, INFINITY, -INFINITY, INFINITY})
#define RF_NO_KEYS ((RfLimits){INFINITY, -INFINITY, INFINITY, -INFINITY})

typedef enum RfSide
{
	RF_LO,
	RF_HI,
} RfSide;

extern RF_NORETURN void rf_unknown_strategy(Relation index, ScanKey scankey);

/* What an ORDER BY key's operator gives for a value. */
extern NullableDatum rf_call_ordering(ScanKey orderby, Datum value);

/* The same, with NaN for NULL. */
extern double rf_operator_distance(ScanKey orderby, Datum value);

/* Eight roundings of a sum of this size.  Finite, so that it leaves an infinity as it is. */
static inline double
rf_margin(double size)
{
	return Min(fabs(size), DBL_MAX) * 0x1p-50;
}

/* The next number down, or NaN if there is none: "x < limit" is "x <= rf_just_below(limit)". */
static inline double
rf_just_below(double limit)
{
	return limit == -INFINITY ? NAN : nextafter(limit, -INFINITY);
}

static inline double
rf_just_above(double limit)
{
	return limit == INFINITY ? NAN : nextafter(limit, INFINITY);
}

/* The tree does this before it calls a class. */
static inline void
rf_condition_init(RfCondition *condition, int naxes)
{
	for (int axis = 0; axis < naxes; axis++)
		condition->possible[axis] = condition->certain[axis] = RF_NO_LIMITS;
	condition->filter.judge = NULL;
	condition->nan_may_pass = false;
	condition->inside_out_may_pass = false;
	condition->empty_may_pass = false;
	condition->empty_passes = false;
}

/* Can any regular key lie within them? */
static inline bool
rf_limits_satisfiable(const RfLimits *limits, int naxes)
{
	bool satisfiable = true;

	for (const RfLimits *on = limits; on < limits + naxes; on++)
		satisfiable &=
			(on->min_lo <= on->max_lo) & (on->min_hi <= on->max_hi) & (on->min_lo <= on->max_hi);
	return satisfiable;
}

static inline bool
rf_key_within(const double *lo, const double *hi, const RfLimits *limits, int naxes)
{
	bool within = true;

	for (int axis = 0; axis < naxes; axis++)
		within &= (lo[axis] >= limits[axis].min_lo) & (lo[axis] <= limits[axis].max_lo) &
				  (hi[axis] >= limits[axis].min_hi) & (hi[axis] <= limits[axis].max_hi);
	return within;
}

static inline void
rf_pass_no_regular_key(RfCondition *condition)
{
	condition->possible[0] = RF_NO_KEYS;
}

/* The key alone proves no match. */
static inline void
rf_leave_to_operator(RfCondition *condition)
{
	condition->certain[0] = RF_NO_KEYS;
}

static inline void
rf_lower_limit(double *limit, double to)
{
	*limit = Min(to, *limit);
}

static inline void
rf_raise_limit(double *limit, double to)
{
	*limit = Max(to, *limit);
}

/* A key's coordinate fails above possible, and passes up to certain. */
static inline void
rf_at_most(RfCondition *condition, RfSide side, int axis, double possible, double certain)
{
	RfLimits *wide = &condition->possible[axis];
	RfLimits *narrow = &condition->certain[axis];

	rf_lower_limit(side == RF_LO ? &wide->max_lo : &wide->max_hi, possible);
	rf_lower_limit(side == RF_LO ? &narrow->max_lo : &narrow->max_hi, certain);
	if (unlikely(isunordered(possible, certain)))
		rf_pass_no_regular_key(condition);
}

static inline void
rf_at_least(RfCondition *condition, RfSide side, int axis, double possible, double certain)
{
	RfLimits *wide = &condition->possible[axis];
	RfLimits *narrow = &condition->certain[axis];

	rf_raise_limit(side == RF_LO ? &wide->min_lo : &wide->min_hi, possible);
	rf_raise_limit(side == RF_LO ? &narrow->min_lo : &narrow->min_hi, certain);
	if (unlikely(isunordered(possible, certain)))
		rf_pass_no_regular_key(condition);
}

/* The key meets a stretch of one axis, touching included. */
static inline void
rf_meets_between(RfCondition *condition, int axis, double lo, double hi)
{
	rf_at_most(condition, RF_LO, axis, hi, hi);
	rf_at_least(condition, RF_HI, axis, lo, lo);
}

#endif /* RF_KEY_LIMITS_H */
