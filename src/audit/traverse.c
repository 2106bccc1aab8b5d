/*
 * traverse.c
 *	  Shows every page of an index to a visitor, by tree or in the order of the file.
 *
 * A node stays locked in share mode while its children are copied, one at a time.  Entries move
 * only within a family, and a downlink shrinks only under an exclusive lock on its node, so the
 * copies keep every rule that relates a node to its children.  The children are brought into the
 * cache beforehand: a writer waits for some hundred page copies at worst, and not for the disk.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "audit/traverse.h"

typedef struct Traversal
{
	RfIndex *index;
	RfTree *tree;
	RfBranchVisitor visit;
	void *state;
	MemoryContext visitor_memory;
	RfNode *children; /* shared by all levels, like the pages */
	PGAlignedBlock *child_pages;
} Traversal;

/* How the traversal came to a page. */
typedef struct Link
{
	RfPageId id;
	int level;
	BlockNumber source;
	const RfBranch *above; /* NULL for the root, whose epoch and level may be any */
	const RfDownlink *downlink;
} Link;

static void follow(Traversal *traversal, const Link *link);

static void
follow_to_root(Traversal *traversal)
{
	Link link = {.id.block = rf_tree_root(traversal->index, traversal->tree),
				 .source = RF_META_BLOCK};

	follow(traversal, &link);
}

static void
copy_buffer(Buffer buffer, PGAlignedBlock *copy)
{
	Assert(rf_holds_no_lock());
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	memcpy(copy->data, BufferGetPage(buffer), BLCKSZ);
	LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
}

void
rf_copy_page(RfIndex *index, BlockNumber block, PGAlignedBlock *copy)
{
	Buffer buffer = ReadBuffer(index->rel, block);

	copy_buffer(buffer, copy);
	ReleaseBuffer(buffer);
}

RfTree *
rf_tree_of_page(RfIndex *index, Page page)
{
	int id = RfPageGetHeader(page)->role - RF_ROLE_NODE;

	return id >= 0 && id < RF_NTREES ? &index->trees[id] : NULL;
}

static void
cache_children(const Traversal *traversal, Buffer buffer, PGAlignedBlock *scratch)
{
	uint16 slots[RF_MAX_ENTRIES];
	RfNode node;
	int count;

	copy_buffer(buffer, scratch);
	if (rf_tree_of_page(traversal->index, scratch->data) != traversal->tree)
		return;
	rf_node_view(&node, traversal->index, traversal->tree, scratch->data,
				 BufferGetBlockNumber(buffer));
	count = node.level > 0 ? rf_node_slots(&node, slots) : 0;
	for (int i = 0; i < count; i++)
	{
		RfPageId child = rf_inner_child(&node, slots[i]);

		CHECK_FOR_INTERRUPTS();
		if (!rf_is_vacant(traversal->tree, child))
			ReleaseBuffer(rf_pin_page(traversal->index, child.block, node.block));
	}
}

/* locked is the branch's node in its buffer. */
static void
copy_children(const Traversal *traversal, const RfNode *locked, RfBranch *branch)
{
	Assert(rf_holds_lock(locked->buffer));
	branch->count = rf_inner_downlinks(&branch->node, branch->downlinks, NULL);
	for (int i = 0; i < branch->count; i++)
	{
		Page copy = traversal->child_pages[i].data;
		RfNode child;

		if (!rf_branch_has_child(branch, i))
			continue;
		rf_node_lock_child(&child, locked, branch->downlinks[i].child, BUFFER_LOCK_SHARE);
		memcpy(copy, child.header, BLCKSZ);
		rf_node_release(&child);
		rf_node_view(&branch->children[i], traversal->index, traversal->tree, copy, child.block);
	}
}

/* An inner page keeps its epoch and level until it is reused, which our snapshot should prevent. */
static void
require_same_page(const Traversal *traversal, const Link *link, const RfPageHeader *header)
{
	if (header->epoch == link->id.epoch && header->level == link->level)
		return;
	if (GetActiveSnapshot()->takenDuringRecovery)
		ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
						errmsg("canceling statement due to conflict with recovery"),
						errdetail("A page of index \"%s\" was reused while it was being inspected.",
								  RelationGetRelationName(traversal->index->rel)),
						errhint("Try again, or turn on hot_standby_feedback.")));
	rf_corrupt(traversal->index, link->id.block,
			   "The page has level %d and epoch %u, but the link in block %u expects %d and %u.",
			   header->level, header->epoch, link->source, link->level, link->id.epoch);
}

