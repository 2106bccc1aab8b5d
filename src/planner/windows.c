/*
 * windows.c
 *	  Turns known conditions into searches, and asks the tree about each set of them once.
 */
#include "postgres.h"

#include "access/genam.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "definition/index_columns.h"
#include "engine/engine.h"
#include "planner/windows.h"
#include "postgis/geometry.h"
#include "postgis/predicate.h"

/* Of the windows in an array, this many are looked up. */
#define ARRAY_SAMPLE 8

/* What PostgreSQL's estimators give a window.  Below it, dead rows cannot sway a plan. */
#define USUAL_SHARE 0.001
#define FEWEST_CHECKED_ROWS 100

/* A condition with its argument's value. */
typedef struct Window
{
	int column;
	Oid opno;  /* InvalidOid for a NullTest */
	int flags; /* of its scan key */
	bool is_array;
	Const *value;
} Window;

typedef struct Remembered
{
	const IndexOptInfo *index;
	List *windows;
	RfEstimate estimate;
} Remembered;

static bool
has_array(const List *windows)
{
	ListCell *cell;

	foreach(cell, windows)
	{
		if (((Window *) lfirst(cell))->is_array)
			return true;
	}
	return false;
}

/*
 * A plan may be kept, and run when a stable function gives quite another window.  So one is
 * evaluated only for PostGIS, ranges and scalars, whose own estimators take that risk with any
 * index.
 */
static Const *
window_value(PlannerInfo *root, const IndexOptInfo *index, int column, Oid opno, Node *argument)
{
	if (IsA(argument, Const))
		return (Const *) argument;
	if (rf_class_of_column(index, column)->naxes == 1)
		return rf_argument_value(root, argument);
	if (!rf_is_postgis_column(index, column))
		return NULL;
	return rf_is_relation_operator(index, column, opno) ? rf_relation_value(root, argument)
														: rf_argument_value(root, argument);
}

/* A relation's exact operators read the same entries as its loose one, so one answer serves. */
static Oid
operator_to_ask(const IndexOptInfo *index, int column, Oid opno)
{
	Oid left_type;
	Oid right_type;

	if (!rf_is_relation_operator(index, column, opno))
		return opno;
	op_input_types(opno, &left_type, &right_type);
	return get_opfamily_member(index->opfamily[column], left_type, right_type,
							   RF_MAY_RELATE_STRATEGY);
}

static bool
restricts_by_stable_value(const RelOptInfo *parent, const Bitmapset *key_columns)
{
	ListCell *cell;

	foreach(cell, parent->baserestrictinfo)
	{
		Node *clause = (Node *) lfirst_node(RestrictInfo, cell)->clause;
		Bitmapset *columns = NULL;

		pull_varattnos(clause, parent->relid, &columns);
		if (bms_overlap(columns, key_columns) && contain_mutable_functions(clause))
			return true;
	}
	return false;
}

/* Most such partitions will not be scanned, and are the least likely to be in memory. */
static bool
is_pruned_at_startup(PlannerInfo *root, const RelOptInfo *rel)
{
	const RelOptInfo *parent = rf_parent_of(root, rel);
	Bitmapset *key_columns = NULL;

	if (parent == NULL || parent->part_scheme == NULL)
		return false;
	for (int i = 0; i < parent->part_scheme->partnatts; i++)
		pull_varattnos((Node *) parent->partexprs[i], parent->relid, &key_columns);
	return restricts_by_stable_value(parent, key_columns) || is_pruned_at_startup(root, parent);
}

