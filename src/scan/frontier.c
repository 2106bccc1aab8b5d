/*
 * frontier.c
 *	  Opens pages, and bundles within them, only when the nearest row could be there.
 *
 * A search for a few neighbours needs one or two bundles of each page that it reads.  So it queues
 * the others unread, and comes back for them.  If the page then has another revision, it is listed
 * afresh; if a leaf has another epoch, its parent is.  Children that were opened are not opened
 * again, and the caller drops the rows that repeat.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "counters.h"
#include "scan/frontier_batch.h"
#include "tree/idset.h"

/* A downlink out of its batch, to be opened now or under a tighter bound. */
typedef struct Child
{
	RfLink link;
	RfVisit *parent;
	uint32 revision; /* of the parent */
} Child;

void
rf_frontier_init(RfFrontier *frontier, RfReader *reader, RfOutput *output)
{
	const Size first_block = (Size) 32 * 1024; /* a short search then needs no other */

	frontier->reader = reader;
	frontier->output = output;
	frontier->search = output->search;
	frontier->context = AllocSetContextCreate(CurrentMemoryContext, "rfamily ordered scan", 0,
											  first_block, ALLOCSET_DEFAULT_MAXSIZE);
	rf_queue_init(&frontier->queue);
}

/* Takes the least lane of the batch that heads the queue.  Returns false if that was its last. */
static inline bool
take_lane(RfFrontier *frontier, RfBatch *batch)
{
	RfQueueItem item = frontier->queue.items[0];
	bool has_more;

	Assert(item.what == batch);
	batch->bounds[batch->lane] = INFINITY;
	has_more = rf_batch_key(frontier, batch, RF_LANES, &item.key);
	if (has_more)
		rf_queue_replace_first(&frontier->queue, item);
	else
		rf_queue_remove_first(&frontier->queue);
	return has_more;
}

static RfVisit *
new_visit(RfFrontier *frontier, const RfLink *link, RfVisit *parent, uint32 parent_revision)
{
	RfVisit *visit = MemoryContextAlloc(frontier->context, sizeof(RfVisit));

	*visit = (RfVisit){.link = *link, .parent = parent, .parent_revision = parent_revision};
	if (parent != NULL)
	{
		visit->next_sibling = parent->first_child;
		parent->first_child = visit;
	}
	return visit;
}

/* Queues a page of whose content nothing is known. */
static void
queue_page(RfFrontier *frontier, const RfLink *link, RfVisit *parent)
{
	RfVisit *visit = new_visit(frontier, link, parent, 0);

	rf_queue_push(&frontier->queue,
				  rf_frontier_item(frontier->tree_keys[link->tree], RF_ITEM_PAGE, 0, visit));
}

static void
list_forwarder(RfFrontier *frontier, RfVisit *visit, const RfForwarding *forwarding)
{
	rf_counters.inner_pages++;
	for (const RfVisit *above = visit->parent; above != NULL; above = above->parent)
		if (above->is_forwarder &&
			rf_page_id_as_number(above->link.id) == rf_page_id_as_number(visit->link.id))
			rf_report_cycle(frontier->reader, &visit->link);

	visit->is_forwarder = true;
	visit->revision = forwarding->revision;
	for (int i = 0; i < forwarding->nlinks; i++)
		queue_page(frontier, &forwarding->links[i], visit);
}

/* What rf_reader_follow found, when that is a node or a forwarder. */
typedef struct FoundPage
{
	RfFound found;
	uint32 revision;
	RfNode node;
	RfForwarding forwarding;
} FoundPage;

static void relist_parent(RfFrontier *frontier, RfVisit *visit);

/* Returns false if the page is no longer the one that was linked to; that is then dealt with. */
static inline bool
follow_visit(RfFrontier *frontier, RfVisit *visit, FoundPage *page)
{
	page->found = rf_reader_follow(frontier->reader, &visit->link, BUFFER_LOCK_SHARE, &page->node,
								   &page->forwarding);
	if (unlikely(page->found == RF_FOUND_CHANGED))
	{
		relist_parent(frontier, visit);
		return false;
	}
	page->revision =
		page->found == RF_FOUND_NODE ? page->node.header->revision : page->forwarding.revision;
	return true;
}

static inline void
list_page(RfFrontier *frontier, RfVisit *visit, const FoundPage *page)
{
	if (likely(page->found == RF_FOUND_NODE))
		rf_list_node(frontier, visit, &page->node);
	else
		list_forwarder(frontier, visit, &page->forwarding);
}

static void
list_again(RfFrontier *frontier, RfVisit *visit, const FoundPage *page)
{
	rf_counters.rereads++;
	frontier->may_repeat = true;
	visit->relisted = true;
	list_page(frontier, visit, page);
}

