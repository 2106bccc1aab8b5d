/*
 * edge.h
 *	  The edges of a shape: finding those near a rectangle, and arithmetic on one.
 */
#ifndef RF_EDGE_H
#define RF_EDGE_H

#include "shape/boxtree.h"
#include "shape/shape.h"

#define RF_RUN_EDGES 16

/* From the first edge up to but not including the last; or, both included, their vertices. */
typedef struct RfStretch
{
	int first;
	int last;
} RfStretch;

static inline Point
rf_vertex(const RfChain *chain, int index)
{
	Point vertex;

	memcpy(&vertex, chain->vertices + (Size) index * chain->stride, sizeof(vertex));
	return vertex;
}

static inline bool
rf_same_vertex(Point a, Point b)
{
	return (a.x == b.x) & (a.y == b.y);
}

static inline RfRect
rf_edge_box(Point a, Point b)
{
	return (RfRect){{Min(a.x, b.x), Min(a.y, b.y)}, {Max(a.x, b.x), Max(a.y, b.y)}};
}

static inline RfRect
rf_vertex_box(Point vertex)
{
	return (RfRect){{vertex.x, vertex.y}, {vertex.x, vertex.y}};
}

static inline RfRect
rf_padded(const RfRect *rect, double by)
{
	return (RfRect){{rect->lo[0] - by, rect->lo[1] - by}, {rect->hi[0] + by, rect->hi[1] + by}};
}

/* Positive if the point is to the left of the line from a to b. */
static inline double
rf_cross_product(Point a, Point b, Point point)
{
	return (b.x - a.x) * (point.y - a.y) - (point.x - a.x) * (b.y - a.y);
}

static inline Point
rf_middle(const RfRect *rect)
{
	return (Point){(rect->lo[0] + rect->hi[0]) * 0.5, (rect->lo[1] + rect->hi[1]) * 0.5};
}

/* Does the endless line through a and b meet a finite rectangle? */
static inline bool
rf_line_meets(Point a, Point b, const RfRect *rect, double cross_slack)
{
	double spread = (rect->hi[0] - rect->lo[0]) * fabs(b.y - a.y) +
					(rect->hi[1] - rect->lo[1]) * fabs(b.x - a.x);

	return fabs(rf_cross_product(a, b, rf_middle(rect))) <= spread * 0.5 + cross_slack;
}

static inline void
rf_walk_chains(RfBoxWalk *walk, const RfShape *shape, const RfRect *window)
{
	rf_box_walk_begin(walk, shape->chain_boxes, shape->nchains, window);
}

static inline const RfChain *
rf_next_chain(RfBoxWalk *walk, const RfShape *shape)
{
	while (rf_box_walk_next(walk) != NULL)
	{
		if (!rf_box_walk_descend(walk))
			return &shape->chains[walk->index];
	}
	return NULL;
}

static inline int
rf_count_runs(int nedges)
{
	return (nedges + RF_RUN_EDGES - 1) / RF_RUN_EDGES;
}

/* A chain that has no tree is a single run, with the window for its box. */
static inline void
rf_walk_runs(RfBoxWalk *walk, const RfChain *chain, const RfRect *window)
{
	if (chain->runs != NULL)
		rf_box_walk_begin(walk, chain->runs, rf_count_runs(chain->nedges), window);
	else
		rf_box_walk_begin(walk, window, 1, window);
}

/* The edges under the walk's current node. */
static inline RfStretch
rf_stretch(const RfBoxWalk *walk, const RfChain *chain)
{
	int64 span = (int64) RF_RUN_EDGES << (RF_BOX_FANOUT_BITS * walk->level);

	if (chain->runs == NULL)
		return (RfStretch){0, chain->nedges};
	return (RfStretch){(int) (walk->index * span),
					   (int) Min((walk->index + 1) * span, chain->nedges)};
}

#endif /* RF_EDGE_H */
