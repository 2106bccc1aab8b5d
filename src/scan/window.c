/*
 * window.c
 *	  Copies the matches out of each leaf that a walk visits.
 */
#include "postgres.h"

#include "scan/filter.h"
#include "scan/heap_batch.h"
#include "scan/window.h"

#define SORT_BUCKETS 256

/* Fewer matches than this are not worth sorting or making ready. */
#define MIN_SORTED 6

struct RfWindowScan
{
	RfOutput *output;
	RfSharedScan *shared;
	RfWalk walk;

	/* The matches of the last leaf. */
	RfLeafVersion leaf;
	int count;
	int next;
	bool sorted;
	RfMatch *matches;
	RfKeyTuple *tuples;			  /* made when first needed */
	uint16 order[RF_MAX_ENTRIES]; /* if sorted */
	char *page; /* a copy of the leaf, if the matches' INCLUDE columns are needed */

	/* Those of them, and of earlier leaves, that need a visit to the table. */
	RfHeapBatch *batch; /* made when first needed */
	int nunbatched;		/* matches so far, until the scan turns to batches */
	bool batch_is_open; /* has it matches that are not sorted yet? */
	bool batch_is_due;
};

RfWindowScan *
rf_window_create(RfReader *reader, RfOutput *output)
{
	RfWindowScan *window = palloc(sizeof(RfWindowScan));

	window->output = output;
	window->matches = palloc(sizeof(RfMatch) * RF_MAX_ENTRIES);
	window->tuples = NULL;
	window->batch = NULL;
	window->page = reader->index->has_included ? palloc(BLCKSZ) : NULL;
	rf_walk_init(&window->walk, reader, output->search, BUFFER_LOCK_SHARE);
	return window;
}

void
rf_window_start(RfWindowScan *window, RfSharedScan *shared)
{
	window->count = window->next = 0;
	window->shared = shared;
	window->nunbatched = 0;
	window->batch_is_open = window->batch_is_due = false;
	if (window->batch != NULL)
		rf_heap_batch_restart(window->batch);
	rf_walk_start(&window->walk);
	if (shared != NULL)
		rf_shared_join(shared, &window->walk);
}

/* Inlined once for each kind of key, which takes that test out of the loop. */
static pg_attribute_always_inline void
copy_matches(RfWindowScan *window, const RfNode *leaf, RfKeyKind kind, bool index_only)
{
	RfLeafSearch asked = rf_output_leaf_search(window->output, leaf, window->walk.cell);
	const bool wants_included = index_only && window->page != NULL;
	uint32 bundles = rf_search_bundles(asked.search, leaf);
	RfMatch *match = window->matches;

	asked.key_kind = kind;
	rf_node_prefetch_bundles(leaf, bundles);
	while (bundles != 0)
	{
		int bundle = rf_next_bit(&bundles);

		match = rf_copy_matches(&window->walk, &asked, bundle, rf_matching_lanes(&asked, bundle),
								index_only, wants_included, match);
	}
	window->count = (int) (match - window->matches);
}

static void
keep_included_columns(RfWindowScan *window, const RfNode *leaf)
{
	const char *page = (const char *) leaf->header;

	for (int i = 0; i < window->count; i++)
	{
		IndexTuple *included = &window->matches[i].row.included;
		char *copy = window->page + ((char *) *included - page);

		*included = memcpy(copy, *included, IndexTupleSize(*included));
	}
}

/* A process that still has rows to return leaves the next part to the others. */
static inline bool
take_next_part(RfWindowScan *window)
{
	return window->shared != NULL && !window->batch_is_open &&
		   rf_shared_take_part(window->shared, &window->walk);
}

/* Reads on to the next leaf with a match. */
static bool
read_leaf(RfWindowScan *window, bool index_only)
{
	RfNode leaf;

	window->count = window->next = 0;
	while (window->count == 0)
	{
		while (!rf_walk_next(&window->walk, &leaf))
			if (!take_next_part(window))
				return false;

		if (leaf.layout->key_kind == RF_KEY_POINT)
			copy_matches(window, &leaf, RF_KEY_POINT, index_only);
		else if (leaf.layout->key_kind == RF_KEY_BOX)
			copy_matches(window, &leaf, RF_KEY_BOX, index_only);
		else
			copy_matches(window, &leaf, RF_KEY_FLOAT_BOX, index_only);
		if (index_only && window->page != NULL)
			keep_included_columns(window, &leaf);
		window->leaf = rf_leaf_version(&leaf);
		rf_reader_unlock(&leaf);
		if (window->walk.search->nfilters > 0 && leaf.tree->spatial)
			window->count =
				rf_filter_matches(window->output->search, window->matches, window->count);
	}
	return true;
}

static inline BlockNumber
map_page_of(const RfMatch *match)
{
	return rf_map_page_of(ItemPointerGetBlockNumberNoCheck(&match->row.tid));
}

static bool
map_pages_alternate(const RfWindowScan *window)
{
	int turns = 0;

	for (int i = 1; i < window->count && turns < MIN_SORTED; i++)
		turns += map_page_of(&window->matches[i]) != map_page_of(&window->matches[i - 1]);
	return turns == MIN_SORTED;
}

