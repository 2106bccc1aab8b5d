/*
 * shape.c
 *	  Makes a shape, in one pass over its vertices.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "shape/edge.h"
#include "shape/order.h"

bool rf_enable_shapes = true;

/* Some hundreds of roundings.  No formula of PostGIS's or of ours has more than about ten. */
#define PRECISION 0x1p-44

/* PostGIS takes coordinates that differ by 1e-12 for the same, here and there. */
#define SHORT_EDGE 4e-12
#define LEAST_MARGIN 1e-11

/* With an edge this short, PostGIS's products underflow and its distances can be anything. */
#define VANISHING_EDGE 1e-100

#define MAX_CHAINS (MaxAllocSize / (2 * sizeof(RfRect)))

/* Vertices, between two checks for interrupts. */
#define COPIED_AT_ONCE 4096

#define ST_SORT sort_heights
#define ST_ELEMENT_TYPE double
#define ST_COMPARE(a, b) ((*(a) > *(b)) - (*(a) < *(b)))
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

bool
rf_shape_begin(RfShape *shape, RfShapeKind kind, int nchains, bool with_trees)
{
	if (nchains < 1 || (Size) nchains > (with_trees ? MAX_CHAINS : RF_FEW_CHAINS))
		return false;

	memset(shape, 0, offsetof(RfShape, few_chains));
	shape->kind = kind;
	shape->with_trees = with_trees;
	shape->box = shape->extent = rf_rect_empty();
	shape->chains = shape->few_chains;
	shape->chain_boxes = shape->few_boxes;
	if (nchains > RF_FEW_CHAINS)
	{
		shape->chains = palloc(nchains * sizeof(RfChain));
		shape->chain_boxes = palloc(rf_box_tree_size(nchains) * sizeof(RfRect));
	}
	return true;
}

/* The array doubles whenever its length is a power of two. */
static bool
add_gap(RfShape *shape, double height)
{
	if (!shape->with_trees)
		return false;
	if (shape->ngaps == 0)
		shape->gaps = palloc(sizeof(double));
	else if ((shape->ngaps & (shape->ngaps - 1)) == 0)
		shape->gaps = repalloc(shape->gaps, sizeof(double) * 2 * shape->ngaps);
	shape->gaps[shape->ngaps++] = height;
	return true;
}

static pg_noinline bool
accept_short_edge(RfShape *shape, Point a, Point b, double length)
{
	if (isnan(length) || (length > 0.0 && length < VANISHING_EDGE))
		return false;
	if (shape->kind != RF_SHAPE_AREAS || shape->by_winding || a.y == b.y)
		return true;
	return add_gap(shape, a.y);
}

/* Also counts the edges that are too short to be reckoned with.  False if there is a NaN. */
static inline bool
measure_stretch(RfShape *shape, const RfChain *chain, RfStretch stretch, RfRect *box, int *nshort)
{
	Point a = rf_vertex(chain, stretch.first);
	RfRect bounds = rf_vertex_box(a);

	for (int i = stretch.first + 1; i <= stretch.last; i++)
	{
		Point b = rf_vertex(chain, i);
		RfRect end = rf_vertex_box(b);
		double length = fabs(b.x - a.x) + fabs(b.y - a.y);

		if (unlikely(!(length > SHORT_EDGE)))
		{
			if (length != 0.0 && !accept_short_edge(shape, a, b, length))
				return false;
			(*nshort)++;
		}
		rf_rect_extend(&bounds, &end);
		a = b;
	}
	*box = bounds;
	return true;
}

static bool
build_runs(RfShape *shape, RfChain *chain, RfRect *box, int *nshort)
{
	int nruns = rf_count_runs(chain->nedges);

	chain->runs = palloc(rf_box_tree_size(nruns) * sizeof(RfRect));
	*box = rf_rect_empty();
	for (int run = 0; run < nruns; run++)
	{
		RfStretch stretch = {run * RF_RUN_EDGES, Min((run + 1) * RF_RUN_EDGES, chain->nedges)};

		CHECK_FOR_INTERRUPTS();
		if (!measure_stretch(shape, chain, stretch, &chain->runs[run], nshort))
			return false;
		rf_rect_extend(box, &chain->runs[run]);
	}
	rf_box_tree_build(chain->runs, nruns);
	return true;
}

/* PostGIS's functions differ among themselves on anything less: some refuse it, some skip it. */
static inline bool
is_well_formed(const RfShape *shape, const RfChain *chain, int count)
{
	Point first;
	Point last;

	if (shape->kind != RF_SHAPE_AREAS)
		return shape->kind == RF_SHAPE_POINTS ? count == 1 : count >= 2;
	if (count < (shape->by_winding ? 2 : 4))
		return false;
	first = rf_vertex(chain, 0);
	last = rf_vertex(chain, count - 1);
	return first.x == last.x && first.y == last.y;
}

/*
 * GEOS takes a ring of four edges for its whole box, if they lead from corner to corner along the
 * sides.  It overlooks that they can run out and back, and so enclose nothing.
 */
