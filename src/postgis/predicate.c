/*
 * predicate.c
 *	  The index condition that a call of ST_Intersects or one of its like implies.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "definition/index_columns.h"
#include "postgis/catalog.h"
#include "postgis/conditions.h"
#include "postgis/predicate.h"

#define OVERLAP RF_MAY_OVERLAP_STRATEGY
#define CONTAIN RF_MAY_CONTAIN_STRATEGY
#define BE_WITHIN RF_MAY_BE_WITHIN_STRATEGY
#define EQUAL RF_MAY_EQUAL_STRATEGY
#define REACH RF_MAY_OVERLAP_BOX_STRATEGY

/* The arrays are for the indexed column as the first argument, and as the second. */
typedef struct Predicate
{
	const char *name;
	int nargs; /* a third one is a distance */
	StrategyNumber strategies[2];
	const char *relations[2]; /* the functions that make an exact condition, if there are any */
} Predicate;

/* Those that measure distances do not compare boxes first, so they need the slack of a reach. */
static const Predicate predicates[] = {
	{"st_intersects", 2, {OVERLAP, OVERLAP}, {"rfamily_intersects", "rfamily_intersects"}},
	{"st_contains", 2, {CONTAIN, BE_WITHIN}, {"rfamily_contains", "rfamily_within"}},
	{"st_containsproperly",
	 2,
	 {CONTAIN, BE_WITHIN},
	 {"rfamily_containsproperly", "rfamily_withinproperly"}},
	{"st_covers", 2, {CONTAIN, BE_WITHIN}, {"rfamily_covers", "rfamily_coveredby"}},
	{"st_within", 2, {BE_WITHIN, CONTAIN}, {"rfamily_within", "rfamily_contains"}},
	{"st_coveredby", 2, {BE_WITHIN, CONTAIN}, {"rfamily_coveredby", "rfamily_covers"}},
	{"st_dwithin", 3, {REACH, REACH}, {"rfamily_dwithin", "rfamily_dwithin"}},
	{"st_touches", 2, {OVERLAP, OVERLAP}, {0}},
	{"st_crosses", 2, {OVERLAP, OVERLAP}, {0}},
	{"st_overlaps", 2, {OVERLAP, OVERLAP}, {0}},
	{"st_equals", 2, {EQUAL, EQUAL}, {0}},
	{"st_orderingequals", 2, {EQUAL, EQUAL}, {0}},
	{"st_dfullywithin", 3, {REACH, REACH}, {0}},
	{"st_3ddwithin", 3, {REACH, REACH}, {0}},
	{"st_3ddfullywithin", 3, {REACH, REACH}, {0}},
	{"st_3dintersects", 2, {REACH, REACH}, {0}},
};

/* For the other classes, each predicate implies that its arguments are within some distance. */
typedef struct Proximity
{
	const RfKeyClass *keyclass;
	const char *name;
	int nargs;
	bool is_exact; /* is there an operator that can take its place? */
} Proximity;

static const Proximity proximities[] = {
	{&rf_geography_class, "st_dwithin", 4, true},
	{&rf_geography_class, "st_intersects", 2, false},
	{&rf_geography_class, "st_covers", 2, false},
	{&rf_geography_class, "st_coveredby", 2, false},
	{&rf_geometry_nd_class, "st_3ddwithin", 3, false},
	{&rf_geometry_nd_class, "st_3ddfullywithin", 3, false},
	{&rf_geometry_nd_class, "st_3dintersects", 2, false},
};

static Oid
operator_for(const IndexOptInfo *index, int column, StrategyNumber strategy, Oid argument_type)
{
	return get_opfamily_member(index->opfamily[column], index->opcintype[column], argument_type,
							   (int16) strategy);
}

static bool
is_planar_column(const IndexOptInfo *index, int column)
{
	return OidIsValid(operator_for(index, column, OVERLAP, index->opcintype[column]));
}

bool
rf_is_postgis_column(const IndexOptInfo *index, int column)
{
	const RfKeyClass *keyclass = rf_class_of_column(index, column);

	return keyclass == &rf_geography_class || keyclass == &rf_geometry_nd_class ||
		   is_planar_column(index, column);
}

bool
rf_has_nd_column(const IndexOptInfo *index)
{
	for (int column = 0; column < index->nkeycolumns; column++)
		if (rf_class_of_column(index, column) == &rf_geometry_nd_class)
			return true;
	return false;
}

