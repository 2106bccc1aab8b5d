/*
 * pair.c
 *	  What is sure about two shapes.
 *
 * If no edge of one comes near an edge of the other, each chain lies wholly inside or outside the
 * other shape, and one vertex speaks for it.  If edges do meet, the shapes intersect, but little
 * more can be said: GEOS tells the sides of an edge by its ring's direction, which means nothing in
 * a ring that crosses itself.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "shape/edge.h"
#include "shape/pair.h"

/* An edge whose contact with a shape is sought. */
typedef struct Probe
{
	Point a;
	Point b;
	double margin;
	RfRect window;
} Probe;

/* Adds one case to a verdict on "any of them".  Returns whether that settles it. */
static inline bool
any_passes(RfVerdict *verdict, RfVerdict next)
{
	if (next != RF_FAILS)
		*verdict = next;
	return next == RF_PASSES;
}

static inline RfVerdict
locate_vertex(const RfShape *shape, const RfChain *chain, int index)
{
	RfRect box = rf_vertex_box(rf_vertex(chain, index));

	return rf_shape_locate(shape, &box);
}

/* An edge along an axis is its own box, so that no arithmetic is needed, and none can differ. */
static inline bool
ends_on_axial_edge(Point a, Point b, Point c, Point d)
{
	RfRect edge = rf_edge_box(c, d);
	RfRect one = rf_vertex_box(a);
	RfRect other = rf_vertex_box(b);

	return (c.x == d.x || c.y == d.y) &&
		   (rf_rect_covers(&edge, &one) || rf_rect_covers(&edge, &other));
}

/* 1 if c and d are clearly on one side of the line through a and b, -1 if on both, or else 0. */
static inline int
sides(Point a, Point b, Point c, Point d, double margin)
{
	double doubt = margin * (fabs(b.x - a.x) + fabs(b.y - a.y));
	double of_c = rf_cross_product(a, b, c);
	double of_d = rf_cross_product(a, b, d);

	return ((of_c > doubt) - (of_c < -doubt)) * ((of_d > doubt) - (of_d < -doubt));
}

/* Passes on a shared vertex, a clear crossing, or a vertex on an edge along an axis. */
static inline RfVerdict
contact_with_edge(const Probe *probe, Point c, Point d)
{
	RfRect box = rf_edge_box(c, d);
	int one;
	int other;

	if (!rf_rect_meets(&box, &probe->window))
		return RF_FAILS;
	if (rf_same_vertex(probe->a, c) || rf_same_vertex(probe->a, d) || rf_same_vertex(probe->b, c) ||
		rf_same_vertex(probe->b, d))
		return RF_PASSES;
	one = sides(probe->a, probe->b, c, d, probe->margin);
	other = sides(c, d, probe->a, probe->b, probe->margin);
	if (one > 0 || other > 0)
		return RF_FAILS;
	if ((one < 0 && other < 0) || ends_on_axial_edge(probe->a, probe->b, c, d) ||
		ends_on_axial_edge(c, d, probe->a, probe->b))
		return RF_PASSES;
	return RF_IN_DOUBT;
}

static RfVerdict
contact_with_chain(const Probe *probe, const RfChain *chain)
{
	RfVerdict verdict = RF_FAILS;
	const RfRect *box;
	RfBoxWalk walk;

	if (chain->suspect)
		return RF_IN_DOUBT;
	rf_walk_runs(&walk, chain, &probe->window);
	while ((box = rf_box_walk_next(&walk)) != NULL)
	{
		RfRect padded = rf_padded(box, probe->margin);
		RfStretch stretch = rf_stretch(&walk, chain);

		if (!rf_line_meets(probe->a, probe->b, &padded, 0.0) || rf_box_walk_descend(&walk))
			continue;
		for (int i = stretch.first; i < stretch.last; i++)
		{
			if (any_passes(&verdict,
						   contact_with_edge(probe, rf_vertex(chain, i), rf_vertex(chain, i + 1))))
				return RF_PASSES;
		}
	}
	return verdict;
}

