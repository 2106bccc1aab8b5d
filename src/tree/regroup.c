/*
 * regroup.c
 *	  Shows a family to a policy, and carries out its plan.
 *
 * A regroup is one WAL record: the parent and up to three leaves, each of which gets a new epoch
 * and a tight downlink.  A larger plan takes several.  Between them every entry is in exactly one
 * leaf, so a crash or an error may end the plan anywhere.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "storage/alloc.h"
#include "storage/included.h"
#include "storage/scales.h"
#include "tree/regroup.h"
#include "tree/serializable.h"

#define LEAVES_PER_RECORD (RF_RECORD_PAGES - 1)

/* Where the incoming row is until the last regroup. */
#define NOWHERE RF_MAX_PLAN_LEAVES

/* The member that has overflowed or underflowed. */
#define HOME 0

/* A set of members, or of members and NOWHERE. */
typedef uint32 MemberSet;

/* A leaf that the policy has opened or asked for. */
typedef struct Member
{
	int leaf;		/* the policy's name for it */
	RfNode node;	/* without a buffer until a new leaf is made */
	bool has_slots; /* do its entries still have the slots that the pool records? */
} Member;

typedef struct Regroup
{
	RfFamily family; /* first, so that the callback finds the rest */
	const RfScales *scales;
	RfNode *parent;
	uint16 parent_slots[RF_MAX_ENTRIES]; /* until the first record */
	int nmembers;
	Member members[RF_MAX_PLAN_LEAVES];

	/* The pool.  family.rects and family.tiebreaks are read-only views of the last two. */
	RfRow *rows;
	uint16 *slots;
	uint8 *member_now;
	uint8 *member_planned;
	RfRect *rects;
	uint64 *tiebreaks;
} Regroup;

static int
member_for(Regroup *regroup, int leaf)
{
	Member *member;

	for (int i = 0; i < regroup->nmembers; i++)
		if (regroup->members[i].leaf == leaf)
			return i;

	if (regroup->nmembers == RF_MAX_PLAN_LEAVES)
		elog(ERROR, "rfamily policy plans with too many leaves");
	member = &regroup->members[regroup->nmembers];
	*member = (Member){.leaf = leaf, .node.buffer = InvalidBuffer};
	return regroup->nmembers++;
}

/* Describes the row that was just put at the end of the pool. */
static void
pool_row(Regroup *regroup, int leaf, int member)
{
	int i = regroup->family.nentries++;
	RfRow *row = &regroup->rows[i];

	/* The page that holds the original is about to change. */
	if (row->included != NULL)
		row->included = CopyIndexTuple(row->included);
	regroup->rects[i] = rf_tree_place(regroup->parent->tree, &row->key);
	if (regroup->scales != NULL)
		regroup->rects[i] = rf_rect_scaled(&row->key, regroup->scales);
	regroup->tiebreaks[i] = rf_tid_number(&row->tid);
	regroup->family.leaf_of[i] = leaf;
	regroup->member_now[i] = (uint8) member;
}

static int
pool_member(Regroup *regroup, int member)
{
	Member *opened = &regroup->members[member];
	int first = regroup->family.nentries;
	int count = rf_leaf_rows(&opened->node, regroup->rows + first, regroup->slots + first);

	for (int i = 0; i < count; i++)
		pool_row(regroup, opened->leaf, member);
	opened->has_slots = true;
	return count;
}

/* Siblings may be locked in any order: whoever else holds one of them waits for no other. */
static int
open_leaf(RfFamily *family, int leaf)
{
	Regroup *regroup = (Regroup *) family;
	RfPageId id = rf_inner_child(regroup->parent, regroup->parent_slots[leaf]);
	int member;

	Assert(rf_holds_exclusive_lock(regroup->parent->buffer));
	for (int i = 0; i < regroup->nmembers; i++)
		if (regroup->members[i].node.block == id.block)
			rf_corrupt(regroup->parent->index, regroup->parent->block,
					   "The node has two downlinks to block %u.", id.block);

	member = member_for(regroup, leaf);
	rf_node_lock_child(&regroup->members[member].node, regroup->parent, id, BUFFER_LOCK_EXCLUSIVE);
	return pool_member(regroup, member);
}

