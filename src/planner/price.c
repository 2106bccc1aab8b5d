/*
 * price.c
 *	  Prices a twin where it is a filter.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/plancat.h"

#include "planner/clauses.h"
#include "planner/cost.h"
#include "planner/index_columns.h"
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

/* Then all that the planner has to choose is how to read the table. */
static bool
is_only_clause_on_points(PlannerInfo *root, const RelOptInfo *rel, FuncExpr *call)
{
	IndexOptInfo *index = rf_first_rfamily_index(rel);
	RfClause clause;

	return list_length(rel->baserestrictinfo) == 1 && rel->joininfo == NIL &&
		   !rel->has_eclass_joins && index != NULL &&
		   rf_match_clause(root, index, (Expr *) call, &clause) &&
		   rf_holds_only_points(index, clause.column);
}

/*
 * A cheap filter tempts the planner to test many rows in the hope of saving a few fetches.  That is
 * a bet if matches have to come early, so then a row costs about what a fetch does.  In a join that
 * a key could make too, nobody knows how many rows either way would test.  There the planner keeps
 * the declared cost, and so makes the choice that it makes with GiST.
 */
static Cost
plain_price(PlannerInfo *root, FuncExpr *call, const RfPredicate *predicate, Cost declared)
{
	List *tables = tables_of(root, call);
	ListCell *cell;

	foreach(cell, tables)
	{
		if (list_length(tables) > 1 && is_joined_by_equality(lfirst(cell)))
			return declared;
	}
	if (rf_stops_early(root) || !rf_shapes_can_answer(predicate, linitial(call->args)) ||
		!rf_shapes_can_answer(predicate, lsecond(call->args)))
		return RF_POSTGIS_PRICE;
	if (list_length(tables) == 1 && is_only_clause_on_points(root, linitial(tables), call))
		return RF_POINT_PRICE;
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
	Cost declared;	/* of PostGIS's function */
	Cost arguments; /* of evaluating the call's */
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
	return node != NULL &&
		   (rf_is_twin_call((Expr *) node) || expression_tree_walker(node, has_a_twin, state));
}

/* Another twin has the same guards, so its plain price will do.  To ask for more would not end. */
static Cost
cost_of_other(const Pricing *pricing, Node *clause, bool is_earlier)
{
	FuncExpr *call = (FuncExpr *) clause;
	bool is_twin;

	if (!has_a_twin(clause, NULL))
		return cost_per_row(pricing->root, clause);
	if (!is_earlier || !rf_is_twin_call((Expr *) clause) || has_a_twin((Node *) call->args, NULL))
		return 0;
	return plain_price(pricing->root, call, rf_predicate_of_function(call->funcid, &is_twin),
					   pricing->declared) +
		   cost_per_row(pricing->root, (Node *) call->args);
}

/*
 * A guard is a clause that would have been tested before PostGIS's call.  Any clause may be one if
 * the call is a part of an OR.  In a view all calls have the same location, so the last that may
 * be this one is taken for it.
 */
static Cost
dearest_guard(Pricing *pricing, const RelOptInfo *rel)
{
	List *restrictions = list_concat_copy(rel->baserestrictinfo, rel->joininfo);
	Cost unswapped = pricing->declared + pricing->arguments;
	bool is_earlier = false;
	bool is_under_or = false;
	Cost of_guards = 0;
	Cost of_all = 0;

	for (int i = list_length(restrictions) - 1; i >= 0; i--)
	{
		Node *clause = (Node *) list_nth_node(RestrictInfo, restrictions, i)->clause;
		Cost cost;

		if (has_the_call(clause, pricing))
		{
			is_earlier = true;
			is_under_or |= is_orclause(clause);
			continue;
		}
		cost = cost_of_other(pricing, clause, is_earlier);
		of_all = Max(of_all, cost);
		if (cost < unswapped || (is_earlier && cost == unswapped))
			of_guards = Max(of_guards, cost);
	}
	return is_under_or ? of_all : of_guards;
}

/*
 * The server tests a scan's filters from the cheapest up, and users rely on that to keep invalid
 * rows, or those of another SRID, away from PostGIS.  So a twin costs just more than any clause
 * that would have come before PostGIS's call, and no more than that call.
 */
Cost
rf_filter_price(PlannerInfo *root, FuncExpr *call, const RfPredicate *predicate, Oid postgis)
{
	Pricing pricing = {root, call, postgis, 0, cost_per_row(root, (Node *) call->args)};
	QualCost declared = {0};
	Cost price;
	ListCell *cell;

	add_function_cost(root, postgis, NULL, &declared);
	pricing.declared = declared.per_tuple;
	price = plain_price(root, call, predicate, pricing.declared);
	foreach(cell, tables_of(root, call))
	{
		Cost guard = dearest_guard(&pricing, lfirst(cell));

		price = Max(price, guard - pricing.arguments + cpu_operator_cost);
	}
	return Min(price, pricing.declared);
}