static RfVerdict
contact_of_edge(Point a, Point b, const RfShape *shape, double margin)
{
	RfRect box = rf_edge_box(a, b);
	Probe probe = {a, b, margin, rf_padded(&box, margin)};
	RfVerdict verdict = RF_FAILS;
	const RfChain *chain;
	RfBoxWalk walk;

	rf_walk_chains(&walk, shape, &probe.window);
	while ((chain = rf_next_chain(&walk, shape)) != NULL)
	{
		if (any_passes(&verdict, contact_with_chain(&probe, chain)))
			break;
	}
	return verdict;
}

static RfVerdict
contact_of_chain(const RfChain *chain, const RfShape *shape, double margin)
{
	RfRect window = rf_padded(&shape->box, margin);
	RfVerdict verdict = RF_FAILS;
	const RfRect *box;
	RfBoxWalk walk;

	if (chain->suspect)
		return RF_IN_DOUBT;
	rf_walk_runs(&walk, chain, &window);
	while ((box = rf_box_walk_next(&walk)) != NULL)
	{
		RfRect padded = rf_padded(box, margin);
		RfStretch stretch = rf_stretch(&walk, chain);

		/* A box that can be located has no edge near it. */
		if (chain->runs != NULL &&
			(rf_shape_locate(shape, &padded) != RF_IN_DOUBT || rf_box_walk_descend(&walk)))
			continue;
		for (int i = stretch.first; i < stretch.last; i++)
		{
			if (any_passes(&verdict, contact_of_edge(rf_vertex(chain, i), rf_vertex(chain, i + 1),
													 shape, margin)))
				return RF_PASSES;
		}
	}
	return verdict;
}

/* Should a be searched for each piece of b, rather than the other way round? */
static inline bool
better_searched(const RfShape *a, const RfShape *b)
{
	return a->with_trees != b->with_trees ? a->with_trees : a->nedges > b->nedges;
}

static inline void
put_searched_first(const RfShape **a, const RfShape **b, bool points_last)
{
	const RfShape *first = *a;
	bool a_points = (*a)->kind == RF_SHAPE_POINTS;
	bool b_points = (*b)->kind == RF_SHAPE_POINTS;

	if (points_last && a_points != b_points ? a_points : better_searched(*b, *a))
	{
		*a = *b;
		*b = first;
	}
}

/* Do edges of the two meet? */
static RfVerdict
contact(const RfShape *a, const RfShape *b)
{
	double margin = Max(a->margin, b->margin);
	RfVerdict verdict = RF_FAILS;
	const RfChain *chain;
	RfBoxWalk walk;
	RfRect window;

	put_searched_first(&a, &b, false);
	window = rf_padded(&a->box, margin);
	rf_walk_chains(&walk, b, &window);
	while ((chain = rf_next_chain(&walk, b)) != NULL)
	{
		if (any_passes(&verdict, contact_of_chain(chain, a, margin)))
			break;
	}
	return verdict;
}

/*
 * Does a line, shell or point of the other begin in the area?  Fails only if no hole does either.
 */
static RfVerdict
begins_inside(const RfShape *area, const RfShape *other)
{
	RfRect window = rf_padded(&area->box, area->margin);
	RfVerdict verdict = RF_FAILS;
	const RfChain *chain;
	RfBoxWalk walk;

	if (area->kind != RF_SHAPE_AREAS)
		return RF_FAILS;
	if (area->ngaps > 0)
		window.lo[0] = -INFINITY;
	rf_walk_chains(&walk, other, &window);
	while ((chain = rf_next_chain(&walk, other)) != NULL)
	{
		RfVerdict location = chain->suspect ? RF_IN_DOUBT : locate_vertex(area, chain, 0);

		if (any_passes(&verdict, location == RF_PASSES && chain->hole ? RF_IN_DOUBT : location))
			break;
	}
	return verdict;
}