/* A leaf with a new epoch has been regrouped, and only its parent knows where its rows are now. */
static void
relist_parent(RfFrontier *frontier, RfVisit *visit)
{
	FoundPage parent;

	if (visit->link.level > 0)
		rf_report_reused_inner(frontier->reader, &visit->link);
	Assert(visit->parent != NULL);
	if (!follow_visit(frontier, visit->parent, &parent))
		return;

	/* A leaf's epoch and its parent's revision rise together. */
	if (parent.revision == visit->parent_revision)
		rf_report_stale_downlink(frontier->reader, &visit->link);
	if (parent.revision != visit->parent->revision)
		list_again(frontier, visit->parent, &parent);
	else if (parent.found == RF_FOUND_NODE)
		rf_reader_unlock(&parent.node);
}

static inline void
open_page(RfFrontier *frontier, RfVisit *visit)
{
	FoundPage page;

	if (follow_visit(frontier, visit, &page))
		list_page(frontier, visit, &page);
}

static bool
has_opened(const RfVisit *parent, RfPageId child)
{
	for (const RfVisit *visit = parent->first_child; visit != NULL; visit = visit->next_sibling)
		if (visit->link.id.block == child.block && visit->link.id.epoch == child.epoch)
			return true;
	return false;
}

static inline void
open_child(RfFrontier *frontier, const Child *child)
{
	RfVisit *parent = child->parent;

	/* A later listing has all that is still there of an earlier one. */
	if (unlikely(parent->relisted) &&
		(child->revision != parent->revision || has_opened(parent, child->link.id)))
		return;
	open_page(frontier, new_visit(frontier, &child->link, parent, child->revision));
}

uint64
rf_frontier_tight_key(const RfFrontier *frontier, const RfRect *box)
{
	MemoryContext caller = MemoryContextSwitchTo(frontier->output->operator_context);
	uint64 key = rf_tight_key(&frontier->measurer, box);

	MemoryContextSwitchTo(caller);
	MemoryContextReset(frontier->output->operator_context);
	return key;
}

/*
 * A row that has been put back may be waiting only for the slack in the bounds of pages whose rows
 * are no nearer.  Returns 0 if there is no such row, or no bound without slack.
 */
static inline uint64
tight_key_of_next_child(const RfFrontier *frontier, const RfDownlinkBatch *downlinks)
{
	const RfIndex *index = frontier->reader->index;
	RfRect box;

	if (likely(frontier->nput_back == 0) || !rf_has_tight_bounds(&frontier->measurer) ||
		!index->trees[downlinks->link.tree].spatial)
		return 0;
	rf_bundle_key(downlinks->boxes, RF_KEY_BOX, downlinks->batch.lane, &box);
	return rf_rect_is_regular(&box) ? rf_frontier_tight_key(frontier, &box) : 0;
}

static void
take_next_child(RfFrontier *frontier, RfDownlinkBatch *downlinks)
{
	Child child = {downlinks->link, downlinks->batch.visit, downlinks->batch.revision};
	uint64 key = tight_key_of_next_child(frontier, downlinks);
	bool can_wait = key > frontier->queue.items[0].key;

	child.link.id = downlinks->children[downlinks->batch.lane];
	if (!take_lane(frontier, &downlinks->batch))
		pfree(downlinks);
	else if (child.link.level == 0 && !can_wait)
		rf_prefetch_node(frontier->reader->index, downlinks->children[downlinks->batch.lane].block);

	if (unlikely(can_wait))
	{
		Child *copy = MemoryContextAlloc(frontier->context, sizeof(Child));

		*copy = child;
		rf_queue_push(&frontier->queue,
					  rf_frontier_item(key, RF_ITEM_CHILD, child.link.level, copy));
	}
	else
		open_child(frontier, &child);
}

/* Reads the bundles that have come due, unless the page has changed since they were queued. */
static void
return_for_bundles(RfFrontier *frontier, RfBatch *bundles)
{
	RfVisit *visit = bundles->visit;
	FoundPage page;

	if (bundles->revision == visit->revision && follow_visit(frontier, visit, &page))
	{
		if (likely(page.revision == visit->revision && page.found == RF_FOUND_NODE))
		{
			rf_read_due_bundles(frontier, bundles, &page.node);
			return;
		}
		list_again(frontier, visit, &page);
	}
	pfree(bundles);
}

/* Where many rows tie, one bound without slack spares a whole batch from being put back. */
static bool
postpone_rows(RfFrontier *frontier, RfRowBatch *rows)
{
	const RfTree *tree = &frontier->reader->index->trees[rows->leaf.tree];
	RfQueueItem item = frontier->queue.items[0];
	RfRect box = rf_rect_empty();

	if (rows->batch.least_key != 0 || !tree->spatial || !rf_has_tight_bounds(&frontier->measurer))
		return false;
	for (int lane = 0; lane < RF_LANES; lane++)
	{
		RfRect key;

		rf_bundle_key(rows->keys, tree->leaf.key_kind, lane, &key);
		if (rows->batch.bounds[lane] != INFINITY)
			rf_rect_extend(&box, &key);
	}
	rows->batch.least_key = rf_frontier_tight_key(frontier, &box);
	if (rows->batch.least_key <= item.key)
		return false;
	item.key = rows->batch.least_key;
	rf_queue_replace_first(&frontier->queue, item);
	return true;
}

