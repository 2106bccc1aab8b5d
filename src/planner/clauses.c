/*
 * clauses.c
 *	  Takes clauses apart, and makes the conditions that PostGIS's predicates imply.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"

#include "compat.h"
#include "planner/clauses.h"
#include "planner/index_columns.h"
#include "postgis/opclass/geometry.h"
#include "postgis/value/catalog.h"

/* Finds the column among the first two operands, and fills in all but the operator or predicate. */
static bool
match_operands(IndexOptInfo *index, int column, List *operands, RfClause *clause)
{
	for (int position = 0; position < 2 && list_length(operands) >= 2; position++)
		if (match_index_to_operand(list_nth(operands, position), column, index))
		{
			*clause = (RfClause){
				.column = column,
				.row = list_nth(operands, position),
				.arguments = list_delete_nth_cell(list_copy(operands), position),
				.row_is_second = position == 1,
			};
			return true;
		}
	return false;
}

static bool
match_operator(IndexOptInfo *index, int column, Oid opno, Oid collation, List *operands,
			   RfClause *clause)
{
	if (!match_operands(index, column, operands, clause))
		return false;
	clause->opno = clause->row_is_second ? get_commutator(opno) : opno;
	return op_in_opfamily(clause->opno, index->opfamily[column]) &&
		   (!OidIsValid(index->indexcollations[column]) ||
			index->indexcollations[column] == collation);
}

/* What is near in three dimensions is near in the plane too. */
static bool
class_serves(const RfKeyClass *keyclass, RfSpace space)
{
	if (space == RF_ON_GLOBE)
		return keyclass == &rf_geography_class;
	return keyclass == &rf_geometry_class ||
		   (space == RF_IN_3D && keyclass == &rf_geometry_nd_class);
}

bool
rf_match_call(PlannerInfo *root, IndexOptInfo *index, int column, const FuncExpr *call,
			  RfClause *clause)
{
	const RfPredicate *predicate;
	bool is_twin;

	if (!match_operands(index, column, call->args, clause) ||
		(predicate = rf_predicate_of_function(call->funcid, &is_twin)) == NULL)
		return false;
	clause->predicate = clause->row_is_second ? rf_mirror(predicate) : predicate;
	return exprType((Node *) clause->row) == index->opcintype[column] &&
		   class_serves(rf_class_of_column(index, column), predicate->space) &&
		   is_pseudo_constant_for_index(root, (Node *) clause->arguments, index);
}

static bool
match_column(PlannerInfo *root, IndexOptInfo *index, int column, Expr *expression, RfClause *clause)
{
	const OpExpr *single = (OpExpr *) expression;
	const ScalarArrayOpExpr *any = (ScalarArrayOpExpr *) expression;

	if (IsA(expression, FuncExpr))
		return rf_match_call(root, index, column, (FuncExpr *) expression, clause);
	if (IsA(expression, OpExpr))
	{
		if (!match_operator(index, column, single->opno, single->inputcollid, single->args, clause))
			return false;
	}
	else if (IsA(expression, ScalarArrayOpExpr) && any->useOr &&
			 match_operator(index, column, any->opno, any->inputcollid, any->args, clause) &&
			 !clause->row_is_second)
		clause->is_array = true;
	else
		return false;
	return is_pseudo_constant_for_index(root, (Node *) clause->arguments, index);
}

bool
rf_match_clause(PlannerInfo *root, IndexOptInfo *index, Expr *expression, RfClause *clause)
{
	for (int column = 0; column < index->nkeycolumns; column++)
		if (match_column(root, index, column, expression, clause))
			return true;
	return false;
}

bool
rf_is_twin_call(const Expr *clause)
{
	bool is_twin;

	return is_funcclause(clause) &&
		   rf_predicate_of_function(((const FuncExpr *) clause)->funcid, &is_twin) && is_twin;
}

