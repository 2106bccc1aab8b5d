/*
 * boxtree.h
 *	  A tree over a sequence of boxes, in one array, and a walk through it.
 *
 * The boxes themselves come first.  Each further level has a box for every 16 of the level before,
 * until one has no more than 16.  So a node stands for a stretch of the sequence.
 *
 * Where the boxes overlap, even a walk for one point can open every node.  So a walk checks for
 * interrupts at each, and a loop that it drives needs no check of its own.
 */
#ifndef RF_BOXTREE_H
#define RF_BOXTREE_H

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "miscadmin.h"
#include "port/pg_bitutils.h"

#include "geom/rect.h"

#define RF_BOX_FANOUT_BITS 4
#define RF_BOX_FANOUT (1 << RF_BOX_FANOUT_BITS)
#define RF_BOX_LEVELS (32 / RF_BOX_FANOUT_BITS)

typedef struct RfBoxLevel
{
	const RfRect *boxes;
	int count;
	int first;		/* of the siblings that the walk is among */
	uint32 pending; /* those of them that meet the window and are still to come */
} RfBoxLevel;

typedef struct RfBoxWalk
{
	RfRect window;
	int top;
	int level; /* of the current node */
	int index;
	RfBoxLevel levels[RF_BOX_LEVELS];
} RfBoxWalk;

static inline int
rf_box_parents(int count)
{
	return (count + RF_BOX_FANOUT - 1) / RF_BOX_FANOUT;
}

/* How many boxes the tree over so many has in all. */
static inline Size
rf_box_tree_size(int count)
{
	Size size = count;

	for (; count > RF_BOX_FANOUT; count = rf_box_parents(count))
		size += rf_box_parents(count);
	return size;
}

/* Fills in the levels after the first. */
static inline void
rf_box_tree_build(RfRect *boxes, int count)
{
	for (; count > RF_BOX_FANOUT; boxes += count, count = rf_box_parents(count))
	{
		for (int i = 0; i < count; i++)
		{
			RfRect *parent = &boxes[count + i / RF_BOX_FANOUT];

			if (i % RF_BOX_FANOUT == 0)
			{
				CHECK_FOR_INTERRUPTS();
				*parent = boxes[i];
			}
			else
				rf_rect_extend(parent, &boxes[i]);
		}
	}
}

/* The same as rf_rect_meets, in half the instructions.  Most of a walk's time goes here. */
static inline uint32
rf_box_meets(const RfRect *box, const RfRect *window)
{
#ifdef __SSE2__
	__m128d before = _mm_cmple_pd(_mm_loadu_pd(box->lo), _mm_loadu_pd(window->hi));
	__m128d after = _mm_cmple_pd(_mm_loadu_pd(window->lo), _mm_loadu_pd(box->hi));

	return (uint32) (_mm_movemask_pd(_mm_and_pd(before, after)) + 1) >> RF_DIMS;
#else
	return rf_rect_meets(box, window);
#endif
}

static inline void
rf_box_walk_enter(RfBoxWalk *walk, int level, int first)
{
	RfBoxLevel *siblings = &walk->levels[level];
	const RfRect *boxes = siblings->boxes + first;
	uint32 pending = 0;

	CHECK_FOR_INTERRUPTS();
	for (int i = Min(siblings->count - first, RF_BOX_FANOUT) - 1; i >= 0; i--)
		pending = 2 * pending + rf_box_meets(&boxes[i], &walk->window);
	siblings->first = first;
	siblings->pending = pending;
	walk->level = level;
}

static inline void
rf_box_walk_begin(RfBoxWalk *walk, const RfRect *boxes, int count, const RfRect *window)
{
	walk->window = *window;
	for (walk->top = 0;; walk->top++)
	{
		walk->levels[walk->top].boxes = boxes;
		walk->levels[walk->top].count = count;
		if (count <= RF_BOX_FANOUT)
			break;
		boxes += count;
		count = rf_box_parents(count);
	}
	rf_box_walk_enter(walk, walk->top, 0);
}

/* The next node that meets the window, or NULL.  Its children are skipped unless asked for. */
static inline const RfRect *
rf_box_walk_next(RfBoxWalk *walk)
{
	RfBoxLevel *siblings;

	while ((siblings = &walk->levels[walk->level])->pending == 0)
	{
		if (walk->level == walk->top)
			return NULL;
		walk->level++;
	}
	walk->index = siblings->first + pg_rightmost_one_pos32(siblings->pending);
	siblings->pending &= siblings->pending - 1;
	return &siblings->boxes[walk->index];
}

/* Has the current node's children come next.  False if it is a leaf. */
static inline bool
rf_box_walk_descend(RfBoxWalk *walk)
{
	if (walk->level == 0)
		return false;
	rf_box_walk_enter(walk, walk->level - 1, walk->index * RF_BOX_FANOUT);
	return true;
}

#endif /* RF_BOXTREE_H */
