/*
 * nearest.c
 *	  Turns rows by lower bound into rows by the operator's own distance, each once.
 *
 * A row is returned when nothing that is left can be nearer.  So a row that comes up nearer than
 * the last one returned has been returned itself, and only ties have to be remembered.  With lossy
 * keys the bound stands for the distance, and the executor puts the rows in their true order.
 */
#include "postgres.h"

#include "executor/instrument.h"
#include "utils/float.h"
#include "utils/memutils.h"

#include "opclass/condition.h"
#include "scan/filter.h"
#include "scan/nearest.h"
#include "scan/prefetch.h"
#include "testing.h"
#include "tree/idset.h"

/* Up to this many rows, and in memory, looking ahead wastes more than it saves. */
#define USUAL_LIMIT 10

/* A row's true distance by one ORDER BY key. */
typedef struct Measured
{
	uint64 key;		 /* see queue.h */
	uint64 low_bits; /* see RfDistance; 0 for a float8 */
} Measured;

/* A row in a run of ties, with its distances by all ORDER BY keys. */
typedef struct Tie
{
	RfCandidate candidate;
	int norderbys;
	Measured by[FLEXIBLE_ARRAY_MEMBER];
} Tie;

struct RfNearestScan
{
	RfFrontier frontier;
	IndexScanDesc scan;
	bool is_exact; /* does the scan work out the true distances itself? */
	int first;
	double *distances; /* what xs_orderbyvals points to where float8 is passed by reference */

	uint64 last_key;
	RfIdSet returned_at_last_key;

	/* Where equal keys of the queue do not settle the order: the rest of the run, reversed. */
	List *ties;

	/* The rows that come next, in the places that they have in ahead. */
	uint64 taken;
	int64 reads_at_start; /* of the whole backend */
	RfLookAhead ahead;
	RfCandidate *early; /* made when first needed */
};

RfNearestScan *
rf_nearest_create(RfReader *reader, RfOutput *output)
{
	RfNearestScan *nearest = palloc(sizeof(RfNearestScan));

	rf_frontier_init(&nearest->frontier, reader, output);
	rf_idset_init(&nearest->returned_at_last_key, CurrentMemoryContext);
	nearest->scan = output->scan;
	nearest->early = NULL;
	nearest->distances = palloc(sizeof(double) * nearest->scan->numberOfOrderBys);
	return nearest;
}

/*
 * Lossy keys leave the true order to the executor, where it can find it.  It refuses to in an
 * index-only scan.  And it takes two rows whose first distances are NULL for equal, whatever their
 * distances by another column.  Nor can it be given a bound of another type than float8.
 */
static bool
measures_rows(const RfNearestScan *nearest)
{
	const RfMeasurer *measurer = &nearest->frontier.measurer;

	return measurer->column->keyclass->restore != NULL ||
		   measurer->column->keyclass->measure != NULL || nearest->scan->xs_want_itup ||
		   (nearest->scan->numberOfOrderBys > 1 && rf_has_several_columns(measurer->format));
}

void
rf_nearest_start(RfNearestScan *nearest, int first)
{
	Assert(!(nearest->scan->orderByData[first].sk_flags & SK_ISNULL));
	nearest->first = first;
	nearest->last_key = 0;
	nearest->ties = NIL;
	nearest->taken = 0;
	nearest->reads_at_start = pgBufferUsage.shared_blks_read;
	rf_look_ahead_clear(&nearest->ahead);
	rf_idset_clear(&nearest->returned_at_last_key);
	rf_frontier_start(&nearest->frontier, &nearest->scan->orderByData[first]);
	nearest->is_exact = measures_rows(nearest);
}

static inline void
discard(RfCandidate *candidate)
{
	if (candidate->match.row.included != NULL)
		pfree(candidate->match.row.included);
}

/* Notes a row that is about to be returned.  Returns false if it has been returned before. */
static inline bool
is_first_sight(RfNearestScan *nearest, const RfCandidate *candidate)
{
	uint64 tid = rf_tid_number(&candidate->match.row.tid);

	if (candidate->key > nearest->last_key)
	{
		nearest->last_key = candidate->key;
		rf_idset_clear(&nearest->returned_at_last_key);
	}
	else if (nearest->frontier.may_repeat && !rf_test_broken(RF_BREAK_RETURNED_ROWS) &&
			 (candidate->key < nearest->last_key ||
			  rf_idset_contains(&nearest->returned_at_last_key, tid)))
		return false;
	rf_idset_add(&nearest->returned_at_last_key, tid);
	return true;
}

static inline bool
passes(RfOutput *output, RfCandidate *candidate)
{
	RfTreeId tree = candidate->leaf.tree;

	if (output->search->nfilters > 0 && output->index->trees[tree].spatial &&
		rf_filter_matches(output->search, &candidate->match, 1) == 0)
		return false;
	return rf_match_passes(output, &candidate->match, tree);
}

