/*
 * box_distance.c
 *	  What "box <-> point" returns, to the last bit, without the operator's line intersections.
 *
 * The operator drops a perpendicular on each of the four edges, and takes the least HYPOT to the
 * four feet.  Edges are parallel to the axes, so its line equations have coefficients 0 and -1, and
 * solving them rounds nothing.  What remains is where it puts each foot, which depends on the
 * tolerance and on the direction in which it walks the edge.
 */
#include "postgres.h"

#include <float.h>

#include "opclass/box_distance.h"

#define EDGES 4

/* Below this no square overflows, and the operator raises no error. */
#define MAX_MAGNITUDE 1e150

/* Of two squares further apart than this, the smaller has the smaller HYPOT, however both round. */
#define NEAR_TIE (1.0 + 0x1p-46)

/* The foot of the perpendicular through at, on the edge that runs from start to end. */
static inline double
foot_on_edge(double start, double end, double at)
{
	double from_start = fabs(at - start);
	double from_end = fabs(at - end);

	if (fabs(from_start + from_end - fabs(start - end)) > EPSILON)
		return from_start < from_end ? start : end;
	if (from_start <= EPSILON)
		return start;
	return from_end <= EPSILON ? end : at;
}

static inline double
least_hypot(const double *dx, const double *dy)
{
	double squares[EDGES];
	int nearest = 0;
	double tie;
	double least;

	for (int edge = 0; edge < EDGES; edge++)
	{
		squares[edge] = dx[edge] * dx[edge] + dy[edge] * dy[edge];
		nearest = squares[edge] < squares[nearest] ? edge : nearest;
	}

	tie = squares[nearest] * NEAR_TIE + DBL_MIN;
	least = HYPOT(dx[nearest], dy[nearest]);
	for (int edge = 0; edge < EDGES; edge++)
	{
		if (unlikely((squares[edge] <= tie) &
					 ((dx[edge] != dx[nearest]) | (dy[edge] != dy[nearest]))))
			least = fmin(least, HYPOT(dx[edge], dy[edge]));
	}
	return least;
}

bool
rf_box_distance_shortcut(const BOX *box, const Point *point, double *distance)
{
	Point lo = box->low;
	Point hi = box->high;
	Point at = *point;
	double magnitude = fabs(lo.x) + fabs(lo.y) + fabs(hi.x) + fabs(hi.y) + fabs(at.x) + fabs(at.y);
	double dx[EDGES]; /* to the feet on the left, top, bottom and right edges */
	double dy[EDGES];

	if (unlikely(!(magnitude < MAX_MAGNITUDE && lo.x <= hi.x && lo.y <= hi.y)))
		return false;

	if ((lo.x <= at.x) & (at.x <= hi.x) & (lo.y <= at.y) & (at.y <= hi.y))
	{
		*distance = 0.0;
		return true;
	}

	dx[0] = lo.x - at.x;
	dy[0] = foot_on_edge(lo.y, hi.y, at.y) - at.y;
	dy[1] = hi.y - at.y;
	dy[2] = lo.y - at.y;
	dx[3] = hi.x - at.x;
	dy[3] = foot_on_edge(hi.y, lo.y, at.y) - at.y;

	if (likely(hi.x - lo.x > EPSILON))
	{
		dx[1] = foot_on_edge(hi.x, lo.x, at.x) - at.x;
		dx[2] = foot_on_edge(lo.x, hi.x, at.x) - at.x;
	}
	else if (lo.x == hi.x || (fabs(dy[1]) > EPSILON && fabs(dy[2]) > EPSILON))
	{
		/* So short an edge counts as vertical.  The perpendicular misses it, and its end wins. */
		dx[1] = dx[0];
		dx[2] = dx[3];
	}
	else
		return false;

	*distance = least_hypot(dx, dy);
	return true;
}
