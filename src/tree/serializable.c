/*
 * serializable.c
 *	  Makes predicate locks follow the changes of a tree.
 */
#include "postgres.h"

#include "storage/predicate_locks.h"
#include "tree/serializable.h"

/* A few times one backend's share of the lock table, which has no room to grow. */
#define MAX_HEIRS (4 * (int64) max_predicate_locks_per_xact)

/*
 * The server promotes the locks that a reader takes, but not those that it is given, and a long
 * transaction beside a bulk load would be given one for every page.  If the first of many pages
 * that we gave locks to has them still, there is such a reader: lock the table instead.
 */
static void
limit_heirs(RfIndex *index, BlockNumber heir)
{
	RfIndex *kept = rf_cached_index(index);

	if (kept->nheirs++ == 0)
		kept->first_heir = heir;
	if (kept->nheirs < MAX_HEIRS)
		return;
	kept->nheirs = 0;
	rf_move_locks_to_table(index->rel, kept->first_heir);
}

void
rf_inherit_locks(RfIndex *index, BlockNumber from, BlockNumber heir, RfSafeguard reason)
{
	Assert(rf_holds_some_lock(index->rel));

	/* Copying takes a lock that the whole server shares, so first see if there is any need. */
	if (index->building || rf_test_broken(reason) || !PageIsPredicateLocked(index->rel, from))
		return;
	if (rf_copy_page_locks(index->rel, from, heir))
		limit_heirs(index, heir);
}

static bool
downlink_covers(const RfNode *parent, BlockNumber child, const RfRect *box)
{
	int slot = rf_inner_find(parent, child);
	RfRect reach;

	if (slot < 0)
		return false;
	rf_node_key(parent, slot, &reach);
	return rf_rect_covers(&reach, box);
}

/*
 * Whoever searches within a leaf's old box has locked that leaf, or will find that its epoch has
 * risen and list the family again.  Far fewer readers hold a leaf than hold its parent.
 */
static void
inherit_for_box(const RfNode *parent, const BlockNumber *leaves, int nleaves, BlockNumber heir,
				const RfRect *box)
{
	if (downlink_covers(parent, heir, box))
		return;
	for (int i = 0; i < nleaves; i++)
	{
		if (leaves[i] != heir && downlink_covers(parent, leaves[i], box))
		{
			rf_inherit_locks(parent->index, leaves[i], heir, RF_BREAK_LOCKS_LEAF_SPLIT);
			return;
		}
	}
	rf_inherit_locks(parent->index, parent->block, heir, RF_BREAK_LOCKS_REGROUP);
}

void
rf_inherit_locks_in_family(const RfNode *parent, const RfNode *draft, const BlockNumber *leaves,
						   int nleaves)
{
	Assert(rf_holds_exclusive_lock(parent->buffer));

	/* Whoever needs a lock on a leaf has one on its parent. */
	if (parent->index->building || !PageIsPredicateLocked(parent->index->rel, parent->block))
		return;

	for (int i = 0; i < nleaves; i++)
	{
		int slot = rf_inner_find(draft, leaves[i]);
		RfRect box;

		if (slot < 0)
			continue;
		rf_node_key(draft, slot, &box);
		inherit_for_box(parent, leaves, nleaves, leaves[i], &box);
	}
}
