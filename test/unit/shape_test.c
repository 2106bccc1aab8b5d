/*
 * shape_test.c
 *	  Shapes, against brute force on a grid of whole numbers, where all arithmetic is exact.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "sample.h"
#include "shape/edge.h"
#include "shape/pair.h"
#include "shim.h"
#include "tap.h"

#define MAX_CHAINS 300

typedef struct Figure
{
	RfShapeKind kind;
	int nchains;
	Point *vertices[MAX_CHAINS];
	int counts[MAX_CHAINS];
	bool holes[MAX_CHAINS];
	RfShape shape;
} Figure;

typedef enum Place
{
	OUTSIDE,
	INSIDE,
	DISPUTED,
} Place;

typedef enum Question
{
	MEETS,
	IS_WITHIN,
	CONTAINS,
	NQUESTIONS,
} Question;

static int verdicts[NQUESTIONS][3];
static double origin;

static Point
grid_point(double x, double y)
{
	return (Point){origin + rint(x), rint(y) - origin};
}

/* Goes round a centre once or twice, in either direction. */
static void
add_chain(Figure *figure, double radius, int nedges, bool hole)
{
	double x = sample_double(radius / 2, 1000 - radius / 2);
	double y = sample_double(radius / 2, 1000 - radius / 2);
	double turn = (sample_int(0, 9) == 0 ? 4 : 2) * (sample_int(0, 1) ? M_PI : -M_PI);
	int count = figure->kind == RF_SHAPE_POINTS ? 1 : nedges + 1;
	Point *vertices = palloc(count * sizeof(Point));

	for (int i = 0; i < count; i++)
	{
		double r = radius * sample_double(0.7, 1.0);

		vertices[i] = grid_point(x + r * cos(turn * i / count), y + r * sin(turn * i / count));
	}
	if (figure->kind == RF_SHAPE_AREAS)
		vertices[count - 1] = vertices[0];
	figure->vertices[figure->nchains] = vertices;
	figure->counts[figure->nchains] = count;
	figure->holes[figure->nchains++] = hole && figure->kind == RF_SHAPE_AREAS;
}

static Figure *
sample_figure(RfShapeKind kind, int nchains, int nedges, double radius)
{
	Figure *figure = palloc0(sizeof(Figure));
	bool with_trees = nchains > RF_FEW_CHAINS || sample_int(0, 3) > 0;

	figure->kind = kind;
	add_chain(figure, radius, nedges, false);
	while (figure->nchains < nchains)
		add_chain(figure, radius / (2 + sqrt(nchains)), sample_int(3, 20),
				  figure->nchains < nchains / 2 + 1);

	expect(rf_shape_begin(&figure->shape, kind, nchains, with_trees));
	for (int i = 0; i < nchains; i++)
		expect(rf_shape_add(&figure->shape, (char *) figure->vertices[i], figure->counts[i],
							sizeof(Point), figure->holes[i]));
	rf_shape_finish(&figure->shape);
	return figure;
}

static Figure *
large_figure(RfShapeKind kind, int round)
{
	static const int chains[] = {1, 1, 3, 8, 17, MAX_CHAINS};
	static const int edges[] = {4, 16, 17, 256, 257, 600, 4200};

	origin = round % 5 == 0 ? 5e6 : 0.0;
	return sample_figure(kind, chains[round % lengthof(chains)], edges[round % lengthof(edges)],
						 500);
}