bool
rf_is_relation_operator(const IndexOptInfo *index, int column, Oid opno)
{
	return rf_is_relation_strategy(get_op_opfamily_strategy(opno, index->opfamily[column]));
}

/* InvalidStrategy unless it is a call of one of our functions, which only a superuser can fake. */
static StrategyNumber
loose_strategy_of(const Node *relation)
{
	const char *name =
		is_funcclause(relation) ? rf_c_function_name(((FuncExpr *) relation)->funcid) : NULL;

	for (const Predicate *predicate = predicates; name && predicate->relations[0]; predicate++)
		for (int column = 0; column < 2; column++)
			if (strcmp(name, predicate->relations[column]) == 0)
				return predicate->strategies[column];
	return InvalidStrategy;
}

bool
rf_is_relation_call(const Node *expression)
{
	return loose_strategy_of(expression) != InvalidStrategy;
}

Oid
rf_gist_operator(const IndexOptInfo *index, const OpExpr *condition)
{
	int column = rf_condition_column(index, (const Expr *) condition);
	int strategy = get_op_opfamily_strategy(condition->opno, index->opfamily[column]);

	if (strategy < RF_LOOSE_STRATEGIES)
		return condition->opno;
	if (rf_is_relation_strategy(strategy))
		strategy = loose_strategy_of(lsecond(condition->args));
	if (strategy == REACH || strategy == InvalidStrategy)
		strategy = OVERLAP;
	return operator_for(index, column, strategy - RF_LOOSE_STRATEGIES, index->opcintype[column]);
}

/* A query must not fail on a function that only we have put into it, nor pass for one taken out. */
static bool
may_execute(PlannerInfo *root, Oid function)
{
	if (rf_function_aclcheck(function, ACL_ID_PUBLIC) == ACLCHECK_OK)
		return true;
	root->glob->dependsOnRole = true;
	return rf_function_aclcheck(function, GetUserId()) == ACLCHECK_OK;
}

static const Predicate *
find_predicate(const char *name, int nargs)
{
	for (size_t i = 0; i < lengthof(predicates); i++)
		if (strcmp(name, predicates[i].name) == 0 && nargs == predicates[i].nargs)
			return &predicates[i];
	return NULL;
}

static const Proximity *
find_proximity(const RfKeyClass *keyclass, const char *name, int nargs)
{
	for (size_t i = 0; i < lengthof(proximities); i++)
		if (keyclass == proximities[i].keyclass && strcmp(name, proximities[i].name) == 0 &&
			nargs == proximities[i].nargs)
			return &proximities[i];
	return NULL;
}

/* Which of the call's first two arguments is the indexed column, or -1. */
static int
indexed_argument(const FuncExpr *call, IndexOptInfo *index, int column)
{
	if (list_length(call->args) < 2)
		return -1;
	if (match_index_to_operand(linitial(call->args), column, index))
		return 0;
	return match_index_to_operand(lsecond(call->args), column, index) ? 1 : -1;
}

/* A call of a predicate, taken apart. */
typedef struct Call
{
	PlannerInfo *root;
	const IndexOptInfo *index;
	int number; /* of the index's column */
	Oid function;
	int position; /* of that among the arguments */
	Expr *column;
	List *others; /* the other geometry, and any further arguments */
} Call;

static OpExpr *
make_condition(const Call *call, StrategyNumber strategy, Node *argument)
{
	Oid type = strategy < REACH ? call->index->opcintype[call->number] : exprType(argument);
	Oid opno = operator_for(call->index, call->number, strategy, type);
	OpExpr *condition;

	if (!OidIsValid(opno))
		return NULL;
	condition = (OpExpr *) make_opclause(opno, BOOLOID, false, call->column, (Expr *) argument,
										 InvalidOid, InvalidOid);
	set_opfuncid(condition);
	return may_execute(call->root, condition->opfuncid) ? condition : NULL;
}

