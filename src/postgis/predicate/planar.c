/*
 * planar.c
 *	  Judges a row against a predicate's argument by their shapes.
 *
 * docs/internals/shapes.md says why each verdict is the one that PostGIS would give.
 */
#include "postgres.h"

#include "opclass/condition.h"
#include "postgis/predicate/planar.h"
#include "shape/pair.h"

/* The share of its extent by which an arc may stick out of its box. */
#define ARC_SLACK 0x1p-20

/* Both operands have their shapes. */
typedef RfVerdict (*PairJudge)(const RfPrepared *prepared);

/* Spares the detoasting of a value whose box settles the matter, as it would for PostGIS. */
static inline bool
boxes_apart(const RfGeometryHead *a, const RfGeometryHead *b)
{
	RfRect box;

	if (!a->has_box || !rf_rect_is_regular(&a->box) || !(b->has_box || b->is_point))
		return false;
	box = b->has_box ? b->box : rf_rect_of_point(&b->point);
	if (!rf_rect_is_regular(&box) || rf_rect_meets(&a->box, &box))
		return false;
	rf_round_to_floats(&box);
	return !rf_rect_meets(&a->box, &box);
}

static inline bool
is_tame_point(const RfGeometryHead *head)
{
	return head->is_point && !head->has_box && fabs(head->point.x) <= RF_SHAPE_LIMIT &&
		   fabs(head->point.y) <= RF_SHAPE_LIMIT;
}

/* That the points are in a shape does not show that they cover it. */
static inline RfVerdict
judge_points(const RfPrepared *prepared, const RfRect *points, const RfShape *shape,
			 bool must_cover)
{
	RfVerdict verdict;

	if (shape == NULL)
		return RF_IN_DOUBT;
	if (prepared->predicate->boxes == RF_BOX_IS_NEAR)
		return rf_shape_within(shape, points, prepared->distance);
	verdict = rf_shape_locate(shape, points);
	return verdict == RF_PASSES && must_cover ? RF_IN_DOUBT : verdict;
}

static inline RfVerdict
judge_point(const RfPrepared *prepared, const RfOperand *point, RfOperand *other, bool must_cover)
{
	RfRect rect = rf_rect_of_point(&point->head.point);

	return judge_points(prepared, &rect, rf_operand_shape(other), must_cover);
}

RfVerdict
rf_judge_rectangle(const RfPrepared *prepared, const RfRect *rect)
{
	RfRect room = rf_rect_grown(
		rect, ARC_SLACK * ((rect->hi[RF_X] - rect->lo[RF_X]) + (rect->hi[RF_Y] - rect->lo[RF_Y])));

	return judge_points(prepared, &room, prepared->argument.shape,
						prepared->predicate->boxes == RF_BOX_COVERS);
}

/* The steps that all predicates share, from the cheapest to the dearest. */
static pg_attribute_always_inline RfVerdict
judge(RfPrepared *prepared, Datum value, PairJudge judge_pair)
{
	RfOperand *argument = &prepared->argument;
	RfOperand *row = &prepared->row;
	RfBoxRule boxes = prepared->predicate->boxes;
	RfVerdict verdict = RF_IN_DOUBT;

	rf_operand_set(row, value, rf_fits_in_place(value, RF_LARGEST_ROW_IN_PLACE));
	if (row->head.srid != argument->head.srid || !rf_may_have_shape(&row->head) ||
		!rf_may_have_shape(&argument->head) ||
		!(prepared->distance >= 0.0 && prepared->distance <= RF_SHAPE_LIMIT))
		return RF_IN_DOUBT;
	if (boxes != RF_BOX_IS_NEAR &&
		(boxes_apart(&row->head, &argument->head) || boxes_apart(&argument->head, &row->head)))
		return RF_FAILS;

	if ((row->head.is_point && rf_operand_waits(argument)) ||
		(argument->head.is_point && rf_operand_waits(row)))
		return RF_IN_DOUBT;

	/* A point needs no shape of its own, unless it is on an edge. */
	if (is_tame_point(&row->head))
		verdict = judge_point(prepared, row, argument, boxes == RF_BOX_COVERS);
	else if (is_tame_point(&argument->head))
		verdict = judge_point(prepared, argument, row, boxes == RF_BOX_IS_INSIDE);
	if (verdict != RF_IN_DOUBT || rf_operand_shape(argument) == NULL ||
		rf_operand_shape(row) == NULL)
		return verdict;
	return judge_pair(prepared);
}

static RfVerdict
shapes_intersect(const RfPrepared *prepared)
{
	return rf_shapes_intersect(prepared->argument.shape, prepared->row.shape);
}

RfVerdict
rf_judge_intersects(RfPrepared *prepared, Datum row)
{
	return judge(prepared, row, shapes_intersect);
}

/*
 * A stored box that is larger than it need be can make PostGIS deny that a geometry is contained.
 */
static RfVerdict
judge_containment(const RfOperand *outer, const RfOperand *inner)
{
	RfVerdict verdict = rf_shape_contains(outer->shape, inner->shape);
	RfRect box = outer->shape->extent;

	if (verdict != RF_PASSES || !inner->head.has_box)
		return verdict;
	rf_round_to_floats(&box);
	return rf_rect_covers(&box, &inner->head.box) ? RF_PASSES : RF_IN_DOUBT;
}

static RfVerdict
row_contains(const RfPrepared *prepared)
{
	return judge_containment(&prepared->row, &prepared->argument);
}

RfVerdict
rf_judge_contains(RfPrepared *prepared, Datum row)
{
	return judge(prepared, row, row_contains);
}

static RfVerdict
row_is_contained(const RfPrepared *prepared)
{
	return judge_containment(&prepared->argument, &prepared->row);
}

RfVerdict
rf_judge_within(RfPrepared *prepared, Datum row)
{
	return judge(prepared, row, row_is_contained);
}

static RfVerdict
shapes_are_near(const RfPrepared *prepared)
{
	return rf_shapes_within(prepared->argument.shape, prepared->row.shape, prepared->distance);
}

RfVerdict
rf_judge_dwithin(RfPrepared *prepared, Datum row)
{
	return judge(prepared, row, shapes_are_near);
}
