/*
 * unordered.c
 *	  Copies the matches out of each leaf that a walk visits.
 *
 * A match then goes one of two ways.  If the visibility map vouches for it, or the scan has found
 * only a few, it is returned before the next leaf is read.  Otherwise it waits in a batch, so that
 * the table is read in the order of its pages.  No lock is held while either is returned.
 */
#include "postgres.h"

#include "scan/filter.h"
#include "scan/heap_batch.h"
#include "scan/unordered.h"

#define SORT_BUCKETS 256

/* Fewer matches than this are returned one by one, as sorting or batching them would not pay. */
#define MANY_MATCHES 6

struct RfUnorderedScan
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
	int nmatches_seen;	/* stops rising at MANY_MATCHES */
	bool batch_is_open; /* has it matches that are not sorted yet? */
	bool batch_is_due;	/* has it sorted matches that are not returned yet? */
};

RfUnorderedScan *
rf_unordered_create(RfReader *reader, RfOutput *output)
{
	RfUnorderedScan *scan = palloc(sizeof(RfUnorderedScan));

	scan->output = output;
	scan->matches = palloc(sizeof(RfMatch) * RF_MAX_ENTRIES);
	scan->tuples = NULL;
	scan->batch = NULL;
	scan->page = reader->index->has_included ? palloc(BLCKSZ) : NULL;
	rf_walk_init(&scan->walk, reader, output->search, BUFFER_LOCK_SHARE);
	return scan;
}

void
rf_unordered_start(RfUnorderedScan *scan, RfSharedScan *shared)
{
	scan->count = scan->next = 0;
	scan->shared = shared;
	scan->nmatches_seen = 0;
	scan->batch_is_open = scan->batch_is_due = false;
	if (scan->batch != NULL)
		rf_heap_batch_restart(scan->batch);
	rf_walk_start(&scan->walk);
	if (shared != NULL)
		rf_shared_join(shared, &scan->walk);
}

/* Inlined once for each kind of key, which takes that test out of the loop. */
static pg_attribute_always_inline void
copy_matches(RfUnorderedScan *scan, const RfNode *leaf, RfKeyKind kind, bool index_only)
{
	RfLeafSearch asked = rf_output_leaf_search(scan->output, leaf, scan->walk.cell);
	const bool wants_included = index_only && scan->page != NULL;
	uint32 bundles = rf_search_bundles(asked.search, leaf);
	RfMatch *match = scan->matches;

	asked.key_kind = kind;
	rf_node_prefetch_bundles(leaf, bundles);
	while (bundles != 0)
	{
		int bundle = rf_next_bit(&bundles);

		match = rf_copy_matches(&scan->walk, &asked, bundle, rf_matching_lanes(&asked, bundle),
								index_only, wants_included, match);
	}
	scan->count = (int) (match - scan->matches);
	Assert(scan->count <= RF_MAX_ENTRIES);
}

/* Points the matches at copies of their INCLUDE columns, as the leaf is about to be unlocked. */
static void
keep_included_columns(RfUnorderedScan *scan, const RfNode *leaf)
{
	const char *page = (const char *) leaf->header;

	for (int i = 0; i < scan->count; i++)
	{
		IndexTuple *included = &scan->matches[i].row.included;
		char *copy = scan->page + ((char *) *included - page);

		*included = memcpy(copy, *included, IndexTupleSize(*included));
	}
}

/* A process that still has rows to return leaves the next part to the others. */
static inline bool
take_next_part(RfUnorderedScan *scan)
{
	return scan->shared != NULL && !scan->batch_is_open &&
		   rf_shared_take_part(scan->shared, &scan->walk);
}

/* Reads on to the next leaf with a match, and unlocks it.  Returns false at the end. */
static bool
read_leaf(RfUnorderedScan *scan, bool index_only)
{
	RfNode leaf;

	scan->count = scan->next = 0;
	while (scan->count == 0)
	{
		while (!rf_walk_next(&scan->walk, &leaf))
			if (!take_next_part(scan))
				return false;

		if (leaf.layout->key_kind == RF_KEY_POINT)
			copy_matches(scan, &leaf, RF_KEY_POINT, index_only);
		else if (leaf.layout->key_kind == RF_KEY_BOX)
			copy_matches(scan, &leaf, RF_KEY_BOX, index_only);
		else
			copy_matches(scan, &leaf, RF_KEY_FLOAT_BOX, index_only);
		if (index_only && scan->page != NULL)
			keep_included_columns(scan, &leaf);
		scan->leaf = rf_leaf_version(&leaf);
		rf_reader_unlock(&leaf);
		if (scan->walk.search->nfilters > 0 && leaf.tree->spatial)
			scan->count = rf_filter_matches(scan->output->search, scan->matches, scan->count);
	}
	return true;
}

static inline BlockNumber
map_page_of(const RfMatch *match)
{
	return rf_map_page_of(ItemPointerGetBlockNumberNoCheck(&match->row.tid));
}

/* Would the executor often have to change its page of the visibility map? */
static bool
map_pages_alternate(const RfUnorderedScan *scan)
{
	int turns = 0;

	for (int i = 1; i < scan->count && turns < MANY_MATCHES; i++)
		turns += map_page_of(&scan->matches[i]) != map_page_of(&scan->matches[i - 1]);
	return turns == MANY_MATCHES;
}

