/*
 * price.c
 *	  Prices a twin where it is a filter.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/plancat.h"

#include "planner/planning.h"
#include "planner/price.h"
#include "postgis/value/parts.h"
#include "postgis/value/traits.h"

/* By its value if that is known, or else by its type.  On the globe only points are judged well. */
static bool
is_beyond_shapes(const Node *geometry, RfSpace space)
{
	const Const *value = (const Const *) geometry;
	RfTraits declared;
	RfGeometryHead head;

	if (IsA(geometry, Const) && !value->constisnull)
	{
		rf_geometry_head(value->constvalue, &head);
		return space == RF_ON_GLOBE ? !head.is_point : !rf_may_have_shape(&head);
	}
	declared = rf_traits_of_typmod(exprType(geometry), exprTypmod(geometry));
	return !rf_may_have_type_up_to(declared,
								   space == RF_ON_GLOBE ? RF_TYPE_POINT : RF_TYPE_MULTIPOLYGON);
}

bool
rf_shapes_can_answer(const RfPredicate *predicate, const Node *geometry)
{
	return predicate->judge != NULL && rf_enable_shapes &&
		   !is_beyond_shapes(geometry, predicate->space);
}

/* Those whose columns a call reads. */
static List *
tables_of(PlannerInfo *root, FuncExpr *call)
{
	Relids relids = pull_varnos(root, (Node *) call);
	List *tables = NIL;

	for (int relid = -1; (relid = bms_next_member(relids, relid)) >= 0;)
		if (relid < root->simple_rel_array_size && root->simple_rel_array[relid] != NULL)
			tables = lappend(tables, root->simple_rel_array[relid]);
	return tables;
}

static bool
is_joined_by_equality(const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->joininfo)
	{
		if (lfirst_node(RestrictInfo, cell)->mergeopfamilies != NIL)
			return true;
	}
	return rel->has_eclass_joins;
}

/*
 * A cheap filter tempts the planner to test many rows in the hope of saving a few fetches.  That is
 * a bet if matches have to come early, or if nobody knows how many there are and a key offers
 * another way.  The planner then gets PostGIS's price, at which it tests as few rows as it can.
 */
static bool
would_be_a_bet(PlannerInfo *root, const List *tables)
{
	ListCell *cell;

	foreach(cell, tables)
	{
		if (list_length(tables) > 1 && is_joined_by_equality(lfirst(cell)))
			return true;
	}
	return rf_stops_early(root);
}

static Cost
plain_price(PlannerInfo *root, FuncExpr *call, const RfPredicate *predicate)
{
	if (!rf_shapes_can_answer(predicate, linitial(call->args)) ||
		!rf_shapes_can_answer(predicate, lsecond(call->args)) ||
		would_be_a_bet(root, tables_of(root, call)))
		return RF_POSTGIS_PRICE;
	return RF_SHAPE_PRICE;
}

static Cost
cost_per_row(PlannerInfo *root, Node *expression)
{
	QualCost cost;

	cost_qual_eval_node(&cost, expression, root);
	return cost.per_tuple;
}

/* What the functions below need to know of the call that is being priced. */
typedef struct Pricing
{
	PlannerInfo *root;
	const FuncExpr *call;
	Oid postgis;
	Cost declared; /* of PostGIS's call, with its arguments */
} Pricing;

/* A partition has copies of its parent's clauses, which differ in their columns. */
static bool
has_the_call(Node *node, void *state)
{
	const Pricing *pricing = state;
	const FuncExpr *call = (FuncExpr *) node;

	if (is_funcclause(node))
		return (call->funcid == pricing->call->funcid || call->funcid == pricing->postgis) &&
			   call->location == pricing->call->location;
	return node != NULL && expression_tree_walker(node, has_the_call, state);
}

static bool
has_a_twin(Node *node, void *state)
{
	bool is_twin;

	if (is_funcclause(node) && rf_predicate_of_function(((FuncExpr *) node)->funcid, &is_twin) &&
		is_twin)
		return true;
	return node != NULL && expression_tree_walker(node, has_a_twin, state);
}

/* The cost of a clause if it would have been tested before PostGIS's call, and otherwise 0. */
static Cost
cost_as_guard(const Pricing *pricing, Node *clause, bool is_earlier)
{
	Cost cost;

	/* Another twin has the same guards, so its plain price will do.  Asking would not end. */
	if (has_a_twin(clause, NULL))
	{
		FuncExpr *call = (FuncExpr *) clause;
		const RfPredicate *predicate;
		bool is_twin;

		if (!is_earlier || !is_funcclause(clause) ||
			(predicate = rf_predicate_of_function(call->funcid, &is_twin)) == NULL ||
			has_a_twin((Node *) call->args, NULL))
			return 0;
		cost = plain_price(pricing->root, call, predicate) +
			   cost_per_row(pricing->root, (Node *) call->args);
	}
	else
		cost = cost_per_row(pricing->root, clause);
	return cost < pricing->declared || (is_earlier && cost == pricing->declared) ? cost : 0;
}

/* In a view all calls have the same location, so the last that may be this one is taken for it. */
static Cost
dearest_guard(Pricing *pricing, const RelOptInfo *rel)
{
	List *restrictions = list_concat_copy(rel->baserestrictinfo, rel->joininfo);
	bool is_earlier = false;
	Cost dearest = 0;

	for (int i = list_length(restrictions) - 1; i >= 0; i--)
	{
		Node *clause = (Node *) list_nth_node(RestrictInfo, restrictions, i)->clause;
		Cost cost;

		if (has_the_call(clause, pricing))
		{
			is_earlier = true;
			continue;
		}
		cost = cost_as_guard(pricing, clause, is_earlier);
		dearest = Max(dearest, cost);
	}
	return dearest;
}

/*
 * The server tests a scan's filters from the cheapest up, and users rely on that to keep invalid
 * rows, or those of another SRID, away from PostGIS.  So a twin costs just more than any clause
 * that would have come before PostGIS's call, and no more than that call.
 */
Cost
rf_filter_price(PlannerInfo *root, FuncExpr *call, const RfPredicate *predicate, Oid postgis)
{
	Cost price = plain_price(root, call, predicate);
	Cost arguments = cost_per_row(root, (Node *) call->args);
	QualCost declared = {0};
	Pricing pricing = {root, call, postgis, 0};
	ListCell *cell;

	add_function_cost(root, postgis, NULL, &declared);
	pricing.declared = declared.per_tuple + arguments;
	foreach(cell, tables_of(root, call))
	{
		Cost guard = dearest_guard(&pricing, lfirst(cell));

		price = Max(price, guard - arguments + cpu_operator_cost);
	}
	return Min(price, declared.per_tuple);
}