/* NULL if the function may not be called, or is not there before the extension's update. */
static Node *
call_own_function(const Call *call, const char *name, List *arguments)
{
	Oid geometry_type = call->index->opcintype[call->number];
	Oid support = get_opfamily_proc(call->index->opfamily[call->number], geometry_type,
									geometry_type, RF_KEYCLASS_PROC);
	Oid function = rf_own_function(support, name, geometry_type, list_length(arguments));

	if (!OidIsValid(function) || rf_c_function_name(function) == NULL ||
		!may_execute(call->root, function))
		return NULL;
	return (Node *) makeFuncExpr(function, get_func_rettype(function), arguments, InvalidOid,
								 InvalidOid, COERCE_EXPLICIT_CALL);
}

static OpExpr *
relation_condition(const Call *call, const char *name, List *arguments, bool exact)
{
	Node *relation = call_own_function(call, name, arguments);

	if (relation == NULL)
		return NULL;
	if (!exact)
		return make_condition(call, RF_MAY_RELATE_STRATEGY, relation);
	return make_condition(
		call, call->position == 0 ? RF_COLUMN_FIRST_STRATEGY : RF_COLUMN_SECOND_STRATEGY, relation);
}

static Node *
distance_of(const Call *call)
{
	if (list_length(call->others) > 1)
		return lsecond(call->others);
	return (Node *) makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8), Float8GetDatum(0.0), false,
							  FLOAT8PASSBYVAL);
}

static OpExpr *
reach_condition(const Call *call)
{
	Node *geometry = linitial(call->others);
	Node *distance = distance_of(call);
	Node *reach = call_own_function(call, "rfamily_reach", list_make2(geometry, distance));

	if (reach == NULL)
		return NULL;

	/* Other arguments have been simplified already, and may hold subplans by now. */
	if (IsA(geometry, Const) && IsA(distance, Const))
		reach = eval_const_expressions(call->root, reach);
	return make_condition(call, REACH, reach);
}

static bool
may_replace(const Call *call)
{
	return rf_enable_shapes && may_execute(call->root, call->function);
}

static OpExpr *
planar_condition(const Call *call, const Predicate *predicate, bool exact)
{
	const char *relation = predicate->relations[call->position];
	StrategyNumber strategy = predicate->strategies[call->position];
	OpExpr *condition = NULL;

	if (relation != NULL && may_replace(call))
		condition = relation_condition(call, relation, call->others, exact);
	if (condition != NULL || exact)
		return condition;
	return strategy == REACH ? reach_condition(call)
							 : make_condition(call, strategy, linitial(call->others));
}

static OpExpr *
proximity_condition(const Call *call, const Proximity *proximity, bool exact)
{
	List *arguments = list_make2(linitial(call->others), distance_of(call));

	if (exact && !(proximity->is_exact && may_replace(call)))
		return NULL;
	if (proximity->keyclass == &rf_geography_class)
		arguments = lappend(arguments, list_length(call->others) > 2 ? lthird(call->others)
																	 : makeBoolConst(false, false));
	return relation_condition(call, "rfamily_dwithin", arguments, exact);
}

static OpExpr *
condition_on_column(PlannerInfo *root, IndexOptInfo *index, int number, const FuncExpr *expression,
					bool exact)
{
	Call call = {.root = root,
				 .index = index,
				 .number = number,
				 .function = expression->funcid,
				 .position = indexed_argument(expression, index, number)};
	int nargs = list_length(expression->args);
	const Predicate *predicate;
	const Proximity *proximity;
	const char *name;

	if (call.position < 0 ||
		(name = rf_postgis_predicate_name(call.function, index->opcintype[number])) == NULL)
		return NULL;
	call.column = list_nth(expression->args, call.position);
	call.others = list_delete_nth_cell(list_copy(expression->args), call.position);
	if (!is_pseudo_constant_for_index(root, (Node *) call.others, index))
		return NULL;

	if (is_planar_column(index, number))
	{
		predicate = find_predicate(name, nargs);
		return predicate != NULL ? planar_condition(&call, predicate, exact) : NULL;
	}
	proximity = find_proximity(rf_class_of_column(index, number), name, nargs);
	return proximity != NULL ? proximity_condition(&call, proximity, exact) : NULL;
}

OpExpr *
rf_implied_condition(PlannerInfo *root, IndexOptInfo *index, const FuncExpr *expression, bool exact)
{
	OpExpr *condition = NULL;

	for (int number = 0; condition == NULL && number < index->nkeycolumns; number++)
		condition = condition_on_column(root, index, number, expression, exact);
	return condition;
}
