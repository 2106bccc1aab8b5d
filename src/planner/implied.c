/*
 * implied.c
 *	  Lets ST_Intersects and its like use an rfamily index.
 *
 * PostGIS's support function offers index conditions only to the built-in access methods.  So we
 * lend the table the conditions that its clauses imply, and have the planner make index paths.
 * Then we take the conditions back, and they survive only inside those paths.  Where there is an
 * exact one, it takes the place of its original in this table's scans, so that no filter asks
 * PostGIS again.  The originals alone count in row estimates.
 *
 * A lent clause is a copy of the original's RestrictInfo, so the planner applies it only where it
 * would apply the original: its place among outer joins and its security level are the same.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"

#include "planner/cost.h"
#include "planner/implied.h"
#include "planner/planning.h"
#include "planner/shape_cost.h"
#include "postgis/predicate.h"

typedef struct Implied
{
	RestrictInfo *original;
	RestrictInfo *lent;
	RestrictInfo *exact;	/* may be NULL, or the same as lent */
	bool is_cheap;			/* is it priced as the exact clause, and not as the original? */
	QualCost declared_cost; /* the original's */
} Implied;

typedef struct Rewriting
{
	PlannerInfo *root;
	const RelOptInfo *rel;
	bool exact;
} Rewriting;

static Node *rewrite(Rewriting *rewriting, Node *node);

/* A 3-D function implies one condition in the plane and another in space, which is the better. */
static Node *
rewrite_call(Rewriting *rewriting, const FuncExpr *call)
{
	OpExpr *best = NULL;
	ListCell *cell;

	foreach(cell, rewriting->rel->indexlist)
	{
		IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);
		bool is_usable = index->indpred == NIL || index->predOK;
		OpExpr *condition;

		if (!rf_is_rfamily_index(index) || (best == NULL ? rewriting->exact && !is_usable
														 : !(is_usable && rf_has_nd_column(index))))
			continue;
		condition = rf_implied_condition(rewriting->root, index, call, rewriting->exact);
		best = condition != NULL ? condition : best;
	}
	return (Node *) best;
}

static Node *
rewrite_and_or(Rewriting *rewriting, const BoolExpr *expression)
{
	List *arguments = NIL;
	bool changed = false;
	ListCell *cell;

	foreach(cell, expression->args)
	{
		Node *argument = rewrite(rewriting, lfirst(cell));

		changed |= argument != NULL;
		arguments = lappend(arguments, argument != NULL ? argument : lfirst(cell));
	}
	return changed ? (Node *) makeBoolExpr(expression->boolop, arguments, -1) : NULL;
}

static RestrictInfo *
rewrite_restriction(Rewriting *rewriting, const RestrictInfo *original)
{
	Node *clause = rewrite(rewriting, (Node *) original->clause);
	RestrictInfo *copy;

	if (clause == NULL)
		return NULL;

	copy = makeNode(RestrictInfo);
	*copy = *original;
	copy->clause = (Expr *) clause;
	copy->orclause = (Expr *) rewrite(rewriting, (Node *) original->orclause);
	copy->eval_cost.startup = -1;
	if (is_opclause(clause))
	{
		copy->left_relids = pull_varnos(rewriting->root, get_leftop(clause));
		copy->right_relids = pull_varnos(rewriting->root, get_rightop(clause));
	}
	return copy;
}

/* A clause with its calls replaced by the conditions they imply, or NULL if it has no such call. */
static Node *
rewrite(Rewriting *rewriting, Node *node)
{
	check_stack_depth();
	if (is_funcclause(node))
		return rewrite_call(rewriting, (FuncExpr *) node);
	if (is_andclause(node) || is_orclause(node))
		return rewrite_and_or(rewriting, (BoolExpr *) node);
	if (node != NULL && IsA(node, RestrictInfo))
		return (Node *) rewrite_restriction(rewriting, (RestrictInfo *) node);
	return NULL;
}

/*
 * An index condition is rechecked before any filter.  PostGIS's functions come after the others,
 * which may be there to keep rows from them that are slow, invalid or of another SRID.  So the
 * exact clause is the index condition only if it is alone.
 */
static List *
add_implied(PlannerInfo *root, const RelOptInfo *rel, List *list, RestrictInfo *original)
{
	Rewriting rewriting = {root, rel, .exact = true};
	Implied implied = {original, .exact = rewrite_restriction(&rewriting, original)};
	bool is_single = implied.exact != NULL && is_opclause(implied.exact->clause);

	implied.is_cheap =
		is_single && rf_shapes_are_cheap(root, rel, original, (OpExpr *) implied.exact->clause);
	rewriting.exact = false;
	if (is_single && !rf_has_other_joins(rel, original) &&
		list_length(rel->baserestrictinfo) == list_member_ptr(rel->baserestrictinfo, original))
		implied.lent = implied.exact;
	else if ((implied.lent = rewrite_restriction(&rewriting, original)) == NULL)
		return list;
	rf_planning(root)->has_overpriced_call |= !implied.is_cheap;
	cost_qual_eval_node(&implied.declared_cost, (Node *) original, root);
	return lappend(list, memcpy(palloc(sizeof(Implied)), &implied, sizeof(Implied)));
}

