/*
 * order.c
 *	  Puts the chains of a shape in Hilbert order.
 *
 * Edges that follow each other are near each other, but islands and holes come in any order.  A
 * polygon traced from a raster has one for every five vertices, so this has to cost about as little
 * as reading them: hence a grid over the shape's own box, and a radix sort.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "shape/order.h"

#define GRID_BITS 16
#define DIGIT_BITS 8
#define DIGITS (1 << DIGIT_BITS)

typedef struct Placed
{
	uint32 place;
	int index;
} Placed;

/* The quadrant at each step tells how those within it are mirrored and turned. */
static inline uint32
hilbert_place(uint32 x, uint32 y)
{
	uint32 place = 0;
	uint32 swapped = 0;
	uint32 flipped = 0;

	for (int bit = GRID_BITS - 1; bit >= 0; bit--)
	{
		uint32 differ = ((x ^ y) >> bit) & 1;
		uint32 right = ((x >> bit) & 1) ^ flipped ^ (differ & swapped);
		uint32 lower = right ^ differ ^ 1;

		place = place << 2 | right << 1 | differ;
		swapped ^= lower;
		flipped ^= lower & right;
	}
	return place;
}

static void
place_chains(const RfShape *shape, Placed *placed)
{
	const RfRect *all = &shape->box;
	double side = Max(all->hi[0] - all->lo[0], all->hi[1] - all->lo[1]) + shape->margin;
	double scale = ((1 << GRID_BITS) - 1) / side;

	for (int i = 0; i < shape->nchains; i++)
	{
		const RfRect *box = &shape->chain_boxes[i];

		CHECK_FOR_INTERRUPTS();
		placed[i].place = hilbert_place((uint32) ((box->lo[0] - all->lo[0]) * scale),
										(uint32) ((box->lo[1] - all->lo[1]) * scale));
		placed[i].index = i;
	}
}

static void
sort_by_digit(const Placed *from, Placed *to, int count, int shift)
{
	int next[DIGITS + 1] = {0};

	for (int i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		next[(from[i].place >> shift) % DIGITS + 1]++;
	}
	for (int digit = 1; digit < DIGITS; digit++)
		next[digit] += next[digit - 1];
	for (int i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		to[next[(from[i].place >> shift) % DIGITS]++] = from[i];
	}
}

/* Follows one cycle of the permutation, and marks its members as being where they belong. */
static void
move_cycle(RfShape *shape, Placed *placed, int start)
{
	RfChain chain = shape->chains[start];
	RfRect box = shape->chain_boxes[start];
	int to = start;

	while (placed[to].index != start)
	{
		int from = placed[to].index;

		CHECK_FOR_INTERRUPTS();
		shape->chains[to] = shape->chains[from];
		shape->chain_boxes[to] = shape->chain_boxes[from];
		placed[to].index = to;
		to = from;
	}
	shape->chains[to] = chain;
	shape->chain_boxes[to] = box;
	placed[to].index = to;
}

void
rf_order_chains(RfShape *shape)
{
	int count = shape->nchains;
	Placed *placed = palloc(sizeof(Placed) * 2 * count);

	place_chains(shape, placed);
	for (int shift = 0; shift < 2 * GRID_BITS; shift += 2 * DIGIT_BITS)
	{
		sort_by_digit(placed, placed + count, count, shift);
		sort_by_digit(placed + count, placed, count, shift + DIGIT_BITS);
	}
	for (int i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (placed[i].index != i)
			move_cycle(shape, placed, i);
	}
	pfree(placed);
}