static void
describe_siblings(Regroup *regroup, BlockNumber home)
{
	const RfNode *parent = regroup->parent;
	int count = rf_node_slots(parent, regroup->parent_slots);
	RfRect *boxes = palloc(sizeof(RfRect) * count);
	uint8 *loads = palloc(count);
	RfRoute *routes = NULL;

	if (parent->tree->policy.routing == RF_ROUTE_BY_HILBERT)
		routes = palloc(sizeof(RfRoute) * count);
	for (int i = 0; i < count; i++)
	{
		int slot = regroup->parent_slots[i];

		rf_node_key(parent, slot, &boxes[i]);
		boxes[i] = rf_rect_scaled(&boxes[i], regroup->scales);
		loads[i] = rf_inner_load(parent, slot);
		if (routes != NULL)
			routes[i].largest = rf_inner_largest(parent, slot);
		if (rf_inner_child(parent, slot).block == home)
			regroup->family.home = i;
	}
	regroup->family.leaves = (RfChildren){count, true, boxes, routes, loads};
	regroup->family.spare_slots = parent->layout->capacity - count;
}

/* Pools are a few hundred kilobytes, which malloc would map and unmap for each regroup. */
static void
attach_pool(Regroup *regroup)
{
	enum
	{
		POOL_SIZE = RF_MAX_PLAN_LEAVES * RF_MAX_ENTRIES + 1
	};
	static struct
	{
		RfRow rows[POOL_SIZE];
		RfRect rects[POOL_SIZE];
		uint64 tiebreaks[POOL_SIZE];
		int leaf_of[POOL_SIZE];
		uint16 slots[POOL_SIZE];
		uint8 member_now[POOL_SIZE];
		uint8 member_planned[POOL_SIZE];
	} * pool;

	if (pool == NULL)
		pool = MemoryContextAlloc(TopMemoryContext, sizeof(*pool));
	regroup->rows = pool->rows;
	regroup->slots = pool->slots;
	regroup->member_now = pool->member_now;
	regroup->member_planned = pool->member_planned;
	regroup->family.rects = regroup->rects = pool->rects;
	regroup->family.tiebreaks = regroup->tiebreaks = pool->tiebreaks;
	regroup->family.leaf_of = pool->leaf_of;
}

static void
begin_regroup(Regroup *regroup, RfNode *parent, const RfNode *home)
{
	Assert(parent->level == 1 && home->level == 0);
	Assert(rf_holds_exclusive_lock(parent->buffer));
	Assert(rf_holds_exclusive_lock(home->buffer));
	regroup->family = (RfFamily){
		.policy = &parent->tree->policy,
		.capacity = home->layout->capacity,
		.incoming = -1,
		.may_be_in_order = !parent->index->format.is_planar,
		.open = open_leaf,
	};
	regroup->scales = rf_tree_scales(parent->index, parent->tree);
	regroup->parent = parent;
	regroup->nmembers = 0;
	attach_pool(regroup);
	describe_siblings(regroup, home->block);
	regroup->members[member_for(regroup, regroup->family.home)].node = *home;
	pool_member(regroup, HOME);
}

/* Reads the policy's plan, and says whether each leaf can hold its share. */
static bool
adopt_plan(Regroup *regroup)
{
	const RfFamily *family = &regroup->family;
	int counts[RF_MAX_PLAN_LEAVES + 1] = {0};
	size_t bytes[RF_MAX_PLAN_LEAVES + 1] = {0};
	int member = 0;
	bool fits = true;

	for (int i = 0; i < family->nentries; i++)
	{
		if (family->leaf_of[i] != regroup->members[member].leaf)
			member = member_for(regroup, family->leaf_of[i]);
		regroup->member_planned[i] = (uint8) member;
		counts[member]++;
		bytes[member] += rf_included_size(regroup->rows[i].included);
	}
	for (member = 0; member < regroup->nmembers; member++)
	{
		const Member *planned = &regroup->members[member];

		if (planned->node.buffer == InvalidBuffer &&
			(planned->leaf < family->leaves.count ||
			 planned->leaf >= family->leaves.count + family->spare_slots))
			elog(ERROR, "rfamily policy plans with a leaf that it neither opened nor may create");
		fits &= rf_leaf_fits(regroup->parent->tree, counts[member], bytes[member]);
	}
	return fits;
}

static void
discard_plan(Regroup *regroup)
{
	while (regroup->members[regroup->nmembers - 1].node.buffer == InvalidBuffer)
		regroup->nmembers--;
	for (int i = 0; i < regroup->family.nentries; i++)
	{
		int member = regroup->member_now[i];

		regroup->family.leaf_of[i] = regroup->members[member == NOWHERE ? HOME : member].leaf;
	}
}

/* Where an entry is once the moves among these members are done. */
static inline int
member_after(const Regroup *regroup, MemberSet among, int entry)
{
	int now = regroup->member_now[entry];
	int planned = regroup->member_planned[entry];

	return (among >> now) & (among >> planned) & 1 ? planned : now;
}

/* What one regroup does to one leaf. */
typedef struct Change
{
	int nkept;
	int ngained;
	int nlost;
	int gained[RF_MAX_ENTRIES];
	uint16 lost[RF_MAX_ENTRIES];
} Change;

