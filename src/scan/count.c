/*
 * count.c
 *	  Counts the matches of each leaf that a walk visits.
 *
 * A match that is certain, and whose page the visibility map vouches for, is counted where it
 * stands.  The others are copied and judged as in any scan, and sorted by the table's pages.  Then
 * the certain ones of each page are looked up together, and the rest go to the executor.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "pgstat.h"

#include "counters.h"
#include "scan/count.h"
#include "scan/filter.h"
#include "scan/heap_batch.h"
#include "scan/visibility.h"
#include "tree/serializable.h"
#include "tree/walk.h"

/* Certain matches on one page of the table. */
typedef struct PageRows
{
	BlockNumber block;
	int count;
	OffsetNumber offsets[MaxHeapTuplesPerPage];
	RfLeafVersion leaves[MaxHeapTuplesPerPage];
} PageRows;

struct RfCountScan
{
	RfOutput *output;
	RfTally *tally;
	RfWalk walk;
	RfRanges sure; /* a key within these is both possible and certain */

	/* The matches of the last leaf that were not counted there. */
	int nmatches;
	RfMatch *matches;

	RfHeapBatch *batch; /* these two are made when first needed */
	PageRows *page;
	bool batch_is_open;
	bool batch_is_due;
};

RfCountScan *
rf_count_create(RfReader *reader, RfOutput *output, RfTally *tally)
{
	RfCountScan *count = palloc(sizeof(RfCountScan));

	count->output = output;
	count->tally = tally;
	count->matches = palloc(sizeof(RfMatch) * RF_MAX_ENTRIES);
	count->batch = NULL;
	rf_walk_init(&count->walk, reader, output->search, BUFFER_LOCK_SHARE);
	Assert(output->map == NULL);
	output->map = rf_map_create(output->scan->heapRelation);
	return count;
}

void
rf_count_start(RfCountScan *count)
{
	const RfSearch *search = count->output->search;

	Assert(count->output->is_mvcc && !count->output->scan->xs_want_itup);
	count->sure = search->possible;
	rf_ranges_intersect(&count->sure, &search->certain);
	count->batch_is_open = count->batch_is_due = false;
	if (count->batch != NULL)
	{
		rf_heap_batch_restart(count->batch);
		count->page->count = 0;
	}
	rf_walk_start(&count->walk);
}

static inline void
add_to_tally(RfCountScan *count, int64 entries, int64 rows)
{
	pgstat_count_index_tuples(count->output->index->rel, entries);
	count->tally->rows += rows;
}

/*
 * Returns those of the bundles whose keys all lie within the ranges, and inside the cell unless
 * that is NULL.  The comparisons are strict, as rounding may make two offsets equal but never swaps
 * them.
 */
static inline uint32
bundles_within(const RfSummary *summary, uint32 bundles, const RfRanges *ranges, const RfRect *cell)
{
	for (int axis = 0; axis < RF_DIMS && bundles != 0; axis++)
	{
		const float *lo = summary->bounds + (ptrdiff_t) axis * summary->nbundles;
		const float *hi = lo + (ptrdiff_t) RF_DIMS * summary->nbundles;
		double least = Max(ranges->min.lo[axis], ranges->min.hi[axis]);
		double most = Min(ranges->max.lo[axis], ranges->max.hi[axis]);
		float from =
			rf_summary_offset(cell ? Max(least, cell->lo[axis]) : least, summary->origin[axis]);
		float to =
			rf_summary_offset(cell ? Min(most, cell->hi[axis]) : most, summary->origin[axis]);
		uint32 within = 0;

		for (uint32 left = bundles; left != 0;)
		{
			int i = rf_next_bit(&left);

			within |= (uint32) ((lo[i] > from) & (hi[i] < to)) << i;
		}
		bundles = within;
	}
	return bundles;
}

/* The leaf is locked.  Counts what it can, and leaves the rest in matches. */
static void
read_leaf(RfCountScan *count, const RfNode *leaf)
{
	RfWalk *walk = &count->walk;
	const RfSearch *search = walk->search;
	const bool counts_in_place = !walk->rereading && !IsolationIsSerializable();
	RfLeafSearch asked = rf_output_leaf_search(count->output, leaf, walk->cell);
	uint32 bundles = rf_search_bundles(search, leaf);
	RfMatch *match = count->matches;
	int counted = 0;

	if (leaf->tree->spatial)
		asked.sure_bundles =
			bundles_within(&leaf->summary, bundles,
						   walk->leaf_passes ? &search->possible : &count->sure, walk->cell);
	rf_node_prefetch_bundles(leaf, bundles & ~asked.sure_bundles);
	while (bundles != 0)
	{
		int bundle = rf_next_bit(&bundles);
		RfLanes lanes = rf_matching_lanes(&asked, bundle);

		if (walk->leaf_passes)
			lanes.doubtful = 0;
		if (counts_in_place)
		{
			uint32 settled = lanes.all_visible & ~lanes.doubtful;

			counted += pg_popcount32(settled);
			lanes.matching &= ~settled;
		}
		if (lanes.matching != 0)
			match = rf_copy_matches(walk, &asked, bundle, lanes, false, false, match);
	}
	count->nmatches = (int) (match - count->matches);
	if (walk->leaf_passes && search->has_shape)
		rf_counters.rows_by_shape += counted + count->nmatches;
	walk->unsighted += counted;
	add_to_tally(count, counted, counted);
}

/*
 * A row that is not fetched needs a predicate lock on its page.  A writer that came before the lock
 * has cleared the page's bit, and then the table must be asked after all.
 */