static inline Measured
measure_value(const RfColumn *column, ScanKey orderby, NullableDatum value)
{
	if (!value.isnull && column->keyclass->measure != NULL)
	{
		RfDistance distance = column->keyclass->measure(column, orderby, value.value);

		return (Measured){rf_queue_key(distance.rounded), distance.low_bits};
	}
	if (!value.isnull)
		value = rf_call_ordering(orderby, value.value);
	return (Measured){value.isnull ? RF_QUEUE_NULL : rf_queue_key(DatumGetFloat8(value.value)), 0};
}

/* Finds a row's true distance.  Returns false if the row is not there. */
static inline bool
measure(RfOutput *output, const RfCandidate *candidate, ScanKey orderby, Measured *measured)
{
	const RfColumn *column = rf_column_of_key(&output->index->format, orderby);
	const RfRect *rect = &candidate->match.row.key;
	MemoryContext caller;
	RfValueSpace space;
	NullableDatum value;
	bool found;

	if (likely(column->keyclass->distance != NULL &&
			   rf_key_is_exact(output->search, column, candidate->leaf.tree, rect)))
	{
		measured->key = rf_queue_key(column->keyclass->distance(
			column, orderby, rect->lo + column->first_axis, rect->hi + column->first_axis));
		return true;
	}

	caller = MemoryContextSwitchTo(output->operator_context);
	found = rf_match_value(output, column, &candidate->match, &candidate->leaf, &space, &value);
	if (found)
		*measured = measure_value(column, orderby, value);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(output->operator_context);
	return found;
}

/*
 * Raises a row's key to the best that the class can say, which is always the same for the same row.
 * Returns false if the row is not there.
 */
static inline bool
tighten_key(const RfNearestScan *nearest, RfCandidate *candidate)
{
	const RfFrontier *frontier = &nearest->frontier;
	const RfMeasurer *measurer = &frontier->measurer;
	uint64 tight;

	if (nearest->is_exact)
	{
		Measured measured = {0};
		bool found = measure(frontier->output, candidate, measurer->orderby, &measured);

		candidate->key = measured.key;
		return found;
	}
	if (rf_has_tight_bounds(measurer) &&
		frontier->reader->index->trees[candidate->leaf.tree].spatial)
	{
		tight = rf_frontier_tight_key(frontier, &candidate->match.row.key);
		candidate->key = Max(tight, candidate->key);
	}
	return true;
}

/* The next row by the first ORDER BY key, unless its key would be above limit. */
static inline bool
next_row(RfNearestScan *nearest, uint64 limit, RfCandidate *candidate)
{
	RfFrontier *frontier = &nearest->frontier;

	while (rf_frontier_next(frontier, limit, candidate))
	{
		uint64 bound = candidate->key;

		if (!candidate->is_put_back &&
			!(passes(frontier->output, candidate) && tighten_key(nearest, candidate)))
		{
			discard(candidate);
			continue;
		}
		if (candidate->key > limit ||
			(candidate->key > bound && rf_frontier_has_nearer(frontier, candidate->key)))
			rf_frontier_put_back(frontier, candidate);
		else if (is_first_sight(nearest, candidate))
			return true;
		else
			discard(candidate);
	}
	return false;
}

/*
 * Finds rows before they are asked for, so that their pages can be.  Those beyond a LIMIT are found
 * in vain, which costs about as much as fetching from memory does, but far less than reading.
 */
static pg_noinline void
find_rows_early(RfNearestScan *nearest)
{
	RfOutput *output = nearest->frontier.output;
	RfLookAhead *ahead = &nearest->ahead;
	uint64 wanted = ahead->has_read ? nearest->taken : Min(2 + nearest->taken / 16, 8);

	if (nearest->early == NULL)
	{
		nearest->early = MemoryContextAlloc(output->context, sizeof(RfCandidate) * RF_LOOK_AHEAD);
		rf_look_ahead_init(ahead, nearest->scan->heapRelation);
	}
	while ((uint64) rf_look_ahead_count(ahead) < wanted && rf_look_ahead_has_room(ahead))
	{
		RfCandidate *early = &nearest->early[ahead->end % RF_LOOK_AHEAD];

		if (!next_row(nearest, PG_UINT64_MAX, early))
			return;
		rf_check_tid(output->index, &early->match.row.tid, early->leaf.id.block);
		rf_look_ahead_ask(ahead, early->match.all_visible ? NULL : &early->match.row.tid);
	}
}

/* The executor takes a row more than it needs if it rechecks the order. */
static inline bool
may_gain_by_looking_ahead(const RfNearestScan *nearest)
{
	if (pgBufferUsage.shared_blks_read == nearest->reads_at_start)
		return nearest->taken > USUAL_LIMIT + 1;
	return nearest->taken > (nearest->is_exact ? 1U : 2U);
}

