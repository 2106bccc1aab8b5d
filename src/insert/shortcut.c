/*
 * shortcut.c
 *	  Keeps copies of inner nodes for as long as they pay.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "insert/shortcut.h"
#include "tree/reader.h"

#define MAX_COPIES 1024

/*
 * Copies do not pay where nearly every row enlarges a downlink, or the tree is too large for them.
 * So each try is paid for from a credit.  Rows earn a little even without one, to try again.
 */
#define EARNED_BY_ROW 1
#define EARNED_BY_SHORTCUT 16
#define PRICE_OF_COPY 48
#define PRICE_OF_FAILURE 32
#define MAX_CREDIT (64 * PRICE_OF_COPY)

typedef struct Copy
{
	RfPageId id;
	bool is_current; /* as far as we know */
	RfNode node;
	PGAlignedBlock page;
} Copy;

struct RfShortcuts
{
	MemoryContext context;
	RfReader reader;
	int credit;

	/* Among leaves full of one key, to choose takes longer than all the rest of an insert. */
	RfRect last_key;
	RfPageId last_leaf; /* or InvalidBlockNumber */

	Copy *root;
	int ncopies;
	Copy *copies[FLEXIBLE_ARRAY_MEMBER]; /* by a hash of the block; NULL until needed */
};

RfShortcuts *
rf_shortcuts_create(RfIndex *index, MemoryContext context)
{
	int ncopies = Min(work_mem / (int) (sizeof(Copy) / 1024 + 1) + 1, MAX_COPIES);
	RfShortcuts *shortcuts =
		MemoryContextAllocZero(context, offsetof(RfShortcuts, copies) + sizeof(Copy *) * ncopies);

	shortcuts->context = context;
	shortcuts->ncopies = ncopies;
	shortcuts->last_leaf.block = InvalidBlockNumber;
	rf_reader_init(&shortcuts->reader, index, NULL);
	return shortcuts;
}

/* Returns false if the link no longer leads to an inner node. */
static pg_noinline bool
take_copy(RfShortcuts *shortcuts, const RfLink *link, Copy *copy)
{
	RfForwarding forwarding;
	RfNode node;

	shortcuts->credit -= PRICE_OF_COPY;
	copy->id = link->id;
	copy->is_current = false;
	if (rf_reader_follow(&shortcuts->reader, link, BUFFER_LOCK_SHARE, &node, &forwarding) ==
		RF_FOUND_NODE)
	{
		memcpy(copy->page.data, node.header, BLCKSZ);
		rf_reader_unlock(&node);
		rf_node_view(&copy->node, node.index, node.tree, copy->page.data, node.block);
		copy->is_current = node.level > 0;
	}
	rf_reader_unpin(&shortcuts->reader);
	return copy->is_current;
}

static inline Copy *
copy_of(RfShortcuts *shortcuts, const RfLink *link)
{
	uint64 hash = (uint32) (link->id.block * 0x9E3779B1U);
	Copy **place = link->level == RF_ROOT_LEVEL
					   ? &shortcuts->root
					   : &shortcuts->copies[hash * shortcuts->ncopies >> 32];
	Copy *copy = *place;

	if (unlikely(copy == NULL))
		copy = *place = MemoryContextAllocZero(shortcuts->context, sizeof(Copy));
	if (likely(copy->is_current && copy->id.block == link->id.block &&
			   copy->id.epoch == link->id.epoch))
		return copy;
	return take_copy(shortcuts, link, copy) ? copy : NULL;
}

/*
 * Returns the last copy on the row's way, if any.  Sets *leaf only if a downlink there covers it.
 */
static inline Copy *
route(RfShortcuts *shortcuts, const RfDescent *descent, RfPageId *leaf)
{
	RfLink link = rf_root_link(RF_TREE_MAIN);
	Copy *last = NULL;

	while (link.level != 0)
	{
		Copy *copy = copy_of(shortcuts, &link);
		int slot;

		if (copy == NULL)
			return last;
		last = copy;
		if ((slot = rf_choose_covering(descent, &copy->node)) < 0)
			return last;
		link = rf_child_link(&copy->node, rf_inner_child(&copy->node, slot));
	}
	*leaf = link.id;
	return last;
}

bool
rf_take_shortcut(RfShortcuts *shortcuts, const RfDescent *descent, RfNode *leaf)
{
	RfPageId id = {InvalidBlockNumber, 0};
	Copy *last = NULL;

	shortcuts->credit = Min(shortcuts->credit + EARNED_BY_ROW, MAX_CREDIT);
	if (rf_rect_equal(&descent->place, &shortcuts->last_key))
		id = shortcuts->last_leaf;
	if (id.block == InvalidBlockNumber)
	{
		/* A run of successes goes on, to pay for the copy that it began with. */
		if (shortcuts->credit <
			(shortcuts->last_leaf.block != InvalidBlockNumber ? -MAX_CREDIT : 0))
			return false;
		last = route(shortcuts, descent, &id);
	}

	shortcuts->last_key = descent->place;
	shortcuts->last_leaf = id;
	if (id.block != InvalidBlockNumber && rf_lock_known_leaf(descent, id, true, leaf))
	{
		shortcuts->credit += EARNED_BY_SHORTCUT;
		return true;
	}

	/* Either the node has changed, or this row is about to change it. */
	if (last != NULL)
		last->is_current = false;
	shortcuts->last_leaf.block = InvalidBlockNumber;
	shortcuts->credit -= PRICE_OF_FAILURE;
	return false;
}
