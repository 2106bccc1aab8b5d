/*
 * windows.c
 *	  Decides which arguments count as known, and runs a sample of their search.
 */
#include "postgres.h"

#include "access/genam.h"
#include "utils/array.h"
#include "utils/fmgroids.h"

#include "engine/engine.h"
#include "planner/index_columns.h"
#include "planner/planning.h"
#include "planner/windows.h"
#include "postgis/opclass/geometry.h"
#include "postgis/predicate/token.h"

/* Of the windows in an array, this many are looked up. */
#define ARRAY_SAMPLE 8

/* What PostgreSQL's estimators give a window.  Below it, dead rows cannot sway a plan. */
#define USUAL_SHARE 0.001
#define FEWEST_CHECKED_ROWS 100

static bool
has_blind_estimator(const RfClause *clause)
{
	RegProcedure estimator = clause->predicate == NULL ? get_oprrest(clause->opno) : InvalidOid;

	return estimator == F_CONTSEL || estimator == F_AREASEL || estimator == F_POSITIONSEL;
}

RfWindow *
rf_known_window(PlannerInfo *root, IndexOptInfo *index, RestrictInfo *restriction)
{
	RfWindow window = {.restriction = restriction};
	const RfKeyClass *keyclass;
	bool is_blind_operator;
	bool may_evaluate;
	ListCell *cell;

	if (!rf_match_clause(root, index, restriction->clause, &window.clause))
		return NULL;
	is_blind_operator = has_blind_estimator(&window.clause);

	/* Told of many rows, the planner would scan the table in the hope of meeting some early. */
	if (is_blind_operator && rf_stops_early(root) && root->query_pathkeys == NIL)
		return NULL;
	window.count_is_blind = is_blind_operator || list_length(window.clause.arguments) > 1;
	keyclass = rf_class_of_column(index, window.clause.column);
	window.replaces_estimator = !is_blind_operator && keyclass->naxes > 1;

	/*
	 * A stable function may be slow, and a kept plan may meet quite another value of it.  So it is
	 * evaluated only in the place of an estimator that would have done so.
	 */
	may_evaluate = !is_blind_operator && !rf_is_scalar_class(keyclass);
	foreach(cell, window.clause.arguments)
	{
		Const *value = may_evaluate ? rf_argument_value(root, lfirst(cell)) : lfirst(cell);

		if (value == NULL || !IsA(value, Const) || value->constisnull)
			return NULL;
		window.values = lappend(window.values, value);
	}

	if (window.clause.predicate == NULL && !window.clause.is_array)
		window.is_rough = rf_narrowing_of(index, window.clause.column, window.clause.opno,
										  linitial(window.values)) != RF_NARROWS_WELL;
	return memcpy(palloc(sizeof(RfWindow)), &window, sizeof(RfWindow));
}

static inline Datum
value_of(const RfWindow *window, int n)
{
	return list_nth_node(Const, window->values, n)->constvalue;
}

/* The values are the planner's own, so the token needs no copy of them. */
static Datum
token_for(const RfWindow *window, Oid type)
{
	int count = list_length(window->values);
	RfPrepared *prepared =
		rf_open_predicate(window->clause.predicate, type,
						  RF_ARGUMENT_IS_CONSTANT | RF_ARGUMENT_LASTS, CurrentMemoryContext);

	rf_prepare(prepared, value_of(window, 0), count > 1 ? DatumGetFloat8(value_of(window, 1)) : 0,
			   count > 2 && DatumGetBool(value_of(window, 2)));
	return rf_token_for(prepared);
}

static void
make_scankey(ScanKey key, const IndexOptInfo *index, const RfWindow *window)
{
	int column = window->clause.column;
	AttrNumber attno = (AttrNumber) (column + 1);
	int strategy;
	Oid left_type;
	Oid right_type;

	if (window->clause.predicate != NULL)
	{
		ScanKeyEntryInitializeWithInfo(key, 0, attno, RF_MAY_RELATE_STRATEGY, InvalidOid,
									   InvalidOid, &(FmgrInfo){0},
									   token_for(window, index->opcintype[column]));
		return;
	}
	get_op_opfamily_properties(window->clause.opno, index->opfamily[column], false, &strategy,
							   &left_type, &right_type);
	ScanKeyEntryInitialize(key, 0, attno, strategy, right_type, index->indexcollations[column],
						   get_opcode(window->clause.opno), value_of(window, 0));
}

/* The sum over the windows in the array, which is array_key's argument. */
static RfEstimate
estimate_array(Relation rel, ScanKey keys, int nkeys, ScanKey array_key)
{
	ArrayType *array = DatumGetArrayTypeP(array_key->sk_argument);
	RfEstimate sum = RF_NO_ESTIMATE;
	Datum *windows;
	bool *isnull;
	int count;
	int sampled;
	int16 length;
	bool by_value;
	char alignment;

	get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &by_value, &alignment);
	deconstruct_array(array, ARR_ELEMTYPE(array), length, by_value, alignment, &windows, &isnull,
					  &count);
	sampled = Min(count, ARRAY_SAMPLE);
	for (int i = 0; i < sampled; i++)
	{
		int64 element = (int64) i * count / sampled;
		RfEstimate one;

		array_key->sk_argument = windows[element];
		array_key->sk_flags = isnull[element] ? SK_ISNULL : 0;
		one = rf_engine_of(rel)->estimate(rel, keys, nkeys);
		sum.rows += one.rows * count / sampled;
		sum.leaves += Max(one.leaves, 1.0) * count / sampled;
		sum.first_block = Min(sum.first_block, one.first_block);
		sum.last_block = Max(sum.last_block, one.last_block);
	}
	return sum;
}

/*
 * Where a queue is emptied, the entries are many and the rows few.  Were the table scanned in the
 * hope of an early match, no index scan would ever learn that those entries are dead.
 */
static void
discount_dead_rows(Relation rel, RfEstimate *estimate, double index_rows)
{
	double usual = Max(USUAL_SHARE * index_rows, FEWEST_CHECKED_ROWS);

	if (estimate->rows > usual && estimate->ntids > 0)
		estimate->rows = Max(estimate->rows * rf_engine_of(rel)->count_live_rows(rel, estimate) /
								 estimate->ntids,
							 usual);
}

RfEstimate
rf_ask_tree(const IndexOptInfo *index, const List *windows)
{
	/* The planner holds a lock already. */
	Relation rel = index_open(index->indexoid, NoLock);
	int nkeys = list_length(windows);
	ScanKey keys = palloc(sizeof(ScanKeyData) * nkeys);
	ScanKey array_key = NULL;
	RfEstimate estimate;

	for (int i = 0; i < nkeys; i++)
	{
		const RfWindow *window = list_nth(windows, i);

		make_scankey(&keys[i], index, window);
		if (window->clause.is_array)
		{
			Assert(array_key == NULL);
			array_key = &keys[i];
		}
	}
	estimate = array_key != NULL ? estimate_array(rel, keys, nkeys, array_key)
								 : rf_engine_of(rel)->estimate(rel, keys, nkeys);
	discount_dead_rows(rel, &estimate, index->tuples);
	index_close(rel, NoLock);
	return estimate;
}