List *
rf_implied_clauses(PlannerInfo *root, RelOptInfo *rel)
{
	List *list = NIL;
	ListCell *cell;

	if (!enable_indexscan && !enable_bitmapscan)
		return NIL;
	foreach(cell, list_concat_copy(rel->baserestrictinfo, rel->joininfo))
		list = add_implied(root, rel, list, lfirst_node(RestrictInfo, cell));
	return list;
}

typedef enum Stage
{
	FOR_PATHS,	  /* the originals, and the lent clauses */
	FOR_ROWS,	  /* the originals alone */
	FOR_EXECUTOR, /* each original, or the exact clause in its place */
} Stage;

static const Implied *
find_implied(const List *list, const RestrictInfo *clause)
{
	ListCell *cell;

	foreach(cell, list)
	{
		const Implied *implied = lfirst(cell);

		if (implied->original == clause || implied->lent == clause)
			return implied;
	}
	return NULL;
}

/* A list of clauses as it is for one stage, made from that for this or an earlier one. */
static List *
clauses_for(Stage stage, const List *clauses, const List *list)
{
	List *result = NIL;
	ListCell *cell;

	foreach(cell, clauses)
	{
		const Implied *implied = find_implied(list, lfirst(cell));

		if (implied == NULL)
			result = lappend(result, lfirst(cell));
		else if (stage == FOR_EXECUTOR && implied->exact != NULL)
			result = list_append_unique_ptr(result, implied->exact);
		else
			result = list_append_unique_ptr(result, implied->original);
		if (implied != NULL && stage == FOR_PATHS)
			result = lappend(result, implied->lent);
	}
	return result;
}

/*
 * While paths are made, the original is the filter that they pay for, and the lent clause thins the
 * rows no further.  The exact clause then takes over the original's figures, as
 * filters are ordered by their cost.
 */
static void
set_estimates(PlannerInfo *root, const Implied *implied, Stage stage)
{
	RestrictInfo *original = implied->original;

	if (stage == FOR_EXECUTOR && implied->exact != NULL)
	{
		original->eval_cost = implied->exact->eval_cost = implied->declared_cost;
		implied->exact->norm_selec = original->norm_selec;
	}
	if (stage != FOR_PATHS)
		return;
	implied->lent->norm_selec = 1;
	if (implied->lent == implied->exact)
		implied->lent->eval_cost = (QualCost){.per_tuple = cpu_operator_cost};
	if (implied->is_cheap)
		original->eval_cost = rf_shape_cost(root, (OpExpr *) implied->exact->clause);
}

static void
set_restrictions(PlannerInfo *root, RelOptInfo *rel, Stage stage, const List *implied)
{
	ListCell *cell;

	foreach(cell, implied)
		set_estimates(root, lfirst(cell), stage);
	rel->baserestrictinfo = clauses_for(stage, rel->baserestrictinfo, implied);
	cost_qual_eval(&rel->baserestrictcost, rel->baserestrictinfo, root);
	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);

		index->indrestrictinfo = clauses_for(stage, index->indrestrictinfo, implied);
	}
}

/* The planner has noted lent join clauses among those that a parameterized scan enforces. */
static void
settle_join_clauses(PlannerInfo *root, RelOptInfo *rel, const List *implied)
{
	ListCell *cell;

	foreach(cell, rel->ppilist)
	{
		ParamPathInfo *info = lfirst_node(ParamPathInfo, cell);

		info->ppi_rows = get_parameterized_baserel_size(
			root, rel, clauses_for(FOR_ROWS, info->ppi_clauses, implied));
		info->ppi_clauses = clauses_for(FOR_EXECUTOR, info->ppi_clauses, implied);
	}
	foreach(cell, rel->pathlist)
	{
		Path *path = lfirst(cell);

		if (path->param_info != NULL && !IsA(path, CustomPath))
			path->rows = path->param_info->ppi_rows;
	}
}

/* All of the table's indexes take part, since a bitmap scan may combine ours with any other. */
void
rf_create_index_paths(PlannerInfo *root, RelOptInfo *rel, List *implied)
{
	List *own_joins = rel->joininfo;

	if (implied == NIL)
	{
		create_index_paths(root, rel);
		return;
	}
	set_restrictions(root, rel, FOR_PATHS, implied);
	rel->joininfo = clauses_for(FOR_PATHS, own_joins, implied);

	create_index_paths(root, rel);

	rel->joininfo = own_joins;
	set_restrictions(root, rel, FOR_EXECUTOR, implied);
	settle_join_clauses(root, rel, implied);
}