static void
find_change(const Regroup *regroup, MemberSet among, int member, Change *change)
{
	change->nkept = change->ngained = change->nlost = 0;
	for (int i = 0; i < regroup->family.nentries; i++)
	{
		bool was_here = regroup->member_now[i] == member;
		bool is_here = member_after(regroup, among, i) == member;

		if (was_here && is_here)
			change->nkept++;
		else if (was_here)
			change->lost[change->nlost++] = regroup->slots[i];
		else if (is_here)
			change->gained[change->ngained++] = i;
	}
}

/*
 * Leaving the other entries where they are keeps the record small, but slowly spoils the
 * bundles.
 */
static bool
edit_in_place(const Regroup *regroup, const Change *change, RfNode *draft)
{
	if (2 * change->ngained > change->nkept || change->nkept == 0)
		return false;

	rf_node_remove(draft, change->lost, change->nlost);
	for (int i = 0; i < change->ngained; i++)
	{
		const RfRow *row = &regroup->rows[change->gained[i]];

		if (!rf_leaf_takes_in_place(draft, row))
			return false;
		rf_leaf_add(draft, row);
	}
	return true;
}

static void
refill(const Regroup *regroup, MemberSet among, int member, RfNode *draft)
{
	RfRow rows[RF_MAX_ENTRIES];
	int count = 0;

	for (int i = 0; i < regroup->family.nentries; i++)
		if (member_after(regroup, among, i) == member)
			rows[count++] = regroup->rows[i];
	rf_leaf_fill(draft, rows, count);
}

/* A leaf in the middle of a chain may send all its entries on before it gets others. */
static bool
ends_up_empty(const Regroup *regroup, int member)
{
	return memchr(regroup->member_planned, member, regroup->family.nentries) == NULL;
}

/* Drafts one leaf's part of a regroup.  Returns true if that frees the leaf. */
static bool
draft_member(Regroup *regroup, MemberSet among, int member, RfRecord *record, RfNode *parent)
{
	Member *leaf = &regroup->members[member];
	bool is_new = leaf->node.buffer == InvalidBuffer;
	RfDownlink downlink = {0};
	Change change;
	RfNode draft;

	find_change(regroup, among, member, &change);
	if (change.nkept + change.ngained == 0 && ends_up_empty(regroup, member))
	{
		uint16 slot = (uint16) rf_inner_slot_of(parent, leaf->node.block);

		rf_draft_free_leaf(record, &leaf->node);
		rf_node_remove(parent, &slot, 1);
		return true;
	}

	if (is_new)
		leaf->node.buffer = rf_draft_new_node(&draft, record, parent->index, parent->tree, 0);
	else
	{
		rf_node_draft(&draft, &leaf->node, record);
		draft.header->epoch++;
	}
	leaf->node.block = draft.block;

	/* An entry that has arrived never leaves, so the slots of those gained do not matter. */
	if (!leaf->has_slots || !edit_in_place(regroup, &change, &draft))
	{
		refill(regroup, among, member, &draft);
		leaf->has_slots = false;
	}

	rf_node_describe(&draft, &downlink);
	if (is_new)
		rf_inner_add(parent, &downlink);
	else
		rf_inner_replace(parent, rf_inner_slot_of(parent, draft.block), &downlink);
	return false;
}

/* Tells later plans what this one has learnt about the leaves that it opened but leaves alone. */
static void
refresh_loads(const Regroup *regroup, MemberSet members, RfNode *parent)
{
	while (members != 0)
	{
		const RfNode *leaf = &regroup->members[rf_next_bit(&members)].node;

		rf_inner_set_load(parent, rf_inner_slot_of(parent, leaf->block), rf_leaf_load(leaf));
	}
}

/* Makes all planned moves among these members in one record. */
static void
regroup_among(Regroup *regroup, MemberSet among, MemberSet bystanders)
{
	MemberSet leaves = among & ~(1U << NOWHERE);
	MemberSet freed = 0;
	BlockNumber blocks[LEAVES_PER_RECORD];
	int nblocks = 0;
	RfRecord record;
	RfNode parent;

	rf_record_begin(&record, regroup->parent->index);
	rf_node_draft(&parent, regroup->parent, &record);
	for (MemberSet left = leaves; left != 0;)
	{
		int member = rf_next_bit(&left);

		if (draft_member(regroup, among, member, &record, &parent))
			freed |= 1U << member;
		blocks[nblocks++] = regroup->members[member].node.block;
	}
	rf_inherit_locks_in_family(regroup->parent, &parent, blocks, nblocks);
	refresh_loads(regroup, bystanders, &parent);
	rf_record_commit(&record);

	for (int i = 0; i < regroup->family.nentries; i++)
		regroup->member_now[i] = (uint8) member_after(regroup, among, i);
	while (leaves != 0)
	{
		int member = rf_next_bit(&leaves);
		RfNode *node = &regroup->members[member].node;

		if (freed & 1U << member)
			rf_offer_page(parent.index, node->block);
		else
			rf_node_view_buffer(node, parent.index, parent.tree, node->buffer);
	}
}

