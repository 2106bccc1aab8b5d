/*
 * curve.h
 *	  Space-filling curves over the whole plane of doubles.
 *
 * A position on a curve is a floating-point number: the quadrant, the size of the smallest
 * power-of-two square at the origin that holds the point, and the leading digits of the position
 * within that square.  So cells are square at every scale, and no value depends on the extent of
 * the data.  Hilbert values are stored in downlinks: they are part of the format.
 */
#ifndef RF_CURVE_H
#define RF_CURVE_H

#include "geom/rect.h"

typedef struct RfCurveValue
{
	uint64 high;
	uint64 low;
	uint64 tiebreak; /* tells rows with one centre apart, which makes the order total */
} RfCurveValue;

/* The position of a regular rectangle's centre. */
extern RfCurveValue rf_hilbert_value(const RfRect *rect, uint64 tiebreak);
extern RfCurveValue rf_zorder_value(const RfRect *rect, uint64 tiebreak);

static inline bool
rf_curve_precedes(const RfCurveValue *a, const RfCurveValue *b)
{
	if (a->high != b->high)
		return a->high < b->high;
	if (a->low != b->low)
		return a->low < b->low;
	return a->tiebreak < b->tiebreak;
}

#endif /* RF_CURVE_H */
