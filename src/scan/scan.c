/*
 * scan.c
 *	  Sets a scan up, and passes the executor's calls to an unordered, a nearest-neighbour or a
 *	  counting scan.
 */
#include "postgres.h"

#include "pgstat.h"
#include "utils/memutils.h"

#include "scan/count.h"
#include "scan/nearest.h"
#include "scan/scan.h"
#include "scan/unordered.h"
#include "storage/traits.h"
#include "tree/serializable.h"

typedef enum Phase
{
	NOT_STARTED,
	IN_UNORDERED,
	IN_NEAREST,
	IN_COUNT,
	FINISHED,
} Phase;

typedef struct RfScan
{
	RfIndex index; /* first: see rf_engine_of_scan */
	Phase phase;
	uint64 nstarts;
	MemoryContext context;	  /* holds this struct, and all else */
	MemoryContext scratch;	  /* for what the operator class leaks at each start */
	Snapshot column_snapshot; /* for which the index's columns were described */
	RfSearch search;
	RfReader reader;
	RfOutput output;
	RfUnorderedScan *unordered; /* these two are made when first needed */
	RfNearestScan *nearest;
	RfCountScan *count; /* or NULL */
} RfScan;

IndexScanDesc
rf_begin_scan(Relation rel, int nkeys, int norderbys)
{
	IndexScanDesc scan = RelationGetIndexScan(rel, nkeys, norderbys);
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily scan", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	RfScan *state = palloc(sizeof(RfScan));

	state->phase = NOT_STARTED;
	state->nstarts = 0;
	state->column_snapshot = NULL;
	state->context = context;
	state->scratch = AllocSetContextCreate(context, "rfamily scan keys", ALLOCSET_SMALL_SIZES);
	state->unordered = NULL;
	state->nearest = NULL;
	state->count = NULL;
	rf_index_open(&state->index, rel);
	rf_reader_init(&state->reader, &state->index, NULL);
	rf_output_init(&state->output, scan, &state->index, &state->search);
	if (norderbys > 0)
	{
		scan->xs_orderbyvals = palloc0(sizeof(Datum) * norderbys);
		scan->xs_orderbynulls = palloc(sizeof(bool) * norderbys);
	}
	scan->opaque = state;
	MemoryContextSwitchTo(caller);
	return scan;
}

void
rf_keep_tally(IndexScanDesc scan, RfTally *tally)
{
	RfScan *state = scan->opaque;
	MemoryContext caller = MemoryContextSwitchTo(state->context);

	Assert(state->nstarts == 0 && state->count == NULL);
	state->count = rf_count_create(&state->reader, &state->output, tally);
	MemoryContextSwitchTo(caller);
}

/* What a function has cached in its FmgrInfo would otherwise leak at each rescan. */
static inline void
copy_scankey(ScanKey own, const ScanKeyData *given, const RfScan *state)
{
	bool same_function = state->nstarts > 0 && own->sk_func.fn_oid == given->sk_func.fn_oid;
	void *cached = same_function ? own->sk_func.fn_extra : NULL;

	*own = *given;
	if (cached != NULL)
		own->sk_func.fn_extra = cached;
}

void
rf_rescan(IndexScanDesc scan, ScanKey keys, int nkeys, ScanKey orderbys, int norderbys)
{
	RfScan *state = scan->opaque;

	for (int i = 0; keys != NULL && i < scan->numberOfKeys; i++)
		copy_scankey(&scan->keyData[i], &keys[i], state);
	for (int i = 0; orderbys != NULL && i < scan->numberOfOrderBys; i++)
		copy_scankey(&scan->orderByData[i], &orderbys[i], state);
	state->phase = NOT_STARTED;
	state->output.ready = state->output.ready_end;
	rf_output_mark_killed(&state->output);
}

static RfSharedScan *
shared_scan(IndexScanDesc scan)
{
	return scan->parallel_scan != NULL ? (RfSharedScan *) rf_parallel_scan_area(scan) : NULL;
}

/* The first ORDER BY key that orders anything, or -1.  Those before it give NULL for every row. */
static int
first_ordering(IndexScanDesc scan)
{
	scan->xs_recheckorderby = false;
	for (int i = 0; i < scan->numberOfOrderBys; i++)
	{
		if (!(scan->orderByData[i].sk_flags & SK_ISNULL))
			return i;
		scan->xs_orderbynulls[i] = true;
	}
	return -1;
}

static bool
any_refuses(const RfScan *state, ScanKey scankeys, int count)
{
	for (ScanKey scankey = scankeys; scankey < scankeys + count; scankey++)
	{
		const RfColumn *column = rf_column_of_key(&state->index.format, scankey);

		if (column->keyclass->refuses != NULL && !(scankey->sk_flags & SK_ISNULL) &&
			column->keyclass->refuses(column, scankey))
			return true;
	}
	return false;
}