/* The executor keeps one page of the visibility map pinned.  This brings those of each together. */
static void
sort_by_map_page(RfWindowScan *window)
{
	uint16 starts[SORT_BUCKETS] = {0};
	uint8 buckets[RF_MAX_ENTRIES];
	int count = window->count;
	int total = 0;

	for (int i = 0; i < count; i++)
	{
		buckets[i] = map_page_of(&window->matches[i]) % SORT_BUCKETS;
		starts[buckets[i]]++;
	}
	for (int bucket = 0; bucket < SORT_BUCKETS; bucket++)
	{
		int size = starts[bucket];

		starts[bucket] = (uint16) total;
		total += size;
	}
	for (int i = 0; i < count; i++)
		window->order[starts[buckets[i]]++] = (uint16) i;
	window->sorted = true;
}

static inline RfMatch *
match_at(RfWindowScan *window, int i)
{
	return &window->matches[window->sorted ? window->order[i] : i];
}

/*
 * Finishes the next run of plain matches in one loop, so that returning one is a few
 * instructions.
 */
static void
make_ready(RfWindowScan *window)
{
	RfOutput *output = window->output;
	int count = 0;

	if (window->tuples == NULL)
		window->tuples = MemoryContextAlloc(output->context, sizeof(RfKeyTuple) * RF_MAX_ENTRIES);
	for (; window->next < window->count; window->next++)
	{
		RfMatch *match = match_at(window, window->next);

		if (!rf_match_is_plain(output, match, window->leaf.tree))
			break;
		rf_check_tid(output->index, &match->row.tid, window->leaf.id.block);
		rf_form_key_tuple(output, &match->row, &window->tuples[count++]);
	}
	output->current.leaf.id.block = InvalidBlockNumber;
	output->ready = window->tuples;
	output->ready_end = window->tuples + count;
}

/* Moves the matches that need a visit to the table into the batch. */
static void
batch_matches(RfWindowScan *window)
{
	RfOutput *output = window->output;
	RfMatch *matches = window->matches;
	int end = window->count;
	int nvisible = 0;

	while (nvisible < end && matches[nvisible].all_visible)
		nvisible++;
	for (int i = nvisible; i < end;)
	{
		if (matches[i].all_visible)
		{
			RfMatch visible = matches[i];

			matches[i++] = matches[nvisible];
			matches[nvisible++] = visible;
		}
		else if (rf_match_passes(output, &matches[i], window->leaf.tree))
			rf_check_tid(output->index, &matches[i++].row.tid, window->leaf.id.block);
		else
			matches[i] = matches[--end];
	}
	window->count = nvisible;
	if (end == nvisible)
		return;

	if (window->batch == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(output->context);

		window->batch = rf_heap_batch_create(output->scan);
		MemoryContextSwitchTo(caller);
	}
	rf_heap_batch_add(window->batch, &window->leaf, matches + nvisible, end - nvisible);
	window->batch_is_open = true;
}

static void
close_batch(RfWindowScan *window)
{
	window->batch_is_due = window->batch_is_open && rf_heap_batch_sort(window->batch);
	window->batch_is_open = false;
}

/* Reads a leaf.  Returns false if the scan has nothing more to return. */
static pg_noinline bool
prepare_matches(RfWindowScan *window)
{
	RfOutput *output = window->output;

	if (!read_leaf(window, output->scan->xs_want_itup))
	{
		close_batch(window);
		return window->batch_is_due;
	}
	window->sorted = false;

	/* CLUSTER wants the order of the leaves, and an exclusion check finds few rows. */
	if (window->nunbatched < MIN_SORTED)
		window->nunbatched += window->count;
	if (window->nunbatched < MIN_SORTED || !output->is_mvcc)
		return true;

	batch_matches(window);
	if (window->batch_is_open && rf_heap_batch_is_full(window->batch))
		close_batch(window);
	if (output->map != NULL && rf_map_has_several_pins(output->map) && map_pages_alternate(window))
		sort_by_map_page(window);
	return true;
}

static inline bool
next_from_batch(RfWindowScan *window)
{
	const RfLeafVersion *leaf;
	RfMatch match;

	while ((leaf = rf_heap_batch_next(window->batch, &match)) != NULL)
		if (rf_output_match(window->output, &match, leaf))
			return true;
	window->batch_is_due = false;
	return false;
}

static inline bool
next_from_leaf(RfWindowScan *window)
{
	RfMatch *match;

	if (window->count >= MIN_SORTED)
	{
		make_ready(window);
		if (rf_output_ready(window->output))
			return true;
	}
	match = match_at(window, window->next++);
	return rf_match_passes(window->output, match, window->leaf.tree) &&
		   rf_output_match(window->output, match, &window->leaf);
}

bool
rf_window_next(RfWindowScan *window)
{
	for (;;)
	{
		if (window->next < window->count)
		{
			if (next_from_leaf(window))
				return true;
		}
		else if (window->batch_is_due)
		{
			if (next_from_batch(window))
				return true;
		}
		else if (!prepare_matches(window))
			return false;
	}
}

int64
rf_window_fill_bitmap(RfWindowScan *window, TIDBitmap *bitmap)
{
	int64 total = 0;

	while (read_leaf(window, false))
	{
		ItemPointerData certain[RF_MAX_ENTRIES];
		int ncertain = 0;

		for (int i = 0; i < window->count; i++)
		{
			RfMatch *match = &window->matches[i];

			if (!rf_match_passes(window->output, match, window->leaf.tree))
				continue;
			rf_check_tid(window->output->index, &match->row.tid, window->leaf.id.block);
			if (match->doubtful)
				tbm_add_tuples(bitmap, &match->row.tid, 1, true);
			else
				certain[ncertain++] = match->row.tid;
			total++;
		}
		tbm_add_tuples(bitmap, certain, ncertain, false);
	}
	return total;
}