bool
rf_add_known_window(PlannerInfo *root, const IndexOptInfo *index, Expr *condition, List **known)
{
	Window window = {.column = rf_condition_column(index, condition),
					 .is_array = IsA(condition, ScalarArrayOpExpr)};

	/* Turning index scans off is how users get past a damaged index: do not read it then. */
	if (index->hypothetical || !(enable_indexscan || enable_bitmapscan) ||
		(window.is_array && has_array(*known)) || is_pruned_at_startup(root, index->rel))
		return false;

	if (IsA(condition, NullTest))
		window.flags =
			SK_ISNULL |
			(((NullTest *) condition)->nulltesttype == IS_NULL ? SK_SEARCHNULL : SK_SEARCHNOTNULL);
	else
	{
		const OpExpr *single = (OpExpr *) condition;
		const ScalarArrayOpExpr *any = (ScalarArrayOpExpr *) condition;
		Node *argument = lsecond(window.is_array ? any->args : single->args);

		window.opno =
			operator_to_ask(index, window.column, window.is_array ? any->opno : single->opno);
		window.value = window_value(root, index, window.column, window.opno, argument);
		if (window.value == NULL)
			return false;
		if (window.value->constisnull)
			window = (Window){.column = window.column, .flags = SK_ISNULL};
	}
	*known = lappend(*known, memcpy(palloc(sizeof(Window)), &window, sizeof(Window)));
	return true;
}

static void
make_scankey(ScanKey key, const IndexOptInfo *index, const Window *window)
{
	AttrNumber attno = (AttrNumber) (window->column + 1);
	int strategy;
	Oid left_type;
	Oid right_type;

	if (!OidIsValid(window->opno))
	{
		ScanKeyEntryInitialize(key, window->flags, attno, InvalidStrategy, InvalidOid, InvalidOid,
							   InvalidOid, (Datum) 0);
		return;
	}
	get_op_opfamily_properties(window->opno, index->opfamily[window->column], false, &strategy,
							   &left_type, &right_type);
	ScanKeyEntryInitialize(key, 0, attno, strategy, right_type,
						   index->indexcollations[window->column], get_opcode(window->opno),
						   window->value->constvalue);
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

static RfEstimate
ask_tree(const IndexOptInfo *info, const List *windows)
{
	/* The planner holds a lock already. */
	Relation rel = index_open(info->indexoid, NoLock);
	int nkeys = list_length(windows);
	ScanKey keys = palloc(sizeof(ScanKeyData) * nkeys);
	ScanKey array_key = NULL;
	RfEstimate estimate;

	for (int i = 0; i < nkeys; i++)
	{
		const Window *window = list_nth(windows, i);

		make_scankey(&keys[i], info, window);
		if (window->is_array)
			array_key = &keys[i];
	}
	estimate = array_key != NULL ? estimate_array(rel, keys, nkeys, array_key)
								 : rf_engine_of(rel)->estimate(rel, keys, nkeys);
	discount_dead_rows(rel, &estimate, info->tuples);
	index_close(rel, NoLock);
	return estimate;
}

static bool
same_windows(const List *these, const List *those)
{
	const ListCell *this;
	const ListCell *that;

	forboth(this, these, that, those)
	{
		const Window *a = lfirst(this);
		const Window *b = lfirst(that);

		if (a->column != b->column || a->opno != b->opno || a->flags != b->flags ||
			!equal(a->value, b->value))
			return false;
	}
	return list_length(these) == list_length(those);
}

static bool
is_worth_asking(const IndexOptInfo *index, const List *windows)
{
	ListCell *cell;

	foreach(cell, windows)
	{
		const Window *window = lfirst(cell);

		if (!(window->flags & SK_SEARCHNOTNULL) &&
			!rf_is_scalar_class(rf_class_of_column(index, window->column)))
			return true;
	}
	return false;
}

const RfEstimate *
rf_estimate_windows(PlannerInfo *root, const IndexOptInfo *index, List *known)
{
	RfTablePlanning *table;
	Remembered *remembered;
	ListCell *cell;

	if (!is_worth_asking(index, known))
		return NULL;
	table = rf_table_planning(root, index->rel);
	foreach(cell, table->estimates)
	{
		remembered = lfirst(cell);
		if (remembered->index == index && same_windows(remembered->windows, known))
			return &remembered->estimate;
	}
	remembered = palloc(sizeof(Remembered));
	*remembered = (Remembered){index, known, ask_tree(index, known)};
	table->estimates = lappend(table->estimates, remembered);
	return &remembered->estimate;
}
