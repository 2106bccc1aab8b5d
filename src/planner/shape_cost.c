/*
 * shape_cost.c
 *	  The price of a PostGIS call that shapes will answer.
 *
 * With a point on one side, shapes decide nearly every row, for a thousandth of the cost that
 * PostGIS declares.  Saying so spares a quick query the start of workers and of JIT compilation.
 * But the declared cost is also what keeps plans like GiST's where the planner has a choice.  So it
 * stands wherever there is a rival way into a table, and then for both directions of a join.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/genam.h"
#include "access/sysattr.h"
#include "jit/jit.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"

#include "compat.h"
#include "definition/index_columns.h"
#include "engine/engine.h"
#include "planner/cost.h"
#include "planner/planning.h"
#include "planner/shape_cost.h"
#include "postgis/catalog.h"
#include "postgis/geometry.h"
#include "postgis/parts.h"
#include "postgis/predicate.h"
#include "postgis/serialized.h"
#include "postgis/traits.h"

/* What it takes to judge a point by a shape, in operator calls. */
#define SHAPE_OPERATORS 5

bool
rf_indexes_only_points(const IndexOptInfo *info, int column)
{
	Relation rel = index_open(info->indexoid, NoLock);
	RfKeyFormat format;

	rf_engine_of(rel)->read_format(rel, &format);
	index_close(rel, NoLock);
	return rf_only_points(format.columns[column].traits);
}

static bool
is_column_of_points(PlannerInfo *root, Node *geometry)
{
	int relid;
	ListCell *cell;

	if (!bms_get_singleton_member(pull_varnos(root, geometry), &relid) ||
		root->simple_rel_array[relid] == NULL || root->simple_rte_array[relid]->inh)
		return false;
	foreach(cell, root->simple_rel_array[relid]->indexlist)
	{
		IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);
		int column = rf_searched_column(index, geometry, InvalidOid);

		if (rf_is_rfamily_index(index) && !index->hypothetical && column >= 0 &&
			rf_is_postgis_column(index, column))
			return rf_indexes_only_points(index, column);
	}
	return false;
}

/* A custom plan must be no cheaper than the generic one, or the cache would never turn to that. */
static inline bool
may_use_values(const PlannerInfo *root)
{
	return root->glob->boundParams == NULL;
}

static bool
is_a_point(PlannerInfo *root, Node *geometry)
{
	const Const *value = may_use_values(root) ? rf_argument_value(root, geometry) : NULL;
	Point point;

	if (value != NULL)
		return !value->constisnull && rf_geometry_point(value->constvalue, &point);
	return rf_only_points(rf_traits_of_typmod(exprType(geometry), exprTypmod(geometry))) ||
		   is_column_of_points(root, geometry);
}

static bool
is_geography(const RelOptInfo *rel, const OpExpr *exact)
{
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		const IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);
		int column = rf_searched_column(index, linitial(exact->args), exact->opno);

		if (rf_is_rfamily_index(index) && column >= 0)
			return rf_class_of_column(index, column) == &rf_geography_class;
	}
	return false;
}

/* Does it read a column whose values take more room than points, by the statistics? */
static bool
has_wide_column(PlannerInfo *root, Node *expression)
{
	ListCell *cell;

	foreach(cell, pull_var_clause(expression, PVC_RECURSE_PLACEHOLDERS))
	{
		const Var *column = lfirst_node(Var, cell);
		const RelOptInfo *rel = find_base_rel(root, column->varno);
		size_t width = rel->attr_widths[column->varattno - rel->min_attr];

		if (width > RF_POINT_GEOMETRY_SIZE + sizeof(float8) || width == TOAST_POINTER_SIZE)
			return true;
	}
	return false;
}

static bool
is_call_of(const Node *expression, const char *const *names)
{
	const char *name =
		is_funcclause(expression) ? rf_c_function_name(((FuncExpr *) expression)->funcid) : NULL;

	for (; name != NULL && *names != NULL; names++)
		if (strcmp(name, *names) == 0)
			return true;
	return false;
}

/* Of a geography that comes from a table's row.  A function of narrow columns can make anything. */
static bool
may_be_large(PlannerInfo *root, Node *geography)
{
	static const char *const conversions[] = {"geography", "geometry", "st_setsrid", "st_transform",
											  NULL};
	static const char *const point_makers[] = {"st_point", "st_makepoint", "st_centroid", NULL};

	while (is_call_of(geography, conversions))
		geography = linitial(((FuncExpr *) geography)->args);
	if (is_funcclause(geography))
		return !is_call_of(geography, point_makers);
	return has_wide_column(root, geography);
}

/*
 * In the plane, a curve or a collection has no shape.  On the globe a pair is judged by its boxes
 * alone, which settles little if either is large.  A radius round one point mostly dwarfs the rows,
 * and an unknown argument is taken for that.
 *
 * A parameter's value counts here: it can only make a custom plan the dearer one.
 */
