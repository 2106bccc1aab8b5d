/*
 * planar.h
 *	  The judges of the predicates on geometry.
 */
#ifndef RF_PLANAR_H
#define RF_PLANAR_H

#include "postgis/predicate/prepared.h"

extern RfVerdict rf_judge_intersects(RfPrepared *prepared, Datum row);
extern RfVerdict rf_judge_contains(RfPrepared *prepared, Datum row);
extern RfVerdict rf_judge_within(RfPrepared *prepared, Datum row);
extern RfVerdict rf_judge_dwithin(RfPrepared *prepared, Datum row);

/*
 * Fails if the rectangle is clear of the argument, and passes if every POINT of the argument's SRID
 * in it does.  Everything is in doubt until the argument has its shape.  Allocates nothing.
 *
 * Other rows than points may pass although their boxes fail: see skippable_dimension.
 */
extern RfVerdict rf_judge_rectangle(const RfPrepared *prepared, const RfRect *rect);

#endif /* RF_PLANAR_H */
