/*
 * pack_rows.h
 *	  Rows as packing holds them, and how they are divided by a sort key.
 *
 * A row is a few words: the key's lower corner, its upper corner unless keys are points, the TID
 * as a number, then the position on a curve if the packing follows one, and last a pointer to its
 * INCLUDE columns if it has any.  Every order ends with the TID, so no two rows are ever tied.
 */
#ifndef RF_PACK_ROWS_H
#define RF_PACK_ROWS_H

#include "geom/curve.h"
#include "geom/scales.h"

typedef union RfWord
{
	double coordinate;
	uint64 number;
	void *pointer;
} RfWord;

#define RF_CURVE_WORDS 2
#define RF_MAX_ROW_WORDS (2 * RF_DIMS + 1 + RF_CURVE_WORDS + 1)

/* Some rows that lie one after another. */
typedef struct RfPackRows
{
	RfWord *words;
	int count;
	uint8 width;			/* of a row, in words */
	uint8 upper;			/* where its upper corner starts: RF_DIMS, or 0 in a point */
	const RfScales *scales; /* may be NULL */
} RfPackRows;

typedef enum RfMeasure
{
	RF_BY_CENTRE,
	RF_BY_LOWER_EDGE,
	RF_BY_UPPER_EDGE,
	RF_BY_SIZE, /* the sum of the sides, scaled */
	RF_BY_CURVE,
	RF_BY_TID,
} RfMeasure;

typedef struct RfSortKey
{
	RfMeasure measure;
	int axis; /* of a centre or an edge */
} RfSortKey;

/* A place in an order.  Unlike a row, it means the same in every process. */
typedef struct RfSplitter
{
	RfSortKey key;
	double value;
	RfCurveValue rest; /* the position under RF_BY_CURVE, else zeros; and the TID */
} RfSplitter;

static inline RfWord *
rf_pack_row(const RfPackRows *rows, int i)
{
	return rows->words + (size_t) i * rows->width;
}

static inline int
rf_pack_tid_word(const RfPackRows *rows)
{
	return rows->upper + RF_DIMS;
}

static inline RfRect
rf_pack_key(const RfPackRows *rows, const RfWord *row)
{
	RfRect key;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		key.lo[axis] = row[axis].coordinate;
		key.hi[axis] = row[rows->upper + axis].coordinate;
	}
	return key;
}

/* position is NULL unless the rows have one. */
static inline void
rf_pack_set_row(const RfPackRows *rows, RfWord *row, const RfRect *key, uint64 tid,
				const RfCurveValue *position)
{
	RfWord *after_key = row + rf_pack_tid_word(rows);

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		row[rows->upper + axis].coordinate = key->hi[axis];
		row[axis].coordinate = key->lo[axis];
	}
	after_key[0].number = tid;
	if (position != NULL)
	{
		after_key[1].number = position->high;
		after_key[2].number = position->low;
	}
}

static inline RfPackRows
rf_pack_slice(const RfPackRows *rows, int start, int end)
{
	return (RfPackRows){rf_pack_row(rows, start), end - start, rows->width, rows->upper,
						rows->scales};
}

/* Never NaN; 0 under RF_BY_CURVE and RF_BY_TID. */
static inline double
rf_pack_value(const RfPackRows *rows, const RfWord *row, RfSortKey key)
{
	double lo = row[key.axis].coordinate;
	double hi = row[rows->upper + key.axis].coordinate;
	double value = 0;

	if (key.measure == RF_BY_CENTRE && rows->upper > 0)
		value = lo * 0.5 + hi * 0.5;
	else if (key.measure == RF_BY_CENTRE || key.measure == RF_BY_LOWER_EDGE)
		value = lo;
	else if (key.measure == RF_BY_UPPER_EDGE)
		value = hi;
	else if (key.measure == RF_BY_SIZE)
		for (int axis = 0; axis < RF_DIMS; axis++)
			value += (row[rows->upper + axis].coordinate - row[axis].coordinate) *
					 rf_axis_factor(rows->scales, axis);
	return isnan(value) ? 0.0 : value;
}

/* The i-th of n rows that are picked from all parts of count, yet with no fixed step. */
static inline int
rf_pack_pick(int count, int n, int i)
{
	uint32 step = (uint32) count / (uint32) n;
	uint32 jitter = (uint32) (i + count) * 0x9E3779B1U;

	return (int) (step * i + (uint32) ((uint64) jitter * step >> 32));
}

/* Moves the rows that precede a splitter to the front, and returns their number. */
extern int rf_pack_partition(const RfPackRows *rows, const RfSplitter *splitter);

/* Moves the rank least rows, not all, to the front, and returns the place of the next one. */
extern RfSplitter rf_pack_select(const RfPackRows *rows, RfSortKey key, int rank);

#endif /* RF_PACK_ROWS_H */