bool
rf_leaves_most_to_postgis(PlannerInfo *root, const RelOptInfo *rel, const OpExpr *exact)
{
	Node *argument;
	const Const *value;
	RfGeometryHead head;

	if (!rf_is_relation_call(lsecond(exact->args)))
		return false;
	argument = linitial(lsecond_node(FuncExpr, exact->args)->args);
	if (contain_var_clause(argument))
		return is_geography(rel, exact) &&
			   (may_be_large(root, argument) || has_wide_column(root, linitial(exact->args)));

	value = rf_argument_value(root, argument);
	if (value == NULL || value->constisnull)
		return false;
	rf_geometry_head(value->constvalue, &head);
	return !head.is_point && (!rf_may_have_shape(&head) || is_geography(rel, exact));
}

bool
rf_has_other_joins(const RelOptInfo *rel, const RestrictInfo *clause)
{
	return rel->has_eclass_joins ||
		   list_length(rel->joininfo) > list_member_ptr(rel->joininfo, clause);
}

/* Could an index of another kind search by one of these columns? */
static bool
has_index_for(const RelOptInfo *rel, const Bitmapset *columns)
{
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		const IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);

		if (rf_is_rfamily_index(index))
			continue;
		if (index->indexprs != NIL || index->predOK)
			return true;
		for (int i = 0; i < index->nkeycolumns; i++)
			if (bms_is_member(index->indexkeys[i] - FirstLowInvalidHeapAttributeNumber, columns))
				return true;
	}
	return false;
}

/* A parent's indexes are not known here, so any restriction of it may have one. */
static bool
has_rival_restriction(PlannerInfo *root, const RelOptInfo *rel, const RestrictInfo *call)
{
	Bitmapset *columns = NULL;
	ListCell *cell;

	foreach(cell, rel->baserestrictinfo)
	{
		if (lfirst(cell) != call)
			pull_varattnos((Node *) lfirst_node(RestrictInfo, cell)->clause, rel->relid, &columns);
	}
	return columns != NULL &&
		   (root->simple_rte_array[rel->relid]->inh || has_index_for(rel, columns));
}

/* Under LIMIT, an index that gives the order is one too. */
static bool
has_rival_to_unknown_window(PlannerInfo *root, const RelOptInfo *rel)
{
	return rel->consider_startup && root->query_pathkeys != NIL && list_length(rel->indexlist) != 1;
}

static const RelOptInfo *
top_parent(PlannerInfo *root, int relid)
{
	const RelOptInfo *rel = root->simple_rel_array[relid];

	if (rel == NULL || rel->top_parent_relids == NULL)
		return rel;
	return root->simple_rel_array[bms_singleton_member(rel->top_parent_relids)];
}

static bool
join_has_rivals(PlannerInfo *root, const RestrictInfo *call)
{
	int relid = -1;

	while ((relid = bms_next_member(call->clause_relids, relid)) >= 0)
	{
		const RelOptInfo *rel = top_parent(root, relid); /* NULL for an outer join */

		if (rel != NULL &&
			(rel->has_eclass_joins || list_length(rel->joininfo) > 1 ||
			 has_rival_restriction(root, rel, call) || has_rival_to_unknown_window(root, rel)))
			return true;
	}
	return false;
}

/* With a known window on points, the rows and their price are sure, so rivals meet them fairly. */
static bool
has_rivals(PlannerInfo *root, const RelOptInfo *rel, const RestrictInfo *call, const OpExpr *exact)
{
	bool is_known;

	if (!list_member_ptr(rel->baserestrictinfo, call))
		return join_has_rivals(root, call);
	is_known = may_use_values(root) && rf_relation_value(root, lsecond(exact->args)) != NULL;
	if (has_rival_restriction(root, rel, call))
		return !(is_known && is_a_point(root, linitial(exact->args)));
	return !is_known && (rf_has_other_joins(rel, call) || has_rival_to_unknown_window(root, rel));
}

bool
rf_shapes_are_cheap(PlannerInfo *root, const RelOptInfo *rel, const RestrictInfo *call,
					const OpExpr *exact)
{
	FuncExpr *relation = lsecond(exact->args);

	return !has_rivals(root, rel, call, exact) &&
		   (is_a_point(root, linitial(relation->args)) ||
			is_a_point(root, linitial(exact->args))) &&
		   !rf_leaves_most_to_postgis(root, rel, exact);
}

QualCost
rf_shape_cost(PlannerInfo *root, const OpExpr *exact)
{
	QualCost cost;

	cost_qual_eval_node(&cost, (Node *) exact->args, root);
	cost.per_tuple += SHAPE_OPERATORS * cpu_operator_cost;
	return cost;
}

/*
 * A true row count times a declared cost can call for compilation that takes far longer than the
 * query.  So JIT goes by what the cost might have been with the planner's own counts.
 */
void
rf_revise_jit(PlannedStmt *statement)
{
	const RfPlanning *planning =
		statement->jitFlags != PGJIT_NONE ? rf_planning_of(statement) : NULL;
	Cost cost;

	if (planning == NULL || !planning->has_overpriced_call || planning->rows_raised <= 1)
		return;
	cost = statement->planTree->total_cost / planning->rows_raised;
	if (cost <= jit_optimize_above_cost)
		statement->jitFlags &= ~PGJIT_OPT3;
	if (cost <= jit_inline_above_cost)
		statement->jitFlags &= ~PGJIT_INLINE;
	if (cost <= jit_above_cost)
		statement->jitFlags = PGJIT_NONE;
}