static void
follow_forwarder(Traversal *traversal, const Link *link, const RfRetiredPage *retired)
{
	if (retired->nlinks > lengthof(retired->links))
		rf_corrupt(traversal->index, link->id.block, "The forwarder has %u links.",
				   retired->nlinks);

	for (uint32 i = 0; i < retired->nlinks; i++)
	{
		Link onward = *link;

		onward.id = retired->links[i];
		onward.source = link->id.block;
		if (onward.id.block == traversal->tree->root)
			follow_to_root(traversal);
		else
			follow(traversal, &onward);
	}
}

static void
visit_branch(Traversal *traversal, const RfBranch *branch)
{
	MemoryContext caller = MemoryContextSwitchTo(traversal->visitor_memory);

	Assert(rf_holds_no_lock());
	traversal->visit(branch, traversal->state);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(traversal->visitor_memory);

	for (int i = 0; branch->node.level > 1 && i < branch->count; i++)
	{
		const RfDownlink *downlink = &branch->downlinks[i];
		Link down = {downlink->child, branch->node.level - 1, branch->node.block, branch, downlink};

		if (rf_branch_has_child(branch, i))
			follow(traversal, &down);
	}
}

static void
follow(Traversal *traversal, const Link *link)
{
	PGAlignedBlock *copy = palloc(sizeof(PGAlignedBlock));
	RfBranch branch = {
		.downlinks = palloc(sizeof(RfDownlink) * traversal->tree->inner.slots),
		.children = traversal->children,
		.above = link->above,
		.entered_by = link->downlink,
	};
	Buffer buffer;

	CHECK_FOR_INTERRUPTS();
	check_stack_depth();
	buffer = rf_pin_page(traversal->index, link->id.block, link->source);
	cache_children(traversal, buffer, copy);

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	memcpy(copy->data, BufferGetPage(buffer), BLCKSZ);
	if (link->above != NULL)
		require_same_page(traversal, link, RfPageGetHeader(copy->data));

	if (link->above != NULL && RfPageGetHeader(copy->data)->role == RF_ROLE_RETIRED)
	{
		UnlockReleaseBuffer(buffer);
		follow_forwarder(traversal, link, RfPageGetRetired(copy->data));
	}
	else
	{
		RfNode locked;

		rf_node_view_buffer(&locked, traversal->index, traversal->tree, buffer);
		rf_node_view(&branch.node, traversal->index, traversal->tree, copy->data, link->id.block);
		if (branch.node.level > 0)
			copy_children(traversal, &locked, &branch);
		UnlockReleaseBuffer(buffer);
		visit_branch(traversal, &branch);
	}
	pfree(branch.downlinks);
	pfree(copy);
}

void
rf_traverse_tree(RfIndex *index, RfTree *tree, RfBranchVisitor visit, void *state)
{
	Traversal traversal = {
		.index = index,
		.tree = tree,
		.visit = visit,
		.state = state,
		.children = palloc(sizeof(RfNode) * tree->inner.slots),
		.child_pages = palloc(sizeof(PGAlignedBlock) * tree->inner.slots),
	};

	Assert(rf_holds_no_lock());
	Assert(ActiveSnapshotSet());
	traversal.visitor_memory =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily traversal", ALLOCSET_DEFAULT_SIZES);
	follow_to_root(&traversal);
	MemoryContextDelete(traversal.visitor_memory);
	pfree(traversal.child_pages);
	pfree(traversal.children);
}

void
rf_traverse_file(RfIndex *index, BlockNumber end, RfPageVisitor visit, void *state)
{
	BufferAccessStrategy ring = GetAccessStrategy(BAS_BULKREAD);
	PGAlignedBlock copy;

	for (BlockNumber block = RF_ROOT_BLOCK; block < end; block++)
	{
		Buffer buffer = ReadBufferExtended(index->rel, MAIN_FORKNUM, block, RBM_NORMAL, ring);

		copy_buffer(buffer, &copy);
		ReleaseBuffer(buffer);
		CHECK_FOR_INTERRUPTS();
		visit(copy.data, block, state);
	}
	FreeAccessStrategy(ring);
}