/* Only a row that the snapshot can see may cause an error, so such values come from the table. */
static inline void
distrust_keys_if_refused(IndexScanDesc scan, RfScan *state)
{
	if (state->index.format.has_traits &&
		(any_refuses(state, scan->keyData, scan->numberOfKeys) ||
		 any_refuses(state, scan->orderByData, scan->numberOfOrderBys)))
		rf_search_distrust_keys(&state->search);
}

static void
start(IndexScanDesc scan, RfScan *state)
{
	MemoryContext caller = MemoryContextSwitchTo(state->context);
	RfSharedScan *shared = shared_scan(scan);
	int ordering = first_ordering(scan);

	pgstat_count_index_scan(scan->indexRelation);
	rf_count_search(scan);
	state->nstarts++;
	state->reader.snapshot = scan->xs_snapshot;
	rf_output_start(&state->output);
	if (ordering < 0 && state->unordered == NULL && state->count == NULL)
		state->unordered = rf_unordered_create(&state->reader, &state->output);
	if (ordering >= 0 && state->nearest == NULL)
		state->nearest = rf_nearest_create(&state->reader, &state->output);

	if (!state->scratch->isReset)
		MemoryContextReset(state->scratch);
	MemoryContextSwitchTo(state->scratch);

	/* The root is locked before the traits are read, so that whoever adds to them finds it so. */
	if (state->index.format.has_traits || rf_has_several_columns(&state->index.format))
		rf_predicate_lock(&state->index, RF_ROOT_BLOCK, scan->xs_snapshot);
	if (state->column_snapshot != scan->xs_snapshot || !state->output.is_mvcc)
		rf_describe_columns(&state->index);
	state->column_snapshot = scan->xs_snapshot;
	rf_search_init(&state->search, &state->index, scan->keyData, scan->numberOfKeys);
	distrust_keys_if_refused(scan, state);
	rf_test_pause("scan_knows_traits");
	if (state->count != NULL)
	{
		Assert(shared == NULL && ordering < 0);
		rf_count_start(state->count);
		state->phase = IN_COUNT;
	}
	else if (ordering < 0)
	{
		rf_unordered_start(state->unordered, shared);
		state->phase = IN_UNORDERED;
	}
	else if (shared == NULL || rf_shared_claim(shared))
	{
		rf_nearest_start(state->nearest, ordering);
		state->phase = IN_NEAREST;
	}
	else
		state->phase = FINISHED; /* one process does all of an ordered scan */
	MemoryContextSwitchTo(caller);
}

/* Any call may be the last for a long time, and a plan may have thousands of scans. */
static inline void
suspend(RfScan *state)
{
	rf_reader_unpin(&state->reader);
	rf_output_suspend(&state->output);
}

static void
finish(RfScan *state)
{
	state->phase = FINISHED;
	rf_reader_unpin(&state->reader);
	rf_output_finish(&state->output);
}

static pg_noinline bool
find_next_row(IndexScanDesc scan, RfScan *state, ScanDirection direction)
{
	if (unlikely(ScanDirectionIsBackward(direction)))
		elog(ERROR, "rfamily only scans forward");
	if (state->phase == NOT_STARTED)
		start(scan, state);
	if ((state->phase == IN_UNORDERED && rf_unordered_next(state->unordered)) ||
		(state->phase == IN_NEAREST && rf_nearest_next(state->nearest)) ||
		(state->phase == IN_COUNT && rf_count_next(state->count)))
	{
		suspend(state);
		return true;
	}
	finish(state);
	return false;
}

bool
rf_get_tuple(IndexScanDesc scan, ScanDirection direction)
{
	RfScan *state = scan->opaque;

	if (unlikely(scan->kill_prior_tuple))
		rf_output_kill(&state->output);
	return rf_output_ready(&state->output) || find_next_row(scan, state, direction);
}

int64
rf_get_bitmap(IndexScanDesc scan, TIDBitmap *bitmap)
{
	RfScan *state = scan->opaque;
	int64 count;

	Assert(state->count == NULL && scan->numberOfOrderBys == 0);
	start(scan, state);
	count = rf_unordered_fill_bitmap(state->unordered, bitmap);
	finish(state);
	return count;
}

void
rf_end_scan(IndexScanDesc scan)
{
	RfScan *state = scan->opaque;

	rf_reader_unpin(&state->reader);
	rf_output_end(&state->output);
	MemoryContextDelete(state->context);
}

Size
rf_estimate_parallel_scan(RF_PARALLEL_ESTIMATE_ARGS)
{
	return rf_shared_size();
}

void
rf_init_parallel_scan(void *area)
{
	rf_shared_init(area);
}

void
rf_parallel_rescan(IndexScanDesc scan)
{
	rf_shared_reset(shared_scan(scan));
}
