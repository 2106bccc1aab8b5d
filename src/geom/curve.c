/*
 * curve.c
 *	  Hilbert and Z-order values in the plane.
 *
 * In each quadrant a curve starts at the origin, and fills the square of side 2^k before it leaves
 * that for the square of side 2^(k+1).  A value is, from its highest bit down,
 *
 *		2 bits		the quadrant
 *		12 bits		the exponent of the larger coordinate, which names the square
 *		114 bits	the position in that square, two bits a level
 *
 * Quadrants 0 and 2 are walked backwards, so that the Hilbert curve runs in to the origin, out to
 * the end of the x axis, in again and out again without a jump.
 */
#include "postgres.h"

#include <float.h>

#include "geom/curve.h"

#if RF_DIMS == 2

#define MANTISSA_BITS (DBL_MANT_DIG - 1)
#define LEVELS 57

/* The first level is taken alone, and the others four at a time: a byte of the value each. */
#define STEP_LEVELS 4
#define STEP_MASK ((1 << STEP_LEVELS) - 1)
#define HIGH_STEPS 6
#define LOW_STEPS 8
#define QUADRANT_SHIFT 62

/* How the curve lies in a square. */
#define TRANSPOSED 1
#define ROTATED 2
#define ORIENTATIONS 4

typedef enum Curve
{
	CURVE_HILBERT,
	CURVE_ZORDER,
} Curve;

/* A point, mirrored into the positive quadrant and scaled to LEVELS bits an axis. */
typedef struct Place
{
	int quadrant;
	int exponent;
	uint64 x;
	uint64 y;
} Place;

/* By orientation, x bits and y bits: the next orientation above a byte of the value. */
static uint16 steps[CURVE_ZORDER + 1][ORIENTATIONS << (2 * STEP_LEVELS)];
static bool steps_ready = false;

static inline uint64
magnitude_bits(double coordinate)
{
	double magnitude = Min(fabs(coordinate), DBL_MAX);
	uint64 bits;

	memcpy(&bits, &magnitude, sizeof(bits));
	return bits;
}

/* Subnormal numbers share the smallest square with the least normal ones. */
static inline int
exponent_of(uint64 bits)
{
	return Max((int) (bits >> MANTISSA_BITS), 1);
}

static inline uint64
scaled_to(uint64 bits, int exponent)
{
	int own = exponent_of(bits);
	uint64 mantissa = bits - ((uint64) (own - 1) << MANTISSA_BITS);

	return (mantissa << (LEVELS - DBL_MANT_DIG)) >> Min(exponent - own, LEVELS);
}

static inline Place
place_of(const RfRect *rect)
{
	static const int quadrants[2][2] = {{1, 2}, {0, 3}};
	double x = rf_rect_centre(rect, 0);
	double y = rf_rect_centre(rect, 1);
	uint64 x_bits = magnitude_bits(x);
	uint64 y_bits = magnitude_bits(y);
	int exponent = exponent_of(Max(x_bits, y_bits));

	return (Place){quadrants[x < 0][y < 0], exponent, scaled_to(x_bits, exponent),
				   scaled_to(y_bits, exponent)};
}

/* Which quarter of a square, in the curve's order, has these bits?  Turns to that quarter. */
static inline unsigned
descend(Curve curve, unsigned *orientation, unsigned x, unsigned y)
{
	unsigned rotated = (*orientation & ROTATED) != 0;
	unsigned along = ((*orientation & TRANSPOSED) ? y : x) ^ rotated;
	unsigned across = ((*orientation & TRANSPOSED) ? x : y) ^ rotated;

	if (curve == CURVE_ZORDER)
		return 2 * x + y;
	if (across == 0)
		*orientation ^= along ? TRANSPOSED | ROTATED : TRANSPOSED;
	return (3 * along) ^ across;
}

static pg_noinline void
fill_steps(Curve curve)
{
	for (unsigned i = 0; i < lengthof(steps[curve]); i++)
	{
		unsigned orientation = i >> (2 * STEP_LEVELS);
		unsigned digits = 0;

		for (int bit = STEP_LEVELS - 1; bit >= 0; bit--)
			digits = digits << 2 |
					 descend(curve, &orientation, (i >> (STEP_LEVELS + bit)) & 1, (i >> bit) & 1);
		steps[curve][i] = (uint16) (orientation << (2 * STEP_LEVELS) | digits);
	}
}

/* Appends nsteps bytes to digits, for the levels that end at bit number last. */
static inline uint64
append_steps(Curve curve, const Place *place, int nsteps, int last, unsigned *step, uint64 digits)
{
	for (int i = nsteps - 1; i >= 0; i--)
	{
		int shift = last + i * STEP_LEVELS;
		unsigned x = (place->x >> shift) & STEP_MASK;
		unsigned y = (place->y >> shift) & STEP_MASK;

		*step = steps[curve][(*step & ~0xFFU) | (x << STEP_LEVELS | y)];
		digits = digits << 8 | (*step & 0xFF);
	}
	return digits;
}

static inline RfCurveValue
curve_value(Curve curve, const RfRect *rect, uint64 tiebreak)
{
	Place place = place_of(rect);
	RfCurveValue value = {.tiebreak = tiebreak};

	/* The first quarter of a Hilbert curve is its transpose, so nested squares alternate. */
	unsigned orientation = place.exponent % 2 == 0 ? 0 : TRANSPOSED;
	unsigned first = descend(curve, &orientation, place.x >> (LEVELS - 1), place.y >> (LEVELS - 1));
	unsigned step = orientation << (2 * STEP_LEVELS);

	if (unlikely(!steps_ready))
	{
		fill_steps(CURVE_HILBERT);
		fill_steps(CURVE_ZORDER);
		steps_ready = true;
	}
	value.high = append_steps(curve, &place, HIGH_STEPS, LOW_STEPS * STEP_LEVELS, &step,
							  (uint64) place.exponent << 2 | first);
	value.low = append_steps(curve, &place, LOW_STEPS, 0, &step, 0);
	if (place.quadrant % 2 == 0)
	{
		value.high ^= (UINT64CONST(1) << QUADRANT_SHIFT) - 1;
		value.low = ~value.low;
	}
	value.high |= (uint64) place.quadrant << QUADRANT_SHIFT;
	return value;
}

RfCurveValue
rf_hilbert_value(const RfRect *rect, uint64 tiebreak)
{
	return curve_value(CURVE_HILBERT, rect, tiebreak);
}

RfCurveValue
rf_zorder_value(const RfRect *rect, uint64 tiebreak)
{
	return curve_value(CURVE_ZORDER, rect, tiebreak);
}

#endif /* RF_DIMS == 2 */
