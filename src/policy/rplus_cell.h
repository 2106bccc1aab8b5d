/*
 * rplus_cell.h
 *	  The R+-tree's decisions: where to cut a node, and which cells may merge.
 *
 * The cells of siblings tile their parent's cell by straight cuts, and the root's cell is the whole
 * plane.  A cell holds its lower edges but not its upper ones, unless those are at infinity, so
 * that each point lies in exactly one cell of a level.
 */
#ifndef RF_RPLUS_CELL_H
#define RF_RPLUS_CELL_H

#include "geom/scales.h"

/* Always finite, and strictly inside the cell that it divides. */
typedef struct RfCut
{
	int axis;
	double at;
} RfCut;

static inline bool
rf_cell_meets(const RfRect *cell, const RfRect *rect)
{
	bool meets = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		meets &= (rect->hi[axis] >= cell->lo[axis]) &
				 ((rect->lo[axis] < cell->hi[axis]) | (cell->hi[axis] == INFINITY));
	return meets;
}

/* Does rect meet no other cell than this one? */
static inline bool
rf_cell_holds(const RfRect *cell, const RfRect *rect)
{
	bool holds = true;

	for (int axis = 0; axis < RF_DIMS; axis++)
		holds &= (rect->lo[axis] >= cell->lo[axis]) &
				 ((rect->hi[axis] < cell->hi[axis]) | (cell->hi[axis] == INFINITY));
	return holds;
}

/* The lowest point of two rectangles that meet. */
static inline RfRect
rf_lowest_shared_corner(const RfRect *a, const RfRect *b)
{
	RfRect corner;

	for (int axis = 0; axis < RF_DIMS; axis++)
		corner.lo[axis] = corner.hi[axis] = Max(a->lo[axis], b->lo[axis]);
	return corner;
}

/* Is this the one cell, of those with a copy, that answers for a key that meets region? */
static inline bool
rf_cell_reports(const RfRect *cell, const RfRect *key, const RfRect *region)
{
	RfRect corner = rf_lowest_shared_corner(key, region);

	return rf_cell_meets(cell, &corner);
}

static inline bool
rf_cut_crosses(const RfCut *cut, const RfRect *cell)
{
	return cell->lo[cut->axis] < cut->at && cut->at < cell->hi[cut->axis];
}

/* Side 0 lies below the cut, side 1 above. */
static inline RfRect
rf_cut_side(const RfCut *cut, const RfRect *cell, int side)
{
	RfRect part = *cell;

	if (side == 0)
		part.hi[cut->axis] = cut->at;
	else
		part.lo[cut->axis] = cut->at;
	return part;
}

/*
 * Finds a cut for a full leaf such that each side that incoming meets has fewer than count keys.
 * Returns false if every such cut would copy so many keys that incoming belongs on the shelf.
 */
extern bool rf_rplus_leaf_cut(const RfRect *keys, int count, const RfRect *cell,
							  const RfRect *incoming, const RfScales *scales, RfCut *cut);

/*
 * Finds a balanced cut for an inner node that crosses at most max_crossed of its children's cells
 * and leaves a whole cell on each side.  Returns false only if the cells are no tiling, or one.
 */
extern bool rf_rplus_inner_cut(const RfRect *cells, int count, int max_crossed, RfCut *cut);

/*
 * Finds an eligible cell that forms a rectangle with cells[which], such that straight cuts still
 * separate all cells after the two have merged.  Returns -1 if there is none.
 */
extern int rf_cell_partner(const RfRect *cells, int count, int which, const bool *eligible);

/* Do straight cuts divide whole into exactly these cells? */
extern bool rf_cells_tile(const RfRect *cells, int count, const RfRect *whole);

#endif /* RF_RPLUS_CELL_H */
