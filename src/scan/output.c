/*
 * output.c
 *	  Hands rows to the executor.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/tableam.h"
#include "executor/executor.h"
#include "utils/memutils.h"

#include "scan/output.h"
#include "storage/as_owner.h"
#include "storage/included.h"
#include "testing.h"

StaticAssertDecl(offsetof(RfKeyTuple, value) == MAXALIGN(sizeof(IndexTupleData)),
				 "a key tuple must be an index tuple");

void
rf_output_init(RfOutput *output, IndexScanDesc scan, RfIndex *index, RfSearch *search)
{
	int value_size = index->format.columns[0].keyclass->value_size;

	*output = (RfOutput){
		.scan = scan,
		.index = index,
		.search = search,
		.context = CurrentMemoryContext,
	};
	rf_killed_init(&output->killed, index);
	output->operator_context =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily operators", ALLOCSET_SMALL_SIZES);
	scan->xs_itupdesc = scan->xs_hitupdesc = RelationGetDescr(index->rel);
	if (value_size > 0 && scan->xs_itupdesc->natts == 1 &&
		!TupleDescAttr(scan->xs_itupdesc, 0)->attbyval)
		output->key_tuple_info =
			(offsetof(RfKeyTuple, value) + value_size) |
			(TupleDescAttr(scan->xs_itupdesc, 0)->attlen < 0 ? INDEX_VAR_MASK : 0);
}

/*
 * A mark says that no snapshot of the primary could see the row.  One that was taken on a standby
 * may, and after a promotion it can pass to a worker or an importer whose own transaction is newer.
 * A scan that wants deleted rows too, as CLUSTER's does, wants them for such a snapshot's sake.
 */
static bool
can_trust_marks(IndexScanDesc scan)
{
	Snapshot snapshot = scan->xs_snapshot;

	if (!scan->ignore_killed_tuples)
		return false;
	if (IsMVCCSnapshot(snapshot))
		return !snapshot->takenDuringRecovery;
	return snapshot->snapshot_type == SNAPSHOT_DIRTY || snapshot->snapshot_type == SNAPSHOT_SELF;
}

void
rf_output_start(RfOutput *output)
{
	Assert(CurrentMemoryContext == output->context);
	output->is_mvcc = IsMVCCSnapshot(output->scan->xs_snapshot);
	output->skips_dead =
		can_trust_marks(output->scan) || rf_test_broken(RF_BREAK_STANDBY_IGNORES_MARKS);
	output->current.leaf.id.block = InvalidBlockNumber;
	if (output->scan->xs_want_itup && output->map == NULL)
		output->map = rf_map_create(output->scan->heapRelation);
}

void
rf_output_kill(RfOutput *output)
{
	if (output->current.leaf.id.block != InvalidBlockNumber && !output->scan->xactStartedInRecovery)
		rf_killed_add(&output->killed, &output->current);
	output->current.leaf.id.block = InvalidBlockNumber;
}

void
rf_output_finish(RfOutput *output)
{
	rf_output_suspend(output);
	if (output->slot != NULL)
		ExecClearTuple(output->slot);
	rf_output_mark_killed(output);
}

void
rf_output_end(RfOutput *output)
{
	rf_output_mark_killed(output);
	if (output->map != NULL)
		rf_map_unpin(output->map);
	if (output->slot != NULL)
		ExecDropSingleTupleTableSlot(output->slot);
	if (output->estate != NULL)
		FreeExecutorState(output->estate);
}

/*
 * Is the current row there, for the scan's snapshot?  If so, it is in the slot until the next call.
 * The fetch goes the way that the executor's will, which then finds the row's page in hand.
 */
static bool
fetch_row(RfOutput *output, ItemPointerData tid)
{
	IndexScanDesc scan = output->scan;
	bool call_again = false;
	bool all_dead = false;

	Assert(scan->xs_heapfetch != NULL && !scan->xs_heap_continue);
	if (output->slot == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(output->context);

		output->slot = table_slot_create(scan->heapRelation, NULL);
		MemoryContextSwitchTo(caller);
	}
	if (table_index_fetch_tuple(scan->xs_heapfetch, &tid, scan->xs_snapshot, output->slot,
								&call_again, &all_dead))
		return true;
	ExecClearTuple(output->slot);
	if (all_dead)
		rf_output_kill(output);
	return false;
}

/*
 * An index-only scan's executor looks at the visibility map again, and would take the row on trust
 * if VACUUM had removed it meanwhile.  That cannot happen to a row that our snapshot sees.
 */
static bool
row_is_visible(RfOutput *output, ItemPointerData tid)
{
	bool is_visible = fetch_row(output, tid);

	ExecClearTuple(output->slot);
	return is_visible;
}

/* Returns a context in which the index's predicate and expressions see the row last fetched. */
static ExprContext *
row_context(RfOutput *output)
{
	Relation rel = output->index->rel;
	ExprContext *context;

	if (output->estate == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(output->context);

		output->estate = CreateExecutorState();
		output->expressions = ExecPrepareExprList(RelationGetIndexExpressions(rel), output->estate);
		if (!output->is_mvcc)
			output->predicate = ExecPrepareQual(RelationGetIndexPredicate(rel), output->estate);
		MemoryContextSwitchTo(caller);
	}
	context = GetPerTupleExprContext(output->estate);
	context->ecxt_scantuple = output->slot;
	return context;
}

/*
 * An exclusion constraint rechecks our keys against the row that has the TID now, but not the
 * predicate of a partial index.  Our pin keeps that row from being pruned until it has looked.
 */