static inline void
take_next_row(RfFrontier *frontier, RfRowBatch *rows, RfCandidate *candidate)
{
	RfTreeId tree = rows->leaf.tree;
	RfMatch *match = &candidate->match;
	int lane = rows->batch.lane;

	rf_bundle_key(rows->keys, frontier->reader->index->trees[tree].leaf.key_kind, lane,
				  &match->row.key);
	match->row.tid = rows->tids[lane];
	match->row.included = rows->included != NULL ? rows->included[lane] : NULL;
	match->doubtful = (rows->doubtful >> lane) & 1;
	match->all_visible = (rows->all_visible >> lane) & 1;
	candidate->key = frontier->queue.items[0].key;
	candidate->leaf = rows->leaf;
	candidate->is_put_back = false;

	if (take_lane(frontier, &rows->batch))
		return;
	if (rows->included != NULL)
		pfree(rows->included);
	pfree(rows);
}

void
rf_frontier_start(RfFrontier *frontier, ScanKey orderby)
{
	RfIndex *index = frontier->reader->index;
	const RfOrdering *ordering = &frontier->measurer.ordering;
	RfLink link = rf_root_link(RF_TREE_MAIN);
	uint32 side_trees;
	RfNode root;

	MemoryContextReset(frontier->context);
	frontier->queue.length = 0;
	frontier->nput_back = 0;
	rf_measurer_init(&frontier->measurer, &index->format, orderby);
	frontier->tree_keys[RF_TREE_MAIN] = frontier->tree_keys[RF_TREE_SHELF] =
		rf_queue_key(ordering->bound != NULL ? -INFINITY : 0);
	frontier->tree_keys[RF_TREE_NAN] = rf_queue_key(-INFINITY);
	frontier->tree_keys[RF_TREE_INSIDE_OUT] = rf_queue_key(-INFINITY);
	frontier->tree_keys[RF_TREE_EMPTY] = rf_ordering_key(ordering, ordering->empty_bound);
	frontier->tree_keys[RF_TREE_NULL] = RF_QUEUE_NULL;
	frontier->may_repeat = index->trees[RF_TREE_MAIN].policy.routing == RF_ROUTE_BY_CELL;
	if (frontier->search->trees == 0)
		return;

	rf_reader_follow(frontier->reader, &link, BUFFER_LOCK_SHARE, &root, NULL);
	frontier->measurer.target.longest_key =
		root.header->side_trees & RF_HAS_LONG_KEYS ? INFINITY : RF_LONGEST_SHORT_KEY;
	side_trees = root.header->side_trees & frontier->search->trees & ~RF_TREE_BIT(RF_TREE_MAIN);
	if (frontier->search->trees & RF_TREE_BIT(RF_TREE_MAIN))
		rf_list_node(frontier, new_visit(frontier, &link, NULL, 0), &root);
	else
		rf_reader_unlock(&root);
	while (side_trees != 0)
	{
		link = rf_root_link(rf_next_bit(&side_trees));
		queue_page(frontier, &link, NULL);
	}
}

bool
rf_frontier_next(RfFrontier *frontier, uint64 limit, RfCandidate *candidate)
{
	RfQueue *queue = &frontier->queue;

	while (queue->length > 0 && queue->items[0].key <= limit)
	{
		void *what = queue->items[0].what;

		CHECK_FOR_INTERRUPTS();
		switch ((RfItemKind) queue->items[0].kind)
		{
			case RF_ITEM_CANDIDATE:
				rf_queue_remove_first(queue);
				Assert(frontier->nput_back > 0);
				frontier->nput_back--;
				*candidate = *(RfCandidate *) what;
				pfree(what);
				return true;
			case RF_ITEM_ROWS:
				if (unlikely(frontier->nput_back >= RF_LANES) && postpone_rows(frontier, what))
					break;
				take_next_row(frontier, what, candidate);
				return true;
			case RF_ITEM_CHILD:
				rf_queue_remove_first(queue);
				open_child(frontier, what);
				pfree(what);
				break;
			case RF_ITEM_DOWNLINKS:
				take_next_child(frontier, what);
				break;
			case RF_ITEM_BUNDLES:
				rf_queue_remove_first(queue);
				return_for_bundles(frontier, what);
				break;
			case RF_ITEM_PAGE:
				rf_queue_remove_first(queue);
				open_page(frontier, what);
				break;
		}
	}
	return false;
}

void
rf_frontier_put_back(RfFrontier *frontier, const RfCandidate *candidate)
{
	RfCandidate *copy = MemoryContextAlloc(frontier->context, sizeof(RfCandidate));

	*copy = *candidate;
	copy->is_put_back = true;
	frontier->nput_back++;
	rf_queue_push(&frontier->queue, rf_frontier_item(copy->key, RF_ITEM_CANDIDATE, 0, copy));
}
