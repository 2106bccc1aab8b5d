/*
 * packing.h
 *	  The packings: how a build divides rows among the children of a node.
 *
 * A tree is packed from the top down.  The rows of a node are to make so many parts of equal size,
 * one for each child.  A packing says by which key to divide them in two, and how many parts lie
 * below the division; it is then asked again about each side, until every part stands alone.  It
 * never moves a row and cannot tell whether it sees them all or a sample, so it has nothing to do
 * with memory limits, files or workers.
 */
#ifndef RF_PACKING_H
#define RF_PACKING_H

#include "policy/pack_rows.h"
#include "policy/variant.h"

typedef struct RfPackInput
{
	RfPackRows rows; /* at least one */
	int parts;		 /* at least 2 */
	bool are_leaves; /* the parts, that is */
	int state;		 /* 0 for the whole of a node, then what the last division left for this side */
	bool straight;	 /* must the division be a line through the plane? */
} RfPackInput;

typedef struct RfDivision
{
	RfSortKey key;
	int parts_below; /* neither none nor all */
	int states[2];	 /* below and above */
} RfDivision;

typedef RfDivision (*RfDivideFn)(const RfPackInput *input);

typedef struct RfPacking
{
	RfDivideFn divide;

	/* Gives each row the position that RF_BY_CURVE goes by; NULL if that is not used. */
	RfCurveValue (*curve)(const RfRect *rect, uint64 tiebreak);
} RfPacking;

extern const RfPacking *rf_packing_for(RfPackingId id);

/* For the trees that have no use for geometry. */
extern const RfPacking rf_packing_by_tid;

extern RfDivision rf_divide_kd(const RfPackInput *input);

/* The spread of the centres along an axis, which no lone outlier or infinite key can inflate. */
extern double rf_side_length(const RfPackRows *rows, int axis);

#endif /* RF_PACKING_H */
