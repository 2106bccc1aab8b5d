/*
 * relate.c
 *	  The operators @@ and @@@: does a row's geometry stand in a relation?
 *
 * Each gives what a call of PostGIS gives, with the row as its first argument or as its second.
 * Where the shapes leave any doubt, or PostGIS may have an error to raise, it makes that call.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "counters.h"
#include "opclass/condition.h"
#include "postgis/catalog.h"
#include "postgis/relation.h"
#include "shape/pair.h"

PG_FUNCTION_INFO_V1(rfamily_relates);
PG_FUNCTION_INFO_V1(rfamily_relates_commuted);

typedef struct Call
{
	const char *name;
	bool row_first;
} Call;

/* For @@ and for @@@.  Containing properly has no converse in PostGIS. */
static const Call calls[][2] = {
	[RF_INTERSECTS] = {{"st_intersects", true}, {"st_intersects", false}},
	[RF_CONTAINS] = {{"st_contains", true}, {"st_within", false}},
	[RF_CONTAINS_PROPERLY] = {{"st_containsproperly", true}, {"st_containsproperly", true}},
	[RF_COVERS] = {{"st_covers", true}, {"st_coveredby", false}},
	[RF_WITHIN] = {{"st_within", true}, {"st_contains", false}},
	[RF_WITHIN_PROPERLY] = {{"st_containsproperly", false}, {"st_containsproperly", false}},
	[RF_COVERED_BY] = {{"st_coveredby", true}, {"st_covers", false}},
	[RF_DWITHIN] = {{"st_dwithin", true}, {"st_dwithin", false}},
};

/* Kept in fn_extra. */
typedef struct Operator
{
	RfOperand row;
	const Call *call;  /* that function is for, or NULL */
	FmgrInfo function; /* PostGIS keeps its own caches here */
	MemoryContextCallback callback;
} Operator;

static void
close_operator(void *arg)
{
	rf_operand_release(&((Operator *) arg)->row);
}

static Operator *
open_operator(FmgrInfo *own)
{
	Operator *state = MemoryContextAllocZero(own->fn_mcxt, sizeof(Operator));

	state->callback = (MemoryContextCallback){.func = close_operator, .arg = state};
	MemoryContextRegisterResetCallback(own->fn_mcxt, &state->callback);
	own->fn_extra = state;
	return state;
}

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

/* A point needs no shape of its own, unless it is on an edge. */
static inline RfVerdict
judge_point(const RfRelation *relation, const Point *point, RfOperand *other, bool point_is_outer)
{
	const RfShape *shape = rf_operand_shape(other);
	RfRect rect = rf_rect_of_point(point);
	RfVerdict verdict;

	if (shape == NULL)
		return RF_IN_DOUBT;
	if (relation->kind == RF_DWITHIN)
		return rf_shape_within(shape, &rect, relation->distance);
	verdict = rf_shape_locate(shape, &rect);
	return verdict == RF_PASSES && point_is_outer ? RF_IN_DOUBT : verdict;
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
judge_shapes(RfRelation *relation, RfOperand *row)
{
	RfOperand *argument = &relation->argument;

	if (rf_operand_shape(argument) == NULL || rf_operand_shape(row) == NULL)
		return RF_IN_DOUBT;
	if (relation->kind == RF_INTERSECTS)
		return rf_shapes_intersect(argument->shape, row->shape);
	if (relation->kind == RF_DWITHIN)
		return rf_shapes_within(argument->shape, row->shape, relation->distance);
	return rf_row_is_outer(relation->kind) ? judge_containment(row, argument)
										   : judge_containment(argument, row);
}

static inline RfVerdict
judge(RfRelation *relation, RfOperand *row)
{
	RfOperand *argument = &relation->argument;
	RfRelationKind kind = relation->kind;
	RfVerdict verdict = RF_IN_DOUBT;

	if (row->head.srid != argument->head.srid || !rf_may_have_shape(&row->head) ||
		!rf_may_have_shape(&argument->head) ||
		!(relation->distance >= 0.0 && relation->distance <= RF_SHAPE_LIMIT))
		return RF_IN_DOUBT;
	if (kind != RF_DWITHIN &&
		(boxes_apart(&row->head, &argument->head) || boxes_apart(&argument->head, &row->head)))
		return RF_FAILS;

	if ((row->head.is_point && rf_operand_waits(argument)) ||
		(argument->head.is_point && rf_operand_waits(row)))
		return RF_IN_DOUBT;
	if (is_tame_point(&row->head))
		verdict = judge_point(relation, &row->head.point, argument, rf_row_is_outer(kind));
	else if (is_tame_point(&argument->head))
		verdict = judge_point(relation, &argument->head.point, row,
							  kind != RF_INTERSECTS && !rf_row_is_outer(kind));
	return verdict != RF_IN_DOUBT ? verdict : judge_shapes(relation, row);
}

static Datum
call_postgis(FmgrInfo *own, const Call *call, const RfRelation *relation, Datum row, Datum argument)
{
	Operator *state = own->fn_extra;
	Datum first = call->row_first ? row : argument;
	Datum second = call->row_first ? argument : row;
	bool with_distance = relation->kind == RF_DWITHIN;

	if (state->call != call)
	{
		state->call = NULL;
		fmgr_info_cxt(rf_postgis_predicate(own->fn_oid, call->name, with_distance ? 3 : 2),
					  &state->function, own->fn_mcxt);
		state->call = call;
	}
	rf_counters.rows_by_postgis++;
	if (with_distance)
		return FunctionCall3(&state->function, first, second, Float8GetDatum(relation->distance));
	return FunctionCall2(&state->function, first, second);
}

static inline Datum
relates(FunctionCallInfo fcinfo, bool commuted)
{
	FmgrInfo *own = fcinfo->flinfo;
	Operator *state = likely(own->fn_extra != NULL) ? own->fn_extra : open_operator(own);
	RfRelation *relation = rf_relation_of_token(PG_GETARG_DATUM(1));
	Datum row = PG_GETARG_DATUM(0);

	if (rf_enable_shapes)
	{
		RfVerdict verdict;

		rf_operand_set(&state->row, row, rf_fits_in_place(row, BLCKSZ));
		verdict = judge(relation, &state->row);
		if (verdict != RF_IN_DOUBT)
		{
			rf_counters.rows_by_shape++;
			relation->argument.just_detoasted = false;
			PG_RETURN_BOOL(verdict == RF_PASSES);
		}
		row = rf_operand_for_postgis(&state->row);
	}
	return call_postgis(own, &calls[relation->kind][commuted], relation, row,
						rf_operand_for_postgis(&relation->argument));
}

Datum
rfamily_relates(PG_FUNCTION_ARGS)
{
	return relates(fcinfo, false);
}

Datum
rfamily_relates_commuted(PG_FUNCTION_ARGS)
{
	return relates(fcinfo, true);
}
