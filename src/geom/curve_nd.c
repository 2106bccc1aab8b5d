/*
 * curve_nd.c
 *	  Hilbert and Z-order values on more than two axes, after Skilling (2004).
 *
 * As in the plane, a value names the orthant, then the smallest power-of-two cube at the origin
 * that holds the point, and then as many levels of the position within that cube as fit.
 */
#include "postgres.h"

#include "geom/curve.h"

#if RF_DIMS > 2

#include <float.h>

#define EXPONENT_BITS 12
#define LEVELS ((128 - RF_DIMS - EXPONENT_BITS) / RF_DIMS)

/* Puts bits after those that a value has so far. */
static inline void
append(RfCurveValue *value, uint64 bits, int count)
{
	value->high = value->high << count | value->low >> (64 - count);
	value->low = value->low << count | bits;
}

/* Starts a value with the orthant and the cube, and fills in the point's cell of that cube. */
static RfCurveValue
locate(const RfRect *rect, uint64 *cell)
{
	RfCurveValue value = {0};
	double magnitudes[RF_DIMS];
	double largest = DBL_MIN;
	int exponent;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double centre = rf_rect_centre(rect, axis);

		append(&value, centre < 0, 1);
		magnitudes[axis] = Min(fabs(centre), DBL_MAX);
		largest = Max(largest, magnitudes[axis]);
	}
	(void) frexp(largest, &exponent);
	append(&value, exponent - DBL_MIN_EXP, EXPONENT_BITS);
	for (int axis = 0; axis < RF_DIMS; axis++)
		cell[axis] = (uint64) ldexp(magnitudes[axis], LEVELS - exponent);
	return value;
}

/* Makes a cell's bits, read level by level, its number along the Hilbert curve. */
static void
transpose_to_hilbert(uint64 *cell)
{
	uint64 carry = 0;

	/* Each level mirrors or swaps the axes of all the levels below it. */
	for (int level = LEVELS - 1; level > 0; level--)
	{
		uint64 below = (UINT64CONST(1) << level) - 1;

		for (int axis = 0; axis < RF_DIMS; axis++)
		{
			uint64 mirrored = -((cell[axis] >> level) & 1) & below;
			uint64 swapped = (cell[0] ^ cell[axis]) & below & ~mirrored;

			cell[0] ^= mirrored | swapped;
			cell[axis] ^= swapped;
		}
	}

	/* That leaves the number's Gray code. */
	for (int axis = 1; axis < RF_DIMS; axis++)
		cell[axis] ^= cell[axis - 1];
	for (uint64 above = cell[RF_DIMS - 1] >> 1; above != 0; above >>= 1)
		carry ^= above;
	for (int axis = 0; axis < RF_DIMS; axis++)
		cell[axis] ^= carry;
}

static RfCurveValue
with_levels(RfCurveValue value, const uint64 *cell, uint64 tiebreak)
{
	for (int level = LEVELS - 1; level >= 0; level--)
	{
		uint64 digit = 0;

		for (int axis = 0; axis < RF_DIMS; axis++)
			digit = digit << 1 | ((cell[axis] >> level) & 1);
		append(&value, digit, RF_DIMS);
	}
	value.tiebreak = tiebreak;
	return value;
}

RfCurveValue
rf_hilbert_value(const RfRect *rect, uint64 tiebreak)
{
	uint64 cell[RF_DIMS];
	RfCurveValue value = locate(rect, cell);

	transpose_to_hilbert(cell);
	return with_levels(value, cell, tiebreak);
}

RfCurveValue
rf_zorder_value(const RfRect *rect, uint64 tiebreak)
{
	uint64 cell[RF_DIMS];

	return with_levels(locate(rect, cell), cell, tiebreak);
}

#endif /* RF_DIMS > 2 */