static inline bool
next_row_looking_ahead(RfNearestScan *nearest, RfCandidate *candidate)
{
	RfLookAhead *ahead = &nearest->ahead;

	if (rf_look_ahead_count(ahead) > 0)
	{
		*candidate = nearest->early[ahead->first % RF_LOOK_AHEAD];
		rf_look_ahead_take(ahead);
	}
	else if (!next_row(nearest, PG_UINT64_MAX, candidate))
		return false;

	nearest->taken++;
	if (!candidate->match.all_visible && may_gain_by_looking_ahead(nearest))
		find_rows_early(nearest);
	return true;
}

/* May rows with this key of the queue differ in their distance by the first ORDER BY key? */
static inline bool
is_rounded(const RfNearestScan *nearest, uint64 key)
{
	return nearest->frontier.measurer.column->keyclass->measure != NULL &&
		   key >= rf_queue_key(0x1p53) && key < rf_queue_key(INFINITY);
}

static Tie *
make_tie(const RfNearestScan *nearest, const RfCandidate *candidate)
{
	IndexScanDesc scan = nearest->scan;
	Tie *tie = palloc0(offsetof(Tie, by) + sizeof(Measured) * scan->numberOfOrderBys);
	int first = is_rounded(nearest, candidate->key) ? nearest->first : nearest->first + 1;

	tie->candidate = *candidate;
	tie->norderbys = scan->numberOfOrderBys;
	for (int i = first; i < scan->numberOfOrderBys; i++)
		if ((scan->orderByData[i].sk_flags & SK_ISNULL) ||
			!measure(nearest->frontier.output, candidate, &scan->orderByData[i], &tie->by[i]))
			tie->by[i].key = RF_QUEUE_NULL;
	return tie;
}

static int
farther_first(const ListCell *a, const ListCell *b)
{
	const Tie *one = lfirst(a);
	const Tie *other = lfirst(b);
	int order = 0;

	for (int i = 0; order == 0 && i < one->norderbys; i++)
	{
		int64 excess = (int64) (other->by[i].low_bits - one->by[i].low_bits);

		order = (other->by[i].key > one->by[i].key) - (other->by[i].key < one->by[i].key);
		if (order == 0)
			order = (excess > 0) - (excess < 0);
	}
	return order;
}

/* Collects all rows as near as this one, and sorts them by what their key leaves out. */
static void
collect_ties(RfNearestScan *nearest, RfCandidate *candidate)
{
	MemoryContext caller = MemoryContextSwitchTo(nearest->frontier.context);
	uint64 key = candidate->key;

	do
		nearest->ties = lappend(nearest->ties, make_tie(nearest, candidate));
	while (next_row(nearest, key, candidate));
	list_sort(nearest->ties, farther_first);
	MemoryContextSwitchTo(caller);
}

/*
 * later has the distances by the ORDER BY keys after the first, or is NULL if none are known.  The
 * executor reads xs_orderbyvals only if it rechecks the order, and then the distances are float8.
 */
static inline bool
output_row(RfNearestScan *nearest, RfCandidate *candidate, const Measured *later)
{
	IndexScanDesc scan = nearest->scan;
	bool is_null = candidate->leaf.tree == RF_TREE_NULL;
	bool returned = rf_output_match(nearest->frontier.output, &candidate->match, &candidate->leaf);

	discard(candidate);
	scan->xs_recheckorderby = !nearest->is_exact && !is_null;
	for (int i = nearest->first; i < scan->numberOfOrderBys; i++)
	{
		uint64 key = i == nearest->first ? candidate->key
					 : later != NULL	 ? later[i].key
										 : rf_queue_key(-INFINITY);

		scan->xs_orderbynulls[i] =
			is_null || key == RF_QUEUE_NULL || (scan->orderByData[i].sk_flags & SK_ISNULL);
		nearest->distances[i] = rf_queue_distance(key);
		scan->xs_orderbyvals[i] = Float8GetDatumFast(nearest->distances[i]);
	}
	return returned;
}

static bool
next_tie(RfNearestScan *nearest)
{
	Tie *tie = llast(nearest->ties);
	bool returned = output_row(nearest, &tie->candidate, tie->by);

	nearest->ties = list_delete_last(nearest->ties);
	pfree(tie);
	return returned;
}

bool
rf_nearest_next(RfNearestScan *nearest)
{
	const RfMeasurer *measurer = &nearest->frontier.measurer;
	bool has_later = nearest->first + 1 < nearest->scan->numberOfOrderBys && nearest->is_exact;
	bool breaks_ties = has_later || measurer->column->keyclass->measure != NULL;

	for (;;)
	{
		RfCandidate candidate;

		if (unlikely(nearest->ties != NIL))
		{
			if (next_tie(nearest))
				return true;
		}
		else if (unlikely(breaks_ties) ? !next_row(nearest, PG_UINT64_MAX, &candidate)
									   : !next_row_looking_ahead(nearest, &candidate))
			return false;
		else if (unlikely(breaks_ties) && (has_later ? candidate.leaf.tree != RF_TREE_NULL ||
														   measurer->ordering.nan_means_null
													 : is_rounded(nearest, candidate.key)))
			collect_ties(nearest, &candidate);
		else if (output_row(nearest, &candidate, NULL))
			return true;
	}
}