RfVerdict
rf_shapes_intersect(const RfShape *a, const RfShape *b)
{
	RfVerdict verdict;

	put_searched_first(&a, &b, true);

	/* PostGIS does this itself, and may not see that a point is on a very short edge. */
	if (b->kind == RF_SHAPE_POINTS && a->kind == RF_SHAPE_AREAS)
		return begins_inside(a, b);

	verdict = rf_shape_locate(a, &b->box);
	if (verdict == RF_FAILS || (verdict == RF_PASSES && !b->has_suspects))
		return verdict;

	verdict = RF_FAILS;
	if (any_passes(&verdict, contact(a, b)) || any_passes(&verdict, begins_inside(a, b)) ||
		any_passes(&verdict, begins_inside(b, a)))
		return RF_PASSES;
	return verdict;
}

/* Only these vertices does GEOS always locate, rather than infer where they are. */
static RfVerdict
locate_ends(const RfShape *outer, const RfShape *inner)
{
	RfVerdict verdict = RF_PASSES;

	for (int i = 0; i < inner->nchains; i++)
	{
		const RfChain *chain = &inner->chains[i];
		RfVerdict first = locate_vertex(outer, chain, 0);
		RfVerdict last =
			inner->kind == RF_SHAPE_LINES ? locate_vertex(outer, chain, chain->nedges) : first;

		CHECK_FOR_INTERRUPTS();
		if ((first == RF_FAILS || last == RF_FAILS) && !chain->hole)
			return RF_FAILS;
		if (first != RF_PASSES || last != RF_PASSES)
			verdict = RF_IN_DOUBT;
	}
	return verdict;
}

RfVerdict
rf_shape_contains(const RfShape *outer, const RfShape *inner)
{
	RfVerdict verdict;

	if (inner->has_suspects)
		return RF_IN_DOUBT;
	if ((verdict = rf_shape_locate(outer, &inner->box)) != RF_IN_DOUBT)
		return verdict;
	if ((verdict = locate_ends(outer, inner)) != RF_PASSES || inner->kind == RF_SHAPE_POINTS)
		return verdict;
	return contact(outer, inner) == RF_FAILS && begins_inside(inner, outer) == RF_FAILS
			   ? RF_PASSES
			   : RF_IN_DOUBT;
}

/*
 * Is a vertex of b within the distance of a?  PostGIS goes by a chain's first vertex in choosing
 * the rings to measure to, and may put an exact crossing at a distance of one rounding.
 */
static RfVerdict
vertex_within(const RfShape *a, const RfShape *b, double distance)
{
	bool any_vertex =
		b->kind != RF_SHAPE_POINTS && !a->has_holes && distance > a->margin + b->margin;
	RfVerdict verdict = RF_FAILS;

	for (int i = 0; i < b->nchains; i++)
	{
		const RfChain *chain = &b->chains[i];

		for (int vertex = 0; vertex <= (any_vertex ? chain->nedges : 0); vertex++)
		{
			RfRect box = rf_vertex_box(rf_vertex(chain, vertex));

			CHECK_FOR_INTERRUPTS();
			if (any_passes(&verdict, rf_shape_within(a, &box, distance)))
				return RF_PASSES;
		}
	}
	return verdict;
}

RfVerdict
rf_shapes_within(const RfShape *a, const RfShape *b, double distance)
{
	RfRect window;

	put_searched_first(&a, &b, true);
	if (b->kind == RF_SHAPE_POINTS)
		return vertex_within(a, b, distance);

	/*
	 * PostGIS may find two edges on one line to cross, however far apart they are.  It looks for
	 * crossings only where the boxes overlap, which it may judge by floats.
	 */
	window = rf_padded(&a->box, (a->margin + b->margin) * 0x1p24);
	if (!rf_rect_meets(&window, &b->box))
	{
		window = rf_padded(&b->box, b->margin);
		if (rf_shape_within(a, &window, distance) == RF_FAILS)
			return RF_FAILS;
	}

	/* The margin of a alone does not cover PostGIS's rounding along a far longer edge of b. */
	distance = Max(distance - b->margin, Min(distance, 0.0));
	if (!b->has_holes && !b->has_suspects && vertex_within(a, b, distance) == RF_PASSES)
		return RF_PASSES;
	return RF_IN_DOUBT;
}
