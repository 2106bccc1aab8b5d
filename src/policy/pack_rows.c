/*
 * pack_rows.c
 *	  Partitioning and selection, in place.
 *
 * Packing never needs rows sorted, only divided at a rank, which takes linear time.  Whether a row
 * precedes a splitter is a coin toss to the branch predictor, so partitioning first marks the
 * misplaced rows of a block at each end without branching, and then exchanges them in pairs, as in
 * Edelkamp and Weiss's BlockQuicksort.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"

#include "policy/pack_rows.h"

#define BLOCK_ROWS 64

/* From this many rows up, a pivot is worth choosing from a sample. */
#define SAMPLED_ROWS 96

static inline void
exchange(RfWord *a, RfWord *b, ptrdiff_t width)
{
	RfWord held[RF_DIMS];
	RfWord other[RF_DIMS];

	/* Every row has a corner and a TID.  a may be b, and a longer memmove would be a call. */
	memcpy(held, a, sizeof(held));
	memcpy(other, b, sizeof(other));
	memcpy(a, other, sizeof(other));
	memcpy(b, held, sizeof(held));
	for (int i = RF_DIMS; i < width; i++)
	{
		held[0] = a[i];
		a[i] = b[i];
		b[i] = held[0];
	}
}

static inline RfSplitter
place_of(const RfPackRows *rows, const RfWord *row, RfSortKey key)
{
	const RfWord *after_key = row + rf_pack_tid_word(rows);
	RfSplitter place = {key, rf_pack_value(rows, row, key), {.tiebreak = after_key[0].number}};

	if (key.measure == RF_BY_CURVE)
	{
		place.rest.high = after_key[1].number;
		place.rest.low = after_key[2].number;
	}
	return place;
}

static inline bool
place_precedes(const RfSplitter *a, const RfSplitter *b)
{
	return a->value != b->value ? a->value < b->value : rf_curve_precedes(&a->rest, &b->rest);
}

/* A bit for each of count rows that precedes the splitter.  The first row has the highest. */
static pg_noinline uint64
find_preceding_in_full(const RfPackRows *rows, const RfWord *row, int count, ptrdiff_t step,
					   const RfSplitter *splitter)
{
	uint64 preceding = 0;

	for (; count > 0; count--, row += step)
	{
		RfSplitter place = place_of(rows, row, splitter->key);

		preceding = 2 * preceding + place_precedes(&place, splitter);
	}
	return preceding;
}

/* The same by one comparison a row, unless that finds a tie or a NaN.  measure is a constant. */
static pg_attribute_always_inline uint64
find_preceding(const RfPackRows *rows, const RfWord *row, int count, ptrdiff_t step,
			   const RfSplitter *splitter, RfMeasure measure)
{
	const RfWord *word = row + splitter->key.axis;
	uint64 number = measure == RF_BY_CURVE ? splitter->rest.high : splitter->rest.tiebreak;
	bool is_number = measure == RF_BY_CURVE || measure == RF_BY_TID;
	double limit = splitter->value;
	uint64 preceding = 0;

	if (measure == RF_BY_SIZE)
		return find_preceding_in_full(rows, row, count, step, splitter);
	if (measure == RF_BY_UPPER_EDGE)
		word += rows->upper;
	else if (is_number)
		word = row + rf_pack_tid_word(rows) + (measure == RF_BY_CURVE);

	for (int i = 0; i < count; i++, word += step)
	{
		double value = word->coordinate;

		if (measure == RF_BY_CENTRE)
			value = value * 0.5 + word[RF_DIMS].coordinate * 0.5;
		if (unlikely(is_number ? word->number == number : !islessgreater(value, limit)))
			preceding =
				2 * preceding + find_preceding_in_full(rows, row + i * step, 1, step, splitter);
		else
			preceding = 2 * preceding + (is_number ? word->number < number : isless(value, limit));
	}
	return preceding;
}