static double
cross(Point a, Point b, Point c)
{
	return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

static double
point_to_edge(Point p, Point a, Point b)
{
	if ((p.x - a.x) * (b.x - a.x) + (p.y - a.y) * (b.y - a.y) <= 0)
		return hypot(p.x - a.x, p.y - a.y);
	if ((p.x - b.x) * (a.x - b.x) + (p.y - b.y) * (a.y - b.y) <= 0)
		return hypot(p.x - b.x, p.y - b.y);
	return fabs(cross(a, b, p)) / hypot(b.x - a.x, b.y - a.y);
}

static double
edge_to_edge(Point a, Point b, Point c, Point d)
{
	if (cross(a, b, c) * cross(a, b, d) < 0 && cross(c, d, a) * cross(c, d, b) < 0)
		return 0;
	return fmin(fmin(point_to_edge(a, c, d), point_to_edge(b, c, d)),
				fmin(point_to_edge(c, a, b), point_to_edge(d, a, b)));
}

/* To the nearest edge of the figure. */
static double
edge_to_figure(Point a, Point b, const Figure *figure)
{
	double least = INFINITY;

	for (int i = 0; i < figure->nchains; i++)
	{
		const Point *v = figure->vertices[i];

		for (int j = 0; j < figure->counts[i]; j++)
			least = fmin(least, edge_to_edge(a, b, v[Max(j - 1, 0)], v[j]));
	}
	return least;
}

static double
figure_to_figure(const Figure *a, const Figure *b)
{
	double least = INFINITY;

	for (int i = 0; i < a->nchains; i++)
	{
		for (int j = 0; j < a->counts[i]; j++)
			least =
				fmin(least, edge_to_figure(a->vertices[i][Max(j - 1, 0)], a->vertices[i][j], b));
	}
	return least;
}

static int
winding(const Point *v, int count, Point p)
{
	int turns = 0;

	for (int i = 1; i < count; i++)
		turns += (v[i - 1].y <= p.y && p.y < v[i].y && cross(v[i - 1], v[i], p) > 0) -
				 (v[i].y <= p.y && p.y < v[i - 1].y && cross(v[i - 1], v[i], p) < 0);
	return turns;
}

/*
 * By windings part by part, by crossings part by part, and by the crossings of all rings at once.
 */
static Place
place_of(const Figure *figure, Point p)
{
	bool in_any[2] = {false, false};
	bool in_part[2] = {false, false};
	bool odd = false;

	for (int i = 0; i < figure->nchains && figure->kind == RF_SHAPE_AREAS; i++)
	{
		int turns = winding(figure->vertices[i], figure->counts[i], p);
		bool in_ring[2] = {turns != 0, turns % 2 != 0};

		for (int way = 0; way < 2; way++)
		{
			in_part[way] = figure->holes[i] ? in_part[way] && !in_ring[way] : in_ring[way];
			in_any[way] |= in_part[way] && (i + 1 == figure->nchains || !figure->holes[i + 1]);
		}
		odd ^= in_ring[1];
	}
	return in_any[0] != odd || in_any[1] != odd ? DISPUTED : odd ? INSIDE : OUTSIDE;
}

/* How many of a's chains begin at such a place in b. */
static int
chains_at(const Figure *a, const Figure *b, Place place)
{
	int count = 0;

	for (int i = 0; i < a->nchains; i++)
		count += place_of(b, a->vertices[i][0]) == place;
	return count;
}

static RfRect
sample_rect(void)
{
	int size = sample_int(0, 1) ? 0 : sample_int(1, 60);
	Point corner = grid_point(sample_double(-100, 1100), sample_double(-100, 1100));

	return (RfRect) RECT(corner.x, corner.y, corner.x + size, corner.y + sample_int(0, size));
}

static Point
corner_of(const RfRect *rect, int n)
{
	return (Point){(n + 1) & 2 ? rect->hi[0] : rect->lo[0], n & 2 ? rect->hi[1] : rect->lo[1]};
}

static double
rect_to_figure(const RfRect *rect, const Figure *figure)
{
	double least = INFINITY;

	for (int i = 0; i < figure->nchains; i++)
	{
		RfRect start = rf_vertex_box(figure->vertices[i][0]);

		if (rf_rect_covers(rect, &start))
			return 0;
	}
	for (int n = 0; n < 4; n++)
		least = fmin(least, edge_to_figure(corner_of(rect, n), corner_of(rect, n + 1), figure));
	return least;
}

static RfVerdict
counted(Question question, RfVerdict verdict)
{
	verdicts[question][verdict]++;
	return verdict;
}

static void
check_rect(const Figure *figure, const RfRect *rect)
{
	double reach = sample_int(0, 80);
	double apart = rect_to_figure(rect, figure);
	Place place = place_of(figure, corner_of(rect, 0));
	RfVerdict located = counted(MEETS, rf_shape_locate(&figure->shape, rect));
	RfVerdict within = counted(IS_WITHIN, rf_shape_within(&figure->shape, rect, reach));
	bool plain = figure->kind != RF_SHAPE_AREAS || figure->nchains == 1;

	if (located != RF_IN_DOUBT)
		expect(apart > 0 && place == (located == RF_PASSES ? INSIDE : OUTSIDE));
	if (within == RF_FAILS)
		expect(apart > reach && place == OUTSIDE);
	for (int n = 0; n < 4 && within == RF_PASSES && located != RF_PASSES; n++)
		expect(edge_to_figure(corner_of(rect, n), corner_of(rect, n), figure) < reach);

	/* Nor is there any needless doubt. */
	if (!plain || figure->shape.has_suspects || place == DISPUTED)
		return;
	expect(located != RF_IN_DOUBT || apart == 0);
	if (apart > reach + 1e-3 || (rect->lo[0] == rect->hi[0] && apart < reach - 1e-3))
		expect(within != RF_IN_DOUBT);
}

static void
check_pair(const Figure *large, const Figure *small)
{
	double reach = sample_int(0, 80);
	double apart = figure_to_figure(small, large);
	bool outside = chains_at(small, large, OUTSIDE) == small->nchains &&
				   chains_at(large, small, OUTSIDE) == large->nchains;
	RfVerdict meet = counted(MEETS, rf_shapes_intersect(&large->shape, &small->shape));
	RfVerdict holds = counted(CONTAINS, rf_shape_contains(&large->shape, &small->shape));
	RfVerdict within = counted(IS_WITHIN, rf_shapes_within(&small->shape, &large->shape, reach));
	int inside = chains_at(small, large, INSIDE);

	if (meet != RF_IN_DOUBT)
		expect(meet == RF_FAILS ? apart > 0 && outside
								: apart == 0 || inside + chains_at(large, small, INSIDE) > 0);
	if (within != RF_IN_DOUBT)
		expect(within == RF_FAILS ? apart > reach && outside : apart < reach || inside > 0);
	if (holds == RF_PASSES)
		expect(apart > 0 && inside == small->nchains &&
			   chains_at(large, small, OUTSIDE) == large->nchains);
	if (holds == RF_FAILS)
		expect(apart == 0 || chains_at(small, large, OUTSIDE) > 0);
}

/* A shape that doubted everything would never be wrong. */
static void
expect_verdicts(Question question, bool some_pass)
{
	int *counts = verdicts[question];
	int enough = question == MEETS ? 100 : 50;

	expect(counts[RF_FAILS] > enough);
	expect(some_pass ? counts[RF_PASSES] > enough : counts[RF_PASSES] == 0);
	memset(counts, 0, sizeof(verdicts[question]));
}

static void
test_against_brute_force(RfShapeKind kind, const char *name)
{
	for (int round = 0; round < 42; round++)
	{
		Figure *figure = large_figure(kind, round);

		for (int i = 0; i < 60; i++)
		{
			RfRect rect = sample_rect();

			check_rect(figure, &rect);
		}
	}
	expect_verdicts(MEETS, kind == RF_SHAPE_AREAS);
	expect_verdicts(IS_WITHIN, true);
	tap_test("rectangles and %s", name);

	for (int round = 0; round < 42; round++)
	{
		Figure *figure = large_figure(kind, round);

		for (int i = 0; i < 24; i++)
			check_pair(figure, sample_figure(i % 3, 1 + (i % 4 == 0), i % 5 ? 3 : 20, 15 + 10 * i));
	}
	expect_verdicts(MEETS, true);
	expect_verdicts(IS_WITHIN, true);
	expect_verdicts(CONTAINS, kind == RF_SHAPE_AREAS);
	tap_test("other shapes and %s", name);
}

static RfVerdict
locate(const RfShape *shape, double x, double y)
{
	return rf_shape_locate(shape, &(RfRect) POINT(x, y));
}

static void
test_extremes(void)
{
	Figure *figure = large_figure(RF_SHAPE_AREAS, 3);
	RfRect everything = rf_rect_everything();

	expect(rf_shape_locate(&figure->shape, &everything) == RF_IN_DOUBT);
	expect(rf_shape_within(&figure->shape, &everything, 1) == RF_IN_DOUBT);
	expect(locate(&figure->shape, NAN, 500) == RF_IN_DOUBT);
	expect(locate(&figure->shape, -INFINITY, 500) == RF_FAILS);
	expect(rf_shape_within(&figure->shape, &(RfRect) POINT(0, 0), NAN) == RF_IN_DOUBT);
	expect(rf_shape_within(&figure->shape, &(RfRect) POINT(0, 0), -1) == RF_IN_DOUBT);
	expect(rf_shape_of_polygon((Point[]){{0, 0}, {NAN, 1}, {1, 1}}, 3) == NULL);
	expect(rf_shape_of_polygon((Point[]){{0, 0}, {0, 1e300}, {1, 1}}, 3) == NULL);
	tap_test("NaNs and infinities");
}

static void
test_built_in(void)
{
	Point twice[] = {{0, 0}, {9, 0}, {0, 9}, {0, 0}, {9, 0}, {0, 9}};
	Point small[] = {{0, 0}, {1e-3, 1e-3}, {-5, 5}};

	expect(locate(rf_shape_of_polygon(twice, 6), 1, 1) == RF_PASSES);
	expect(locate(rf_shape_of_polygon(twice, 6), 1, -5e-7) == RF_IN_DOUBT);
	expect(locate(rf_shape_of_polygon(twice, 6), 1, -1e-5) == RF_FAILS);
	expect(locate(rf_shape_of_polygon(twice, 1), 0, 5e-7) == RF_IN_DOUBT);
	expect(locate(rf_shape_of_polygon(small, 3), 8e-4, 2e-4) == RF_IN_DOUBT);
	tap_test("the built-in polygon counts windings, and has a wide margin along a short edge");
}

static RfShape *
shape_of_ring(const Point *vertices, int count)
{
	RfShape *shape = palloc(sizeof(RfShape));

	expect(rf_shape_begin(shape, RF_SHAPE_AREAS, 1, true));
	expect(rf_shape_add(shape, (const char *) vertices, count, sizeof(Point), false));
	rf_shape_finish(shape);
	return shape;
}

static void
test_rings_round_a_square(void)
{
	static const Point corners[] = {{0, 0}, {8, 0}, {8, 8}, {0, 8}};
	static const RfVerdict by_corners[] = {[2] = RF_FAILS, [3] = RF_IN_DOUBT, [4] = RF_PASSES};

	for (int start = 0; start < 4; start++)
	{
		for (int turns = 0; turns < 8; turns++)
		{
			Point ring[5] = {corners[start], [4] = corners[start]};
			uint32 visited = 1 << start;

			for (int i = 1, at = start; i < 4; i++)
			{
				at = (at + (turns >> (i - 1) & 1 ? 1 : 3)) % 4;
				ring[i] = corners[at];
				visited |= 1 << at;
			}
			expect(locate(shape_of_ring(ring, 5), 3, 4) == by_corners[__builtin_popcount(visited)]);
		}
	}
	tap_test("a ring that runs out and back along two sides of its box has all of that in doubt");
}

/* Has there been a check for every 1,000 steps, since this was last asked? */
static bool
was_interruptible(int steps)
{
	uint64 checks = shim_interrupt_checks;

	shim_interrupt_checks = 0;
	return checks >= (uint64) steps / 1000;
}

/* The teeth run diagonally, so that the box of each holds the middle. */
static void
test_cancel_in_comb(int nedges)
{
	Point *comb = palloc((nedges + 4) * sizeof(Point));
	Point speck[] = {{3, 7}, {3, 7.1}, {3.1, 7}, {3, 7}};
	RfRect place = rf_vertex_box(speck[0]);
	RfShape *small = shape_of_ring(speck, lengthof(speck));
	RfShape *shape;

	for (int i = 0; i <= nedges; i++)
		comb[i] = (Point){(double) i / nedges + 10 * (i % 2), 10 * (i % 2)};
	comb[nedges + 1] = (Point){1, -1};
	comb[nedges + 2] = (Point){0, -1};
	comb[nedges + 3] = comb[0];

	shim_interrupt_checks = 0;
	shape = shape_of_ring(comb, nedges + 4);
	expect(was_interruptible(nedges));
	expect(rf_shape_locate(shape, &place) == RF_FAILS && was_interruptible(nedges));
	expect(rf_shapes_intersect(shape, small) == RF_FAILS && was_interruptible(nedges));
	expect(rf_shape_contains(shape, small) == RF_FAILS && was_interruptible(nedges));

	/* As a line it is not located in first. */
	shape->kind = RF_SHAPE_LINES;
	expect(rf_shape_within(shape, &place, 1e-3) == RF_FAILS && was_interruptible(nedges));
	tap_test("a cancel is noticed while one place is compared with a long ring");
}

static void
test_cancel_among_chains(int count)
{
	Point *edges = palloc(sizeof(Point) * 2 * count);
	RfShape shape;

	expect(rf_shape_begin(&shape, RF_SHAPE_LINES, count, true));
	for (Point *edge = edges; edge < edges + (Size) 2 * count; edge += 2)
	{
		edge[0] = (Point){sample_double(0, 1), 0};
		edge[1] = (Point){edge[0].x + 10, 10};
		expect(rf_shape_add(&shape, (const char *) edge, 2, sizeof(Point), false));
	}
	expect(was_interruptible(count));
	rf_shape_finish(&shape);
	expect(was_interruptible(count));
	expect(locate(&shape, 3, 7) == RF_FAILS && was_interruptible(count));
	tap_test("a cancel is noticed while many chains are ordered and searched");
}

/* Every other edge is so short that it leaves a gap. */
static void
test_cancel_among_gaps(int nedges)
{
	Point *ring = palloc((nedges + 1) * sizeof(Point));
	RfShape shape;

	for (int i = 0; i < nedges; i += 2)
	{
		ring[i] = (Point){i, sample_double(0, 1)};
		ring[i + 1] = (Point){i, ring[i].y + 1e-13};
	}
	ring[nedges] = ring[0];
	expect(rf_shape_begin(&shape, RF_SHAPE_AREAS, 1, true));
	expect(rf_shape_add(&shape, (const char *) ring, nedges + 1, sizeof(Point), false));
	shim_interrupt_checks = 0;
	rf_shape_finish(&shape);
	expect(shape.ngaps == nedges / 2 && shim_interrupt_checks >= (uint64) shape.ngaps);
	tap_test("a cancel is noticed while gaps are sorted");
}

int
main(void)
{
	test_against_brute_force(RF_SHAPE_AREAS, "areas");
	test_against_brute_force(RF_SHAPE_LINES, "lines");
	test_extremes();
	test_built_in();
	test_rings_round_a_square();

	InterruptPending = true;
	test_cancel_in_comb(100000);
	test_cancel_among_chains(100000);
	test_cancel_among_gaps(100000);
	return tap_done();
}