static bool
row_belongs_in_index(RfOutput *output, ItemPointerData tid)
{
	ExprContext *context;

	if (heap_attisnull(output->index->rel->rd_indextuple, Anum_pg_index_indpred, NULL))
		return true;
	if (!fetch_row(output, tid))
		return false;
	context = row_context(output);
	return ExecQualAndReset(output->predicate, context);
}

bool
rf_ask_operators(const RfOutput *output, RfMatch *match, RfTreeId tree)
{
	MemoryContext caller = MemoryContextSwitchTo(output->operator_context);
	RfVerdict verdict = rf_search_decide(output->search, tree, &match->row.key);

	MemoryContextSwitchTo(caller);
	MemoryContextReset(output->operator_context);
	match->doubtful = verdict == RF_IN_DOUBT;
	return verdict != RF_FAILS;
}

typedef struct Evaluation
{
	RfOutput *output;
	int expression;
	NullableDatum value;
} Evaluation;

static void
evaluate(void *state)
{
	Evaluation *evaluation = state;
	ExprContext *context = row_context(evaluation->output);
	ExprState *expression = list_nth(evaluation->output->expressions, evaluation->expression);

	evaluation->value.value = ExecEvalExpr(expression, context, &evaluation->value.isnull);
}

/* The query need not have named a column's expression, nor may its user be allowed to run it. */
static NullableDatum
value_of_fetched_row(RfOutput *output, const RfColumn *column)
{
	const int16 *attributes = output->index->rel->rd_index->indkey.values;
	Evaluation evaluation = {.output = output};

	for (int i = 0; i < column->number; i++)
		evaluation.expression += attributes[i] == InvalidAttrNumber;
	if (attributes[column->number] == InvalidAttrNumber)
		rf_run_as_owner(output->scan->heapRelation, evaluate, &evaluation);
	else
		evaluation.value.value =
			slot_getattr(output->slot, attributes[column->number], &evaluation.value.isnull);
	return evaluation.value;
}

bool
rf_match_value(RfOutput *output, const RfColumn *column, const RfMatch *match,
			   const RfLeafVersion *leaf, RfValueSpace *space, NullableDatum *value)
{
	*value = (NullableDatum){
		.isnull = rf_key_is_null(output->search, column, leaf->tree, &match->row.key)};
	if (value->isnull)
		return true;
	if (rf_key_is_exact(output->search, column, leaf->tree, &match->row.key))
	{
		value->value = rf_key_value(column, &match->row.key, space);
		return true;
	}

	rf_check_tid(output->index, unconstify(ItemPointerData *, &match->row.tid), leaf->id.block);
	output->current = (RfKilledItem){*leaf, match->row.tid};
	if (!fetch_row(output, match->row.tid))
		return false;
	*value = value_of_fetched_row(output, column);
	return true;
}

/* Columns that cannot be returned are left NULL. */
static bool
fill_key_columns(RfOutput *output, const RfMatch *match, const RfLeafVersion *leaf,
				 RfValueSpace *spaces, Datum *values, bool *isnull)
{
	const RfKeyFormat *format = &output->index->format;

	for (int i = 0; i < format->ncolumns; i++)
	{
		const RfColumn *column = &format->columns[i];
		NullableDatum value = {.isnull = true};

		if (column->keyclass->restore != NULL &&
			!rf_match_value(output, column, match, leaf, &spaces[i], &value))
			return false;
		values[i] = value.value;
		isnull[i] = value.isnull;
	}
	return true;
}

/*
 * Forms a heap tuple and not an index tuple, since a value from the table can have any size.
 * Returns false if the row is not there.
 */
static bool
form_whole_tuple(RfOutput *output, const RfMatch *match, const RfLeafVersion *leaf)
{
	IndexScanDesc scan = output->scan;
	RfValueSpace spaces[RF_MAX_AXES];
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	MemoryContext caller;
	bool found;

	if (match->row.included != NULL)
	{
		rf_included_verify(output->index, match->row.included, leaf->id.block);
		index_deform_tuple(match->row.included, scan->xs_itupdesc, values, isnull);
	}
	if (output->whole_tuple != NULL)
		pfree(output->whole_tuple);
	output->whole_tuple = NULL;

	caller = MemoryContextSwitchTo(output->operator_context);
	found = fill_key_columns(output, match, leaf, spaces, values, isnull);
	MemoryContextSwitchTo(output->context);
	if (found)
		scan->xs_hitup = output->whole_tuple = heap_form_tuple(scan->xs_hitupdesc, values, isnull);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(output->operator_context);
	return found;
}

bool
rf_output_guarded(RfOutput *output, const RfMatch *match, const RfLeafVersion *leaf)
{
	IndexScanDesc scan = output->scan;

	Assert(rf_holds_no_lock());
	rf_test_pause("scan_before_row");
	scan->xs_heaptid = match->row.tid;
	scan->xs_recheck = match->doubtful;

	if (scan->xs_want_itup)
	{
		if (!match->all_visible && !rf_test_broken(RF_BREAK_INDEX_ONLY_GUARD) &&
			!row_is_visible(output, match->row.tid))
			return false;
		if (rf_has_key_tuple(output, leaf->tree))
		{
			rf_form_key_tuple(output, &match->row, &output->key_tuple);
			scan->xs_itup = &output->key_tuple.header;
			scan->xs_hitup = NULL;
		}
		else if (!form_whole_tuple(output, match, leaf))
			return false;
	}

	/* CLUSTER has no keys, and would refuse a recheck; it has also locked VACUUM out. */
	if (unlikely(!output->is_mvcc) && scan->numberOfKeys > 0)
	{
		scan->xs_recheck = true;
		return row_belongs_in_index(output, match->row.tid);
	}
	return true;
}
