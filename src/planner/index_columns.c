/*
 * index_columns.c
 *	  Looks up what the planner needs to know of an rfamily index.
 */
#include "postgres.h"

#include "access/genam.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"

#include "engine/engine.h"
#include "planner/index_columns.h"
#include "postgis/value/cursor.h"
#include "postgis/value/traits.h"

bool
rf_may_read_index(const IndexOptInfo *index)
{
	return !index->hypothetical && (enable_indexscan || enable_bitmapscan);
}

static Oid
class_function(const IndexOptInfo *index, int column)
{
	Oid type = index->opcintype[column];

	return get_opfamily_proc(index->opfamily[column], type, type, RF_KEYCLASS_PROC);
}

const RfKeyClass *
rf_class_of_column(const IndexOptInfo *index, int column)
{
	return (const RfKeyClass *) DatumGetPointer(
		OidFunctionCall1(class_function(index, column), PointerGetDatum(NULL)));
}

Oid
rf_schema_of_class(const IndexOptInfo *index, int column)
{
	return get_func_namespace(class_function(index, column));
}

/* Returns the index, open.  The planner holds a lock on it already. */
static Relation
read_format(const IndexOptInfo *index, RfKeyFormat *format)
{
	Relation rel = index_open(index->indexoid, NoLock);

	Assert(rf_may_read_index(index));
	rf_engine_of(rel)->read_format(rel, format);
	return rel;
}

bool
rf_holds_only_points(const IndexOptInfo *index, int column)
{
	Node *key = (Node *) list_nth_node(TargetEntry, index->indextlist, column)->expr;
	RfTraits declared = rf_traits_of_typmod(exprType(key), exprTypmod(key));
	RfKeyFormat format;

	if (rf_only_points(declared))
		return true;
	if (!rf_may_have_type_up_to(declared, RF_TYPE_POINT) || !rf_may_read_index(index))
		return false;
	index_close(read_format(index, &format), NoLock);
	return rf_only_points(format.columns[column].traits);
}

RfNarrowing
rf_narrowing_of(const IndexOptInfo *index, int column, Oid opno, const Node *argument)
{
	const Const *value = (const Const *) argument;
	bool is_known = IsA(argument, Const) && !value->constisnull;
	RfNarrowing narrowing;
	RfKeyFormat format;
	Relation rel;
	int strategy;
	Oid ignored;

	if (rf_class_of_column(index, column)->narrows == NULL || !rf_may_read_index(index))
		return RF_NARROWS_WELL;
	get_op_opfamily_properties(opno, index->opfamily[column],
							   !op_in_opfamily(opno, index->opfamily[column]), &strategy, &ignored,
							   &ignored);
	rel = read_format(index, &format);
	narrowing = rf_narrowing(&format.columns[column], (StrategyNumber) strategy,
							 is_known ? &value->constvalue : NULL);
	index_close(rel, NoLock);
	return narrowing;
}