static pg_attribute_always_inline int
partition_by(const RfPackRows *rows, const RfSplitter *splitter, RfMeasure measure)
{
	ptrdiff_t width = rows->width;
	RfWord *low = rows->words; /* the rows from low up to high have not been looked at */
	RfWord *high = rf_pack_row(rows, rows->count);
	int unseen = rows->count;

	/* The misplaced rows before low and from high on.  Bit 0 is for the nearest. */
	uint64 in_front = 0;
	uint64 in_back = 0;

	while (unseen > 0)
	{
		int n = Min(BLOCK_ROWS, in_back == 0 ? unseen / 2 : unseen);

		if (in_front == 0 && n > 0)
		{
			in_front = find_preceding(rows, low, n, width, splitter, measure);
			in_front ^= PG_UINT64_MAX >> (BLOCK_ROWS - n);
			low += n * width;
			unseen -= n;
		}
		n = Min(BLOCK_ROWS, unseen);
		if (in_back == 0 && n > 0)
		{
			in_back = find_preceding(rows, high - width, n, -width, splitter, measure);
			high -= n * width;
			unseen -= n;
		}
		for (; in_front != 0 && in_back != 0; in_front &= in_front - 1, in_back &= in_back - 1)
			exchange(low - (pg_rightmost_one_pos64(in_front) + 1) * width,
					 high + pg_rightmost_one_pos64(in_back) * width, width);
	}

	/* The ends have met.  Move what is left on one side to the meeting point, nearest first. */
	for (; in_front != 0; in_front &= in_front - 1)
		exchange(high - (pg_rightmost_one_pos64(in_front) + 1) * width, low -= width, width);
	for (; in_back != 0; in_back &= in_back - 1, low += width)
		exchange(high + pg_rightmost_one_pos64(in_back) * width, low, width);
	return (int) ((low - rows->words) / width);
}

int
rf_pack_partition(const RfPackRows *rows, const RfSplitter *splitter)
{
	switch (splitter->key.measure)
	{
		case RF_BY_CENTRE:
			if (rows->upper > 0)
				return partition_by(rows, splitter, RF_BY_CENTRE);
			return partition_by(rows, splitter, RF_BY_LOWER_EDGE);
		case RF_BY_LOWER_EDGE:
			return partition_by(rows, splitter, RF_BY_LOWER_EDGE);
		case RF_BY_UPPER_EDGE:
			return partition_by(rows, splitter, RF_BY_UPPER_EDGE);
		case RF_BY_SIZE:
			return partition_by(rows, splitter, RF_BY_SIZE);
		case RF_BY_CURVE:
			return partition_by(rows, splitter, RF_BY_CURVE);
		case RF_BY_TID:
			return partition_by(rows, splitter, RF_BY_TID);
	}
	pg_unreachable();
}

static int
median_of_three(const RfPackRows *rows, RfSortKey key)
{
	int picks[3];
	RfSplitter places[3];
	bool rising;

	for (int i = 0; i < 3; i++)
	{
		picks[i] = rf_pack_pick(rows->count, 3, i);
		places[i] = place_of(rows, rf_pack_row(rows, picks[i]), key);
	}
	rising = place_precedes(&places[0], &places[1]);
	if (rising == place_precedes(&places[1], &places[2]))
		return picks[1];
	return rising == place_precedes(&places[0], &places[2]) ? picks[2] : picks[0];
}

/*
 * As in Floyd and Rivest's algorithm, a sample gives a pivot just past the rank, on the side of the
 * middle.  So the next round has the rank near one end, and the round after it few rows.
 */
static int
choose_pivot(const RfPackRows *rows, RfSortKey key, int rank)
{
	RfPackRows sample;
	double expected;
	double share = (double) rank / rows->count;
	double margin;
	int pivot;

	if (rows->count < SAMPLED_ROWS)
		return rows->count < 3 ? 0 : median_of_three(rows, key);

	sample = rf_pack_slice(rows, 0, (int) sqrt(rows->count));
	for (int i = 0; i < sample.count; i++)
		exchange(rf_pack_row(rows, i),
				 rf_pack_row(rows, rf_pack_pick(rows->count, sample.count, i)), rows->width);
	expected = share * sample.count;
	margin = 2 * (1 - 2 * share) * sqrt(expected * (1 - share) + 0.25);
	pivot = Min(Max((int) (expected + margin), 0), sample.count - 1);
	rf_pack_select(&sample, key, pivot);
	return pivot;
}

RfSplitter
rf_pack_select(const RfPackRows *rows, RfSortKey key, int rank)
{
	RfPackRows open = *rows;

	Assert(rank >= 0 && rank < rows->count);
	for (;;)
	{
		RfPackRows others = rf_pack_slice(&open, 0, open.count - 1);
		RfWord *last = rf_pack_row(&open, others.count);
		RfSplitter pivot;
		int below;

		exchange(rf_pack_row(&open, choose_pivot(&open, key, rank)), last, open.width);
		pivot = place_of(&open, last, key);
		below = rf_pack_partition(&others, &pivot);
		exchange(rf_pack_row(&open, below), last, open.width);

		if (below == rank)
			return pivot;
		if (below > rank)
			open.count = below;
		else
		{
			open = rf_pack_slice(&open, below + 1, open.count);
			rank -= below + 1;
		}
	}
}