/* The executor keeps one page of the visibility map pinned.  This brings those of each together. */
static void
sort_by_map_page(RfUnorderedScan *scan)
{
	uint16 starts[SORT_BUCKETS] = {0};
	uint8 buckets[RF_MAX_ENTRIES];
	int count = scan->count;
	int total = 0;

	for (int i = 0; i < count; i++)
	{
		buckets[i] = map_page_of(&scan->matches[i]) % SORT_BUCKETS;
		starts[buckets[i]]++;
	}
	for (int bucket = 0; bucket < SORT_BUCKETS; bucket++)
	{
		int size = starts[bucket];

		starts[bucket] = (uint16) total;
		total += size;
	}
	for (int i = 0; i < count; i++)
		scan->order[starts[buckets[i]]++] = (uint16) i;
	scan->sorted = true;
}

static inline RfMatch *
match_at(RfUnorderedScan *scan, int i)
{
	return &scan->matches[scan->sorted ? scan->order[i] : i];
}

/*
 * Finishes the next run of plain matches in one loop, so that returning one is a few
 * instructions.
 */
static void
make_ready(RfUnorderedScan *scan)
{
	RfOutput *output = scan->output;
	int count = 0;

	Assert(output->ready == output->ready_end);
	if (scan->tuples == NULL)
		scan->tuples = MemoryContextAlloc(output->context, sizeof(RfKeyTuple) * RF_MAX_ENTRIES);
	for (; scan->next < scan->count; scan->next++)
	{
		RfMatch *match = match_at(scan, scan->next);

		if (!rf_match_is_plain(output, match, scan->leaf.tree))
			break;
		rf_check_tid(output->index, &match->row.tid, scan->leaf.id.block);
		rf_form_key_tuple(output, &match->row, &scan->tuples[count++]);
	}
	output->current.leaf.id.block = InvalidBlockNumber;
	output->ready = scan->tuples;
	output->ready_end = scan->tuples + count;
}

/* Moves the matches that need a visit to the table into the batch. */
static void
move_to_batch(RfUnorderedScan *scan)
{
	RfOutput *output = scan->output;
	RfMatch *matches = scan->matches;
	int end = scan->count;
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
		else if (rf_match_passes(output, &matches[i], scan->leaf.tree))
			rf_check_tid(output->index, &matches[i++].row.tid, scan->leaf.id.block);
		else
			matches[i] = matches[--end];
	}
	scan->count = nvisible;
	if (end == nvisible)
		return;

	if (scan->batch == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(output->context);

		scan->batch = rf_heap_batch_create(output->scan);
		MemoryContextSwitchTo(caller);
	}
	rf_heap_batch_add(scan->batch, &scan->leaf, matches + nvisible, end - nvisible);
	scan->batch_is_open = true;
}

static void
close_batch(RfUnorderedScan *scan)
{
	scan->batch_is_due = scan->batch_is_open && rf_heap_batch_sort(scan->batch);
	scan->batch_is_open = false;
}

/* Reads a leaf and sends its matches on their way.  Returns false if nothing is left to return. */
static pg_noinline bool
advance(RfUnorderedScan *scan)
{
	RfOutput *output = scan->output;

	Assert(scan->next == scan->count && !scan->batch_is_due);
	if (!read_leaf(scan, output->scan->xs_want_itup))
	{
		close_batch(scan);
		return scan->batch_is_due;
	}
	scan->sorted = false;

	/* CLUSTER wants the order of the leaves, and an exclusion check finds few rows. */
	if (scan->nmatches_seen < MANY_MATCHES)
		scan->nmatches_seen += scan->count;
	if (scan->nmatches_seen < MANY_MATCHES || !output->is_mvcc)
		return true;

	move_to_batch(scan);
	if (scan->batch_is_open && rf_heap_batch_is_full(scan->batch))
		close_batch(scan);
	if (output->map != NULL && rf_map_has_several_pins(output->map) && map_pages_alternate(scan))
		sort_by_map_page(scan);
	return true;
}

static inline bool
next_from_batch(RfUnorderedScan *scan)
{
	const RfLeafVersion *leaf;
	RfMatch match;

	while ((leaf = rf_heap_batch_next(scan->batch, &match)) != NULL)
		if (rf_output_match(scan->output, &match, leaf))
			return true;
	scan->batch_is_due = false;
	return false;
}

static inline bool
next_from_leaf(RfUnorderedScan *scan)
{
	RfMatch *match;

	if (scan->count >= MANY_MATCHES)
	{
		make_ready(scan);
		if (rf_output_ready(scan->output))
			return true;
	}
	match = match_at(scan, scan->next++);
	return rf_match_passes(scan->output, match, scan->leaf.tree) &&
		   rf_output_match(scan->output, match, &scan->leaf);
}

bool
rf_unordered_next(RfUnorderedScan *scan)
{
	for (;;)
	{
		if (scan->next < scan->count)
		{
			if (next_from_leaf(scan))
				return true;
		}
		else if (scan->batch_is_due)
		{
			if (next_from_batch(scan))
				return true;
		}
		else if (!advance(scan))
			return false;
	}
}

int64
rf_unordered_fill_bitmap(RfUnorderedScan *scan, TIDBitmap *bitmap)
{
	int64 total = 0;

	while (read_leaf(scan, false))
	{
		ItemPointerData certain[RF_MAX_ENTRIES];
		int ncertain = 0;

		for (int i = 0; i < scan->count; i++)
		{
			RfMatch *match = &scan->matches[i];

			if (!rf_match_passes(scan->output, match, scan->leaf.tree))
				continue;
			rf_check_tid(scan->output->index, &match->row.tid, scan->leaf.id.block);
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