static inline bool
counts_without_fetch(RfCountScan *count, const RfMatch *match)
{
	IndexScanDesc scan = count->output->scan;
	BlockNumber block = ItemPointerGetBlockNumberNoCheck(&match->row.tid);

	if (match->doubtful || !match->all_visible)
		return false;
	if (likely(!IsolationIsSerializable()))
		return true;
	PredicateLockPage(scan->heapRelation, block, scan->xs_snapshot);
	pg_memory_barrier();
	return rf_map_all_visible(count->output->map, block);
}

static void
add_to_batch(RfCountScan *count, const RfLeafVersion *leaf, int nmatches)
{
	if (count->batch == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(count->output->context);

		count->page = palloc(sizeof(PageRows));
		count->page->count = 0;
		count->batch = rf_heap_batch_create(count->output->scan);
		MemoryContextSwitchTo(caller);
	}
	rf_heap_batch_want_all(count->batch);
	rf_heap_batch_add(count->batch, leaf, count->matches, nmatches);
	count->batch_is_open = true;
}

/* Has the filters and operators judge the copied matches.  Those left are counted or batched. */
static void
count_or_batch_matches(RfCountScan *count, const RfLeafVersion *leaf)
{
	RfOutput *output = count->output;
	RfMatch *matches = count->matches;
	int counted = 0;
	int kept = 0;

	Assert(rf_holds_no_lock());
	if (output->search->nfilters > 0 && output->index->trees[leaf->tree].spatial)
		count->nmatches = rf_filter_matches(output->search, matches, count->nmatches);
	for (RfMatch *match = matches; match < matches + count->nmatches; match++)
	{
		if (!rf_match_passes(output, match, leaf->tree))
			continue;
		if (counts_without_fetch(count, match))
			counted++;
		else
		{
			rf_check_tid(output->index, &match->row.tid, leaf->id.block);
			matches[kept++] = *match;
		}
	}
	add_to_tally(count, counted, counted);
	if (kept > 0)
		add_to_batch(count, leaf, kept);
}

/* Reads on until the batch is full, or to the end.  Returns false if that leaves nothing to do. */
static bool
read_leaves(RfCountScan *count)
{
	RfNode leaf;

	while (!(count->batch_is_open && rf_heap_batch_is_full(count->batch)) &&
		   rf_walk_next(&count->walk, &leaf))
	{
		RfLeafVersion version = rf_leaf_version(&leaf);

		read_leaf(count, &leaf);
		rf_reader_unlock(&leaf);
		if (count->nmatches > 0)
			count_or_batch_matches(count, &version);
	}
	rf_map_unpin(count->output->map);
	count->tally->rows -= count->walk.taken_back;
	count->walk.taken_back = 0;

	count->batch_is_due = count->batch_is_open && rf_heap_batch_sort(count->batch);
	count->batch_is_open = false;
	return count->batch_is_due;
}

/* Asks the map when it is too late, so that a test can show what that would do. */
static bool
has_become_all_visible(RfCountScan *count, BlockNumber block)
{
	bool all_visible = rf_map_all_visible(count->output->map, block);

	rf_map_unpin(count->output->map);
	return all_visible;
}

/* Counts the visible ones among the matches that have been collected for one page of the table. */
static void
visit_page(RfCountScan *count)
{
	IndexScanDesc scan = count->output->scan;
	PageRows *page = count->page;
	bool dead[MaxHeapTuplesPerPage];
	int nvisible;

	Assert(page->count > 0 && rf_holds_no_lock());
	CHECK_FOR_INTERRUPTS();
	rf_test_pause("scan_before_row");
	nvisible = rf_count_visible(scan->heapRelation, scan->xs_snapshot, page->block, page->offsets,
								page->count, dead);
	for (int i = 0; nvisible < page->count && i < page->count; i++)
		if (dead[i] && !scan->xactStartedInRecovery)
		{
			RfKilledItem item = {.leaf = page->leaves[i]};

			ItemPointerSet(&item.tid, page->block, page->offsets[i]);
			rf_killed_add(&count->output->killed, &item);
		}
	if (rf_test_broken(RF_BREAK_INDEX_ONLY_GUARD) && has_become_all_visible(count, page->block))
		nvisible = page->count;

	for (int i = 0; i < nvisible; i++)
		pgstat_count_heap_fetch(scan->indexRelation);
	add_to_tally(count, page->count, nvisible);
	count->tally->heap_fetches += page->count;
	page->count = 0;
}

static inline void
add_to_page(RfCountScan *count, const RfMatch *match, const RfLeafVersion *leaf)
{
	PageRows *page = count->page;
	BlockNumber block = ItemPointerGetBlockNumberNoCheck(&match->row.tid);

	if (page->count > 0 && (block != page->block || page->count == lengthof(page->offsets)))
		visit_page(count);
	page->block = block;
	page->offsets[page->count] = ItemPointerGetOffsetNumberNoCheck(&match->row.tid);
	page->leaves[page->count++] = *leaf;
}

/* Counts the batch's certain matches, and stops at one that the executor must recheck. */
static bool
next_from_batch(RfCountScan *count)
{
	const RfLeafVersion *leaf;
	RfMatch match;

	while ((leaf = rf_heap_batch_next(count->batch, &match)) != NULL)
	{
		if (!match.doubtful)
			add_to_page(count, &match, leaf);
		else if (rf_output_match(count->output, &match, leaf))
			return true;
	}
	if (count->page->count > 0)
		visit_page(count);
	count->batch_is_due = false;
	return false;
}

bool
rf_count_next(RfCountScan *count)
{
	while (count->batch_is_due || read_leaves(count))
		if (next_from_batch(count))
			return true;
	return false;
}
