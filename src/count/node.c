/*
 * node.c
 *	  Counts the rows of a child plan, and lets the rfamily scans in it count most of their own.
 *
 * Those are the server's own Index Scan nodes, which evaluate the arguments, recheck the rows in
 * doubt and explain themselves.  Whether or not a scan keeps a tally, the sum is the same.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_proc.h"
#include "commands/explain.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "count/node.h"
#include "engine/engine.h"

typedef struct CountState
{
	CustomScanState custom;
	bool has_begun_scans;
	bool is_done;
	RfTally tally;
} CountState;

static inline PlanState *
child_of(const CustomScanState *node)
{
	return linitial(node->custom_ps);
}

/* As the Aggregate node would. */
static void
check_privilege(const Aggref *aggregate)
{
	AclResult result = rf_function_aclcheck(aggregate->aggfnoid, GetUserId());

	if (result != ACLCHECK_OK)
		aclcheck_error(result, OBJECT_AGGREGATE, get_func_name(aggregate->aggfnoid));
	InvokeFunctionExecuteHook(aggregate->aggfnoid);
}

static void
begin_node(CustomScanState *node, EState *estate, int flags)
{
	const CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	ListCell *cell;

	foreach(cell, plan->custom_scan_tlist)
		check_privilege(castNode(Aggref, lfirst_node(TargetEntry, cell)->expr));
	node->custom_ps = list_make1(ExecInitNode(linitial(plan->custom_plans), estate, flags));
}

/* Does nothing look at a row that the index is certain of?  No column is needed above. */
static bool
can_keep_tally(const IndexScanState *node)
{
	const IndexScan *plan = (IndexScan *) node->ss.ps.plan;

	return node->iss_RelationDesc->rd_indam->amoptions == rf_options_parse &&
		   node->ss.ss_currentRelation->rd_tableam == GetHeapamTableAmRoutine() &&
		   IsMVCCSnapshot(node->ss.ps.state->es_snapshot) && !plan->scan.plan.parallel_aware &&
		   plan->scan.plan.qual == NIL && plan->indexorderby == NIL;
}

/* Begins the scan as the node would at its first row.  Arguments are left for it to evaluate. */
static void
begin_scan(IndexScanState *node, RfTally *tally)
{
	IndexScanDesc scan = node->iss_ScanDesc = rf_begin_scan_for(node);

	rf_engine_of_scan(scan)->keep_tally(scan, tally);
	if (node->iss_NumRuntimeKeys == 0 || node->iss_RuntimeKeysReady)
		index_rescan(scan, node->iss_ScanKeys, node->iss_NumScanKeys, NULL, 0);
}

/* Goes through the nodes that pass on all rows of a child, or do not run it. */
static void
begin_scans(PlanState *node, RfTally *tally)
{
	const AppendState *append = (AppendState *) node;

	if (IsA(node, IndexScanState) && can_keep_tally((IndexScanState *) node))
		begin_scan((IndexScanState *) node, tally);
	else if (IsA(node, ResultState) && outerPlanState(node) != NULL && node->plan->qual == NIL)
		begin_scans(outerPlanState(node), tally);
	else if (IsA(node, AppendState))
		for (int i = 0; i < append->as_nplans; i++)
			begin_scans(append->appendplans[i], tally);
}

static int64
count_rows(CountState *state)
{
	PlanState *child = child_of(&state->custom);
	int64 returned = 0;

	if (!state->has_begun_scans)
		begin_scans(child, &state->tally);
	state->has_begun_scans = true;

	state->tally = (RfTally){0};
	for (TupleTableSlot *row = ExecProcNode(child); !TupIsNull(row); row = ExecProcNode(child))
		returned++;

	/* The node has no other use for these two, and the server adds up those of its workers. */
	InstrCountFiltered2(state, state->tally.rows);
	InstrCountTuples2(state, state->tally.heap_fetches);
	return returned + state->tally.rows;
}

static TupleTableSlot *
run_node(CustomScanState *node)
{
	CountState *state = (CountState *) node;
	ExprContext *context = node->ss.ps.ps_ExprContext;
	TupleTableSlot *slot = node->ss.ss_ScanTupleSlot;
	int64 rows;

	if (state->is_done)
		return NULL;
	state->is_done = true;
	rows = count_rows(state);

	ResetExprContext(context);
	ExecClearTuple(slot);
	for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++)
	{
		slot->tts_values[i] = Int64GetDatum(rows);
		slot->tts_isnull[i] = false;
	}
	context->ecxt_scantuple = ExecStoreVirtualTuple(slot);
	if (!ExecQual(node->ss.ps.qual, context))
	{
		InstrCountFiltered1(node, 1);
		return NULL;
	}
	return node->ss.ps.ps_ProjInfo != NULL ? ExecProject(node->ss.ps.ps_ProjInfo) : slot;
}

static void
rescan_node(CustomScanState *node)
{
	PlanState *child = child_of(node);

	((CountState *) node)->is_done = false;
	if (node->ss.ps.chgParam != NULL)
		UpdateChangedParamSet(child, node->ss.ps.chgParam);

	/* A child whose parameters have changed is rescanned when it is next run. */
	if (child->chgParam == NULL)
		ExecReScan(child);
}

static void
end_node(CustomScanState *node)
{
	ExecEndNode(child_of(node));
}

/* Totals of all loops, as an index-only scan's heap fetches are. */
static void
explain_node(CustomScanState *node, List *ancestors, ExplainState *explain)
{
	const Instrumentation *instrument = node->ss.ps.instrument;

	if (!explain->analyze || instrument == NULL)
		return;
	ExplainPropertyFloat("Rows Counted", NULL, instrument->nfiltered2, 0, explain);
	ExplainPropertyFloat("Heap Fetches", NULL, instrument->ntuples2, 0, explain);
}

static const CustomExecMethods exec_methods = {
	.CustomName = RF_COUNT_NODE_NAME,
	.BeginCustomScan = begin_node,
	.ExecCustomScan = run_node,
	.EndCustomScan = end_node,
	.ReScanCustomScan = rescan_node,
	.ExplainCustomScan = explain_node,
};

static Node *
create_state(CustomScan *plan)
{
	CountState *state = (CountState *) newNode(sizeof(CountState), T_CustomScanState);

	state->custom.methods = &exec_methods;
	return (Node *) state;
}

const CustomScanMethods rf_count_node_methods = {
	.CustomName = RF_COUNT_NODE_NAME,
	.CreateCustomScanState = create_state,
};