/* Fills targets with where each member has yet to send entries.  Returns all that are involved. */
static MemberSet
pending_moves(const Regroup *regroup, MemberSet *targets)
{
	MemberSet involved = 0;

	memset(targets, 0, sizeof(MemberSet) * (NOWHERE + 1));
	for (int i = 0; i < regroup->family.nentries; i++)
	{
		int now = regroup->member_now[i];
		int planned = regroup->member_planned[i];

		if (now != planned)
		{
			targets[now] |= 1U << planned;
			involved |= 1U << now | 1U << planned;
		}
	}
	return involved;
}

/* One leaf and up to two that it sends to.  Those have sent all of theirs, and so have room. */
static MemberSet
next_step(const Regroup *regroup, const MemberSet *targets)
{
	MemberSet ready = 0;

	for (int member = 0; member < regroup->nmembers; member++)
		if (targets[member] == 0)
			ready |= 1U << member;

	for (int member = 0; member < regroup->nmembers; member++)
	{
		MemberSet candidates = targets[member] & ready;
		MemberSet step = 1U << member;

		for (int n = 1; n < LEAVES_PER_RECORD && candidates != 0; n++)
			step |= 1U << rf_next_bit(&candidates);
		if (step != 1U << member)
			return step;
	}
	elog(ERROR, "rfamily policy plans moves that form a cycle");
	return 0;
}

static void
carry_out_plan(Regroup *regroup)
{
	MemberSet targets[NOWHERE + 1];
	MemberSet involved = pending_moves(regroup, targets);
	MemberSet bystanders = 0;

	/*
	 * Home's Hilbert value reaches the incoming row's, and must fall below it if the row goes to
	 * the next leaf, even if nothing else does.  A plan along the curve never needs a second
	 * record.
	 */
	if (regroup->family.policy->routing == RF_ROUTE_BY_HILBERT && (involved & 1U << NOWHERE))
		involved |= 1U << HOME;

	for (int member = 0; member < regroup->nmembers; member++)
		if (regroup->members[member].node.buffer != InvalidBuffer)
			bystanders |= (1U << member) & ~involved;

	while (involved != 0)
	{
		bool is_last = pg_popcount32(involved & ~(1U << NOWHERE)) <= LEAVES_PER_RECORD;

		regroup_among(regroup, is_last ? involved : next_step(regroup, targets), bystanders);
		bystanders = 0;
		involved = is_last ? 0 : pending_moves(regroup, targets);
	}
}

static void
release_siblings(Regroup *regroup)
{
	for (int member = 1; member < regroup->nmembers; member++)
		if (regroup->members[member].node.buffer != InvalidBuffer)
			rf_node_release(&regroup->members[member].node);
}

bool
rf_regroup_overflow(RfNode *parent, RfNode *leaf, const RfRow *row)
{
	Regroup regroup;
	RfFamily *family = &regroup.family;
	bool placed = true;

	begin_regroup(&regroup, parent, leaf);

	/* INCLUDE columns can fill a leaf early. */
	family->capacity = family->nentries;
	family->incoming = family->nentries;
	regroup.rows[family->incoming] = *row;
	pool_row(&regroup, family->home, NOWHERE);

	/* Policies count entries, not bytes.  But a part of a leaf's own rows always fits a leaf. */
	family->policy->overflow(family);
	if (!adopt_plan(&regroup))
	{
		discard_plan(&regroup);
		rf_overflow_split(family);
		placed = adopt_plan(&regroup);
		if (!placed)
			regroup.member_planned[family->incoming] = NOWHERE;
	}
	carry_out_plan(&regroup);
	if (placed)
		rf_check_for_readers(parent->index,
							 regroup.members[regroup.member_now[family->incoming]].node.block);
	release_siblings(&regroup);
	return placed;
}

void
rf_regroup_underflow(RfNode *parent, RfNode *leaf)
{
	Regroup regroup;
	RfFamily *family = &regroup.family;

	begin_regroup(&regroup, parent, leaf);
	if (parent->index->has_included)
		family->capacity =
			Min(family->capacity, family->nentries * RF_LOAD_FULL / (rf_leaf_load(leaf) + 1));

	family->policy->underflow(family);
	if (adopt_plan(&regroup))
		carry_out_plan(&regroup);
	release_siblings(&regroup);
}