bool
rf_may_execute(PlannerInfo *root, Oid function)
{
	if (rf_function_aclcheck(function, ACL_ID_PUBLIC) == ACLCHECK_OK)
		return true;
	root->glob->dependsOnRole = true;
	return rf_function_aclcheck(function, GetUserId()) == ACLCHECK_OK;
}

/* What the functions below have in common.  Each returns NULL if its objects cannot be had. */
typedef struct Site
{
	PlannerInfo *root;
	const IndexOptInfo *index;
	const RfClause *call;
} Site;

static OpExpr *
make_condition(const Site *site, StrategyNumber strategy, Node *argument)
{
	int column = site->call->column;
	OpExpr *condition;
	Oid opno;

	if (argument == NULL)
		return NULL;
	opno = get_opfamily_member(site->index->opfamily[column], site->index->opcintype[column],
							   exprType(argument), (int16) strategy);
	if (!OidIsValid(opno))
		return NULL;
	condition = (OpExpr *) make_opclause(opno, BOOLOID, false, site->call->row, (Expr *) argument,
										 InvalidOid, InvalidOid);
	set_opfuncid(condition);
	return rf_may_execute(site->root, condition->opfuncid) ? condition : NULL;
}

/* Calls rfamily_NAME on the predicate's arguments, with 0 and false for those that it lacks. */
static Node *
call_own_function(const Site *site, const char *name, int nargs)
{
	int column = site->call->column;
	Oid types[] = {site->index->opcintype[column], FLOAT8OID, BOOLOID};
	List *arguments = list_copy(site->call->arguments);
	Oid function = rf_own_function(rf_schema_of_class(site->index, column),
								   psprintf("rfamily_%s", name), types, nargs);

	if (!OidIsValid(function) || !rf_may_execute(site->root, function))
		return NULL;
	if (list_length(arguments) == 1 && nargs > 1)
		arguments = lappend(arguments, makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8),
												 Float8GetDatum(0.0), false, FLOAT8PASSBYVAL));
	if (list_length(arguments) == 2 && nargs > 2)
		arguments = lappend(arguments, makeBoolConst(false, false));
	return (Node *) makeFuncExpr(function, get_func_rettype(function), arguments, InvalidOid,
								 InvalidOid, COERCE_EXPLICIT_CALL);
}

static OpExpr *
condition_by_shape(const Site *site, bool exact)
{
	const RfClause *call = site->call;
	StrategyNumber strategy =
		call->row_is_second ? RF_COLUMN_SECOND_STRATEGY : RF_COLUMN_FIRST_STRATEGY;

	if (call->predicate->judge == NULL || !rf_enable_shapes)
		return NULL;
	return make_condition(
		site, exact ? strategy : RF_MAY_RELATE_STRATEGY,
		call_own_function(site, call->predicate->name, call->predicate->nargs - 1));
}

static OpExpr *
condition_by_box(const Site *site)
{
	const RfClause *call = site->call;
	const RfKeyClass *keyclass = rf_class_of_column(site->index, call->column);
	RfBoxRule boxes = call->predicate->boxes;
	OpExpr *condition;
	Node *reach;

	/* In space and on the globe, every predicate says that the two are within some distance. */
	if (keyclass != &rf_geometry_class)
		return make_condition(
			site, RF_MAY_RELATE_STRATEGY,
			call_own_function(site, "dwithin", keyclass == &rf_geography_class ? 3 : 2));
	if (!rf_measures(boxes))
		return make_condition(site, rf_loose_strategy(boxes), linitial(call->arguments));

	reach = call_own_function(site, "reach", 2);
	condition = make_condition(site, rf_loose_strategy(boxes), reach);
	return condition != NULL ? condition : make_condition(site, RF_MAY_OVERLAP_BOX_STRATEGY, reach);
}

OpExpr *
rf_condition_for_call(PlannerInfo *root, const IndexOptInfo *index, const RfClause *call,
					  bool exact)
{
	Site site = {root, index, call};
	OpExpr *condition = condition_by_shape(&site, exact);

	return condition != NULL || exact ? condition : condition_by_box(&site);
}
