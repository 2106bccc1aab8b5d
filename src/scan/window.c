/*
 * window.c
 *	  Copies the matches out of each leaf that a walk visits.
 */
#include "postgres.h"

#include "policy/cell.h"
#include "scan/window.h"

/* A match's TID above its position, so that sorting these sorts the matches. */
#define POSITION_BITS 16

#define ST_SORT sort_numbers
#define ST_ELEMENT_TYPE uint64
#define ST_COMPARE(a, b) ((*(a) > *(b)) - (*(a) < *(b)))
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

struct RfWindowScan
{
	RfDelivery *delivery;
	RfSharedScan *shared;
	RfWalk walk;

	/* The matches of the last leaf. */
	BlockNumber block;
	RfTreeId tree;
	int count;
	int next;
	bool sorted;
	RfMatch *matches;
	uint64 *order;
	char *page; /* a copy of the leaf, if the matches' INCLUDE columns are needed */
};

RfWindowScan *
rf_window_create(RfReader *reader, RfDelivery *delivery)
{
	RfWindowScan *window = palloc(sizeof(RfWindowScan));

	window->delivery = delivery;
	window->matches = palloc(sizeof(RfMatch) * RF_MAX_ENTRIES);
	window->order = palloc(sizeof(uint64) * RF_MAX_ENTRIES);
	window->page = reader->index->has_included ? palloc(BLCKSZ) : NULL;
	rf_walk_init(&window->walk, reader, delivery->search, BUFFER_LOCK_SHARE);
	return window;
}

void
rf_window_start(RfWindowScan *window, RfSharedScan *shared)
{
	window->count = window->next = 0;
	window->shared = shared;
	rf_walk_start(&window->walk);
	if (shared != NULL)
		rf_shared_join(shared, &window->walk);
}

/* Inlined once for each value of index_only, which takes those tests out of the loop. */
static pg_attribute_always_inline void
copy_matches(RfWindowScan *window, const RfNode *leaf, bool index_only)
{
	const RfSearch *search = window->walk.search;
	const RfRect *cell = window->walk.cell;
	RfMatch *match = window->matches;

	for (uint32 bundles = rf_search_bundles(search, leaf); bundles != 0;)
	{
		int bundle = rf_next_bit(&bundles);
		const char *keys = rf_node_bundle_keys(leaf, bundle);
		uint32 doubtful;

		for (uint32 lanes = rf_search_rows(search, leaf, bundle, &doubtful); lanes != 0;)
		{
			int lane = rf_next_bit(&lanes);
			int slot = bundle * RF_LANES + lane;

			match->row.tid = rf_leaf_tid(leaf, slot);
			match->doubtful = (doubtful >> lane) & 1;
			if (index_only || match->doubtful || cell != NULL)
				rf_bundle_key(keys, leaf->shape->key_kind, lane, &match->row.key);
			if (cell != NULL && !rf_cell_reports(cell, &match->row.key, &search->region))
				continue;
			if (!rf_walk_first_sight(&window->walk, &match->row.tid))
				continue;
			if (index_only)
			{
				match->all_visible = rf_delivery_all_visible(window->delivery, &match->row.tid);
				match->row.included = window->page != NULL ? rf_leaf_included(leaf, slot) : NULL;
			}
			match++;
		}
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

/* Reads on to the next leaf with a match. */
static bool
read_leaf(RfWindowScan *window, bool index_only)
{
	RfNode leaf;

	window->count = window->next = 0;
	while (window->count == 0)
	{
		while (!rf_walk_next(&window->walk, &leaf))
			if (window->shared == NULL || !rf_shared_take_part(window->shared, &window->walk))
				return false;

		if (index_only)
			copy_matches(window, &leaf, true);
		else
			copy_matches(window, &leaf, false);
		if (index_only && window->page != NULL)
			keep_included_columns(window, &leaf);
		rf_reader_unlock(&leaf);
	}
	window->block = leaf.block;
	window->tree = leaf.tree->id;
	return true;
}

/* The executor keeps only the last heap page pinned, so rows of one page should come together. */
static void
sort_by_tid(RfWindowScan *window)
{
	for (int i = 0; i < window->count; i++)
		window->order[i] = rf_tid_number(&window->matches[i].row.tid) << POSITION_BITS | i;
	sort_numbers(window->order, window->count);
}

bool
rf_window_next(RfWindowScan *window)
{
	for (;;)
	{
		RfMatch *match;
		int i;

		if (window->next == window->count)
		{
			bool index_only = window->delivery->scan->xs_want_itup;

			if (!read_leaf(window, index_only))
				return false;
			window->sorted = !index_only && window->count > 2;
			if (window->sorted)
				sort_by_tid(window);
		}
		i = window->next++;
		match = &window->matches[window->sorted ? (uint16) window->order[i] : i];
		if (rf_match_passes(window->delivery, match) &&
			rf_deliver(window->delivery, match, window->tree, window->block))
			return true;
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

			if (!rf_match_passes(window->delivery, match))
				continue;
			rf_check_tid(window->delivery->index, &match->row.tid, window->block);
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