static inline bool
is_false_rectangle(const RfChain *ring)
{
	Point v[5];

	if (ring->nedges != 4)
		return false;
	for (int i = 0; i < 5; i++)
		v[i] = rf_vertex(ring, i);
	if (!rf_same_vertex(v[0], v[2]) && !rf_same_vertex(v[1], v[3]))
		return false;
	for (int i = 0; i < 4; i++)
	{
		if (v[i].x != v[i + 1].x && v[i].y != v[i + 1].y)
			return false;
	}
	return true;
}

static inline bool
is_suspect(const RfShape *shape, const RfChain *chain, const RfRect *box, int nshort)
{
	if (shape->kind == RF_SHAPE_POINTS || shape->by_winding)
		return false;
	if (chain->nedges - nshort < (shape->kind == RF_SHAPE_AREAS ? 3 : 1))
		return true;
	if (shape->kind == RF_SHAPE_AREAS && is_false_rectangle(chain))
		return true;
	return chain->hole && (shape->chains[chain->part].suspect ||
						   !rf_rect_covers(&shape->chain_boxes[chain->part], box));
}

bool
rf_shape_add(RfShape *shape, const char *vertices, int count, int stride, bool hole)
{
	RfChain *chain = &shape->chains[shape->nchains];
	RfRect *box = &shape->chain_boxes[shape->nchains];
	RfRect limits = rf_rect_filled(-RF_SHAPE_LIMIT, RF_SHAPE_LIMIT);
	int nshort = 0;
	bool measured;

	Assert(!hole || shape->nchains > 0);
	chain->vertices = vertices;
	chain->runs = NULL;
	chain->nedges = Max(count - 1, 1);
	chain->part = hole ? shape->chains[shape->nchains - 1].part : shape->nchains;
	chain->stride = count > 1 ? stride : 0;
	chain->hole = hole;
	if (!is_well_formed(shape, chain, count))
		return false;

	CHECK_FOR_INTERRUPTS();
	if (shape->with_trees && chain->nedges > RF_RUN_EDGES)
		measured = build_runs(shape, chain, box, &nshort);
	else
		measured = measure_stretch(shape, chain, (RfStretch){0, chain->nedges}, box, &nshort);
	if (!measured || !rf_rect_covers(&limits, box))
		return false;

	chain->suspect = is_suspect(shape, chain, box, nshort);
	shape->has_suspects |= chain->suspect;
	shape->has_holes |= hole;
	shape->nedges += chain->nedges;
	shape->nchains++;
	rf_rect_extend(&shape->box, box);
	if (!hole)
		rf_rect_extend(&shape->extent, box);
	return true;
}

static inline bool
is_rectangle(const RfShape *shape)
{
	Point v[4];

	if (shape->kind != RF_SHAPE_AREAS || shape->nedges != 4 || shape->has_suspects ||
		shape->by_winding)
		return false;
	for (int i = 0; i < 4; i++)
		v[i] = rf_vertex(&shape->chains[0], i);
	return (v[0].x == v[1].x && v[1].y == v[2].y && v[2].x == v[3].x && v[3].y == v[0].y) ||
		   (v[0].y == v[1].y && v[1].x == v[2].x && v[2].y == v[3].y && v[3].x == v[0].x);
}

void
rf_shape_finish(RfShape *shape)
{
	const RfRect *box = &shape->box;
	double magnitude = Max(Max(-box->lo[0], box->hi[0]), Max(-box->lo[1], box->hi[1]));

	shape->precision = PRECISION;
	shape->margin = LEAST_MARGIN + PRECISION * magnitude;
	shape->is_rectangle = is_rectangle(shape);
	if (shape->ngaps > 1)
		sort_heights(shape->gaps, shape->ngaps);

	if (shape->nchains > RF_BOX_FANOUT)
		rf_order_chains(shape);
	rf_box_tree_build(shape->chain_boxes, shape->nchains);
}

/*
 * point_inside moves a vertex within EPSILON of the ray onto it, which changes nothing far from the
 * edges.  It also finds a point on an edge if it is within EPSILON of the edge's box and their
 * cross product is within EPSILON of zero, and for a short edge that is much farther than EPSILON.
 */
RfShape *
rf_shape_of_polygon(const Point *vertices, int count)
{
	RfShape *shape;
	Point *ring;

	if (count < 1)
		return NULL;
	ring = palloc((count + 1) * sizeof(Point));
	for (int i = 0; i < count; i += COPIED_AT_ONCE)
	{
		CHECK_FOR_INTERRUPTS();
		memcpy(ring + i, vertices + i, Min(count - i, COPIED_AT_ONCE) * sizeof(Point));
	}
	ring[count] = ring[0];

	shape = palloc(sizeof(RfShape));
	rf_shape_begin(shape, RF_SHAPE_AREAS, 1, true);
	shape->by_winding = true;
	if (!rf_shape_add(shape, (const char *) ring, count + 1, sizeof(Point), false))
		return NULL;
	rf_shape_finish(shape);
	shape->margin += 3 * EPSILON;
	shape->cross_slack = 2 * EPSILON;
	return shape;
}
