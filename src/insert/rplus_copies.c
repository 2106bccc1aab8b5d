/*
 * rplus_copies.c
 *	  Inserts a row that meets several cells of an R+-tree.
 *
 * The leaves are prepared one at a time, and then locked together.  A leaf whose epoch is still the
 * same has the same cell, and a downlink that has not shrunk; so it, and every box above it, is
 * still ready for the row.
 */
#include "postgres.h"

#include "insert/room.h"
#include "insert/rplus_copies.h"
#include "policy/rplus_cell.h"
#include "testing.h"

#define MAX_COPIES RF_RECORD_PAGES

/* An attempt fails when a cell is split or a lock is taken.  The shelf is right for any row. */
#define MAX_ATTEMPTS 64

typedef struct Targets
{
	int count;
	RfRect cells[MAX_COPIES];
	RfPageId leaves[MAX_COPIES];
} Targets;

/* Adds the cells below a locked node that the row meets.  Returns false if they are too many. */
static bool
collect_cells(const RfNode *inner, const RfRect *place, Targets *targets)
{
	uint16 slots[RF_MAX_ENTRIES];
	int count = rf_node_slots(inner, slots);
	bool few = true;

	for (int i = 0; few && i < count; i++)
	{
		RfRect cell = rf_inner_cell(inner, slots[i]);
		RfPageId id = rf_inner_child(inner, slots[i]);

		if (!rf_cell_meets(&cell, place))
			continue;
		if (inner->level > 1 && !rf_is_vacant(inner->tree, id))
		{
			RfNode child;

			rf_node_lock_child(&child, inner, id, BUFFER_LOCK_SHARE);
			few = collect_cells(&child, place, targets);
			rf_node_release(&child);
		}
		else if (targets->count < MAX_COPIES)
			targets->cells[targets->count++] = cell;
		else
			few = false;
	}
	return few;
}

static bool
find_cells(const RfDescent *descent, Targets *targets)
{
	bool few = true;
	RfNode root;

	targets->count = 0;
	rf_node_lock_root(&root, descent->index, descent->tree, BUFFER_LOCK_SHARE);
	if (root.level == 0)
		targets->cells[targets->count++] = rf_rect_everything();
	else
		few = collect_cells(&root, &descent->place, targets);
	rf_node_release(&root);
	return few && targets->count > 0;
}

typedef enum Readiness
{
	READY,
	CELLS_CHANGED,
	REFUSED,
} Readiness;

/* Gives each cell a leaf with room, under downlinks that cover the row. */
static Readiness
prepare_leaves(RfDescent *descent, Targets *targets)
{
	for (int i = 0; i < targets->count; i++)
	{
		const RfRect *cell = &targets->cells[i];
		RfNode leaf;

		descent->aim = rf_lowest_shared_corner(&descent->place, cell);
		if (rf_find_room(descent, &leaf) != RF_ROOM_FOUND)
			return REFUSED;
		targets->leaves[i] = rf_node_id(&leaf);
		rf_node_release(&leaf);

		if (!rf_rect_equal(&descent->cell, cell))
			return CELLS_CHANGED;
		for (int j = 0; j < i; j++)
			if (targets->leaves[j].block == targets->leaves[i].block)
				return CELLS_CHANGED;
	}
	return READY;
}

static bool
write_copies(const RfDescent *descent, const Targets *targets)
{
	RfNode leaves[MAX_COPIES];
	int nlocked = 0;

	while (nlocked < targets->count &&
		   rf_lock_known_leaf(descent, targets->leaves[nlocked], nlocked == 0, &leaves[nlocked]))
		nlocked++;

	if (nlocked == targets->count)
	{
		RfRecord record;

		rf_record_begin(&record, descent->index);
		for (int i = 0; i < nlocked; i++)
			rf_draft_row(&record, &leaves[i], descent->row);
		rf_record_commit(&record);
	}
	for (int i = 0; i < nlocked; i++)
		rf_node_release(&leaves[i]);
	return nlocked == targets->count;
}

bool
rf_rplus_insert_copies(RfDescent *descent)
{
	Targets targets;

	for (int attempt = 0; attempt < MAX_ATTEMPTS && find_cells(descent, &targets); attempt++)
	{
		Readiness readiness = prepare_leaves(descent, &targets);

		if (readiness == REFUSED)
			return false;
		if (readiness == READY)
		{
			rf_test_pause("insert_prepared_copies");
			if (write_copies(descent, &targets))
				return true;
		}
	}
	return false;
}
