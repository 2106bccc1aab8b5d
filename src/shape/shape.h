/*
 * shape.h
 *	  A geometry with a tree over its edges, and what is sure about a rectangle near it.
 *
 * A verdict is given only where rounding cannot matter, and where every way to read the rings
 * agrees: by windings or by crossings, ring by ring or all at once.  docs/internals/shapes.md has
 * the reasons.  Any function here can take as long as to read all edges, and so checks for
 * interrupts: hold no page lock.  The two that take a rectangle allocate nothing.
 */
#ifndef RF_SHAPE_H
#define RF_SHAPE_H

#include "utils/geo_decls.h"

#include "geom/rect.h"

/* A shape with no more chains than this can be made without allocating anything. */
#define RF_FEW_CHAINS 8

/* No coordinate or distance is larger, so that a float can hold the square of any length. */
#define RF_SHAPE_LIMIT 1e18

/* rfamily.enable_shapes */
extern bool rf_enable_shapes;

typedef enum RfVerdict
{
	RF_FAILS,
	RF_PASSES,
	RF_IN_DOUBT,
	RF_WILL_NOT_FAIL, /* from a filter only: in doubt, and so is every part of the rectangle */
} RfVerdict;

typedef enum RfShapeKind
{
	RF_SHAPE_POINTS,
	RF_SHAPE_LINES,
	RF_SHAPE_AREAS,
} RfShapeKind;

/* A ring, a line or a point.  A point has one edge, of no length. */
typedef struct RfChain
{
	const char *vertices; /* each begins with x and y, which need not be aligned */
	RfRect *runs;		  /* a box tree over runs of edges, or NULL */
	int nedges;
	int part;	  /* a hole has that of its shell */
	uint8 stride; /* bytes from one vertex to the next */
	bool hole;
	bool suspect; /* some readings ignore it, or take it for its box */
} RfChain;

/* Points to the vertices that it was made from, and to itself: it cannot be moved. */
typedef struct RfShape
{
	RfShapeKind kind;
	bool with_trees;
	bool has_holes;
	bool has_suspects;
	bool is_rectangle;
	bool by_winding; /* the only reading is that of the built-in polygon */
	int nchains;
	int nedges;
	RfChain *chains;
	RfRect *chain_boxes; /* a box tree over the chains */
	RfRect box;			 /* of all chains */
	RfRect extent;		 /* of all but the holes */

	double precision;	/* the share of a length by which it may be off */
	double margin;		/* nothing is sure this near to an edge */
	double cross_slack; /* nor where the cross product with an edge is this small */

	/* The heights, in order, of edges so short that some readings miss a ray's crossing them. */
	double *gaps;
	int ngaps;

	RfChain few_chains[RF_FEW_CHAINS];
	RfRect few_boxes[RF_FEW_CHAINS];
} RfShape;

/*
 * A shape is made by adding just as many chains as were announced, each hole after its shell.  If a
 * step returns false there is no shape, and everything is in doubt.  Without trees nothing is
 * allocated; with them, memory is taken from the current context, and the caller frees that.
 */
extern bool rf_shape_begin(RfShape *shape, RfShapeKind kind, int nchains, bool with_trees);
extern bool rf_shape_add(RfShape *shape, const char *vertices, int count, int stride, bool hole);
extern void rf_shape_finish(RfShape *shape);

/*
 * A shape whose verdicts from rf_shape_locate hold for the built-in point <@ polygon, or NULL.  It
 * is in the current memory context, in several pieces, and has its own copy of the vertices.
 */
extern RfShape *rf_shape_of_polygon(const Point *vertices, int count);

/*
 * Passes if all of the rectangle is in the shape's interior, which only an area has, and fails if
 * it has no point in common with the shape.  The rectangle may have any doubles.
 */
extern RfVerdict rf_shape_locate(const RfShape *shape, const RfRect *rect);

/* Passes if all of the rectangle is within the distance, and fails if all of it is beyond. */
extern RfVerdict rf_shape_within(const RfShape *shape, const RfRect *rect, double distance);

#endif /* RF_SHAPE_H */
