/*
 * support.c
 *	  The planner support function of the twins: index conditions, selectivity and cost.
 *
 * Whatever rfamily knows no better is passed on to PostGIS's own, as if nothing had been swapped.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "parser/parsetree.h"
#include "utils/inval.h"
#include "utils/syscache.h"

#include "planner/clauses.h"
#include "planner/cost.h"
#include "planner/index_columns.h"
#include "planner/price.h"
#include "postgis/value/catalog.h"

#define REMEMBERED_JOINS 32

typedef struct JoinedColumns
{
	Oid tables[2];
	AttrNumber columns[2];
} JoinedColumns;

typedef struct RememberedJoin
{
	JoinedColumns columns;
	uint64 statistics_version; /* 0 if the slot is free */
	Selectivity selectivity;
} RememberedJoin;

static RememberedJoin remembered_joins[REMEMBERED_JOINS];
static uint64 statistics_version;

static const RfPredicate *
predicate_of_twin(Oid function, Oid *postgis)
{
	bool is_twin;
	const RfPredicate *predicate = rf_predicate_of_function(function, &is_twin);

	if (predicate == NULL || !is_twin)
		return NULL;
	*postgis = rf_postgis_function(predicate, rf_first_argument_type(function));
	return predicate;
}

/* The request must name PostGIS's function. */
static void *
ask_postgis(Oid postgis, void *request)
{
	Oid support = get_func_support(postgis);

	if (!OidIsValid(support))
		return NULL;
	return DatumGetPointer(OidFunctionCall1(support, PointerGetDatum(request)));
}

static List *
conditions_from_postgis(SupportRequestIndexCondition *request)
{
	SupportRequestIndexCondition unswapped = *request;
	FuncExpr call = *castNode(FuncExpr, request->node);
	List *conditions;

	if (predicate_of_twin(request->funcid, &call.funcid) == NULL)
		return NIL;
	unswapped.funcid = call.funcid;
	unswapped.node = (Node *) &call;
	conditions = ask_postgis(call.funcid, &unswapped);
	request->lossy = unswapped.lossy;
	return conditions;
}

static bool
is_among(const List *restrictions, const Node *call)
{
	ListCell *cell;

	foreach(cell, restrictions)
	{
		if ((Node *) lfirst_node(RestrictInfo, cell)->clause == call)
			return true;
	}
	return false;
}

/*
 * What an index scan rechecks, it tests before any filter, and other clauses may be there to keep
 * rows away from PostGIS.  So a condition is exact, and replaces the filter, only if it is alone.
 * Under an OR the server would recheck the call itself, so that is left to fallback.c.
 */
static List *
index_conditions(SupportRequestIndexCondition *request)
{
	IndexOptInfo *index = request->index;
	List *restrictions = list_concat_copy(index->rel->baserestrictinfo, index->rel->joininfo);
	OpExpr *condition = NULL;
	RfClause call;

	/* Anyone can make an operator of a twin.  PostGIS's own support passes over operators too. */
	if (!is_funcclause(request->node))
		return NIL;
	if (!rf_is_rfamily_index(index))
		return conditions_from_postgis(request);
	if (!is_among(restrictions, request->node) ||
		!rf_match_call(request->root, index, request->indexcol, castNode(FuncExpr, request->node),
					   &call))
		return NIL;

	if (list_length(restrictions) == 1 && !index->rel->has_eclass_joins &&
		rf_shapes_can_answer(call.predicate, linitial(call.arguments)))
		condition = rf_condition_for_call(request->root, index, &call, true);
	request->lossy = condition == NULL;
	if (condition == NULL)
		condition = rf_condition_for_call(request->root, index, &call, false);
	return condition != NULL ? list_make1(condition) : NIL;
}

static bool
selectivity_from_postgis(SupportRequestSelectivity *request)
{
	SupportRequestSelectivity unswapped = *request;

	if (predicate_of_twin(request->funcid, &unswapped.funcid) == NULL ||
		ask_postgis(unswapped.funcid, &unswapped) == NULL)
		return false;
	request->selectivity = unswapped.selectivity;
	return true;
}

static void
statistics_changed(Datum unused, int cache, uint32 hash)
{
	statistics_version++;
}

/* Returns NULL unless the request is for a join of two tables' own columns. */
static RememberedJoin *
slot_for_join(const SupportRequestSelectivity *request, JoinedColumns *joined)
{
	uint32 hash = 0;

	for (int i = 0; i < 2; i++)
	{
		const Var *column = list_nth(request->args, i);

		if (!request->is_join || !IsA(column, Var))
			return NULL;
		joined->tables[i] = planner_rt_fetch(column->varno, request->root)->relid;
		joined->columns[i] = column->varattno;
		hash = hash * 31 + joined->tables[i] + joined->columns[i];
	}
	if (statistics_version == 0)
	{
		CacheRegisterSyscacheCallback(STATRELATTINH, statistics_changed, (Datum) 0);
		statistics_version = 1;
	}
	return &remembered_joins[hash % REMEMBERED_JOINS];
}

/*
 * A known window never gets here: see row_counts.h.  For a join, PostGIS multiplies two histograms,
 * which takes longer than all the rest of a small query.  So its answer is kept until they change.
 */
static bool
estimate_selectivity(SupportRequestSelectivity *request)
{
	JoinedColumns joined;
	RememberedJoin *slot = slot_for_join(request, &joined);
	uint64 version = statistics_version;

	if (slot != NULL && slot->statistics_version == version &&
		memcmp(&slot->columns, &joined, sizeof(joined)) == 0)
	{
		request->selectivity = slot->selectivity;
		return true;
	}
	if (!selectivity_from_postgis(request))
		return false;
	if (slot != NULL)
		*slot = (RememberedJoin){joined, version, request->selectivity};
	return true;
}

static bool
estimate_cost(SupportRequestCost *request)
{
	const RfPredicate *predicate;
	Oid postgis;

	if (request->root == NULL || !is_funcclause(request->node) ||
		(predicate = predicate_of_twin(request->funcid, &postgis)) == NULL)
		return false;
	request->per_tuple =
		rf_filter_price(request->root, (FuncExpr *) request->node, predicate, postgis);
	return true;
}

PG_FUNCTION_INFO_V1(rfamily_twin_support);

Datum
rfamily_twin_support(PG_FUNCTION_ARGS)
{
	Node *request = (Node *) PG_GETARG_POINTER(0);

	if (IsA(request, SupportRequestIndexCondition))
		PG_RETURN_POINTER(index_conditions((SupportRequestIndexCondition *) request));
	if (IsA(request, SupportRequestSelectivity) &&
		estimate_selectivity((SupportRequestSelectivity *) request))
		PG_RETURN_POINTER(request);
	if (IsA(request, SupportRequestCost) && estimate_cost((SupportRequestCost *) request))
		PG_RETURN_POINTER(request);
	PG_RETURN_POINTER(NULL);
}
