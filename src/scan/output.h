/*
 * output.h
 *	  Makes a match the scan's current row, as the executor expects it.
 *
 * Nothing stops VACUUM from removing an entry that a scan has copied, nor the table from giving its
 * TID to another row.  Fetching the row under an MVCC snapshot makes that harmless.  Index-only
 * scans and scans under other snapshots need the guards in here.
 */
#ifndef RF_OUTPUT_H
#define RF_OUTPUT_H

#include "access/genam.h"
#include "access/relscan.h"
#include "nodes/execnodes.h"

#include "scan/killed.h"
#include "scan/match.h"
#include "scan/visibility.h"
#include "testing.h"
#include "tree/search.h"

/* An index tuple of a key alone, which takes no call of index_form_tuple. */
typedef struct RfKeyTuple
{
	IndexTupleData header;
	RfValueSpace value;
} RfKeyTuple;

typedef struct RfOutput
{
	IndexScanDesc scan;
	RfIndex *index;
	RfSearch *search;
	MemoryContext context;
	MemoryContext operator_context; /* reset after each call of one */
	bool is_mvcc;

	bool skips_dead;	  /* is a marked entry's row sure to be invisible to this scan? */
	RfKilledItem current; /* the row last returned; one that was ready has no leaf */
	RfKilledItems killed;

	RfMapReader *map; /* NULL unless the scan is index-only or counts */

	/* For index-only scans. */
	uint16 key_tuple_info; /* t_info of an RfKeyTuple, or 0 if this index needs whole tuples */
	RfKeyTuple key_tuple;
	HeapTuple whole_tuple; /* the last one formed */

	/* Rows that are to be returned next, and need nothing more done. */
	RfKeyTuple *ready;
	RfKeyTuple *ready_end;

	/* For looking at the table; made when first needed. */
	TupleTableSlot *slot;
	EState *estate;
	ExprState *predicate;
	List *expressions; /* the states of the index's */
} RfOutput;

/* Allocates in the current memory context, now and later. */
extern void rf_output_init(RfOutput *output, IndexScanDesc scan, RfIndex *index, RfSearch *search);

/* Call this before each scan: the executor sets the snapshot after it has begun the first. */
extern void rf_output_start(RfOutput *output);

/* Notes that the current row is dead to all, so that its entry is marked later.  Hold no lock. */
extern void rf_output_kill(RfOutput *output);

static inline void
rf_output_mark_killed(RfOutput *output)
{
	if (unlikely(output->killed.count > 0))
		rf_killed_mark(&output->killed);
}

/* Between rows a scan keeps one page of the map, which the executor is likely to pin as well. */
static inline void
rf_output_suspend(RfOutput *output)
{
	if (output->map != NULL && rf_map_has_several_pins(output->map))
		rf_map_unpin_older(output->map);
}

/* After the last row.  The output can be started again. */
extern void rf_output_finish(RfOutput *output);
extern void rf_output_end(RfOutput *output);

/* What this scan asks of a leaf. */
static inline RfLeafSearch
rf_output_leaf_search(const RfOutput *output, const RfNode *leaf, const RfRect *cell)
{
	return (RfLeafSearch){
		.search = output->search,
		.leaf = leaf,
		.key_kind = leaf->layout->key_kind,
		.skips_dead = output->skips_dead,
		.cell = cell,
		.map = output->map,
	};
}

/* Can a key of this tree be the whole of an RfKeyTuple? */
static inline bool
rf_has_key_tuple(const RfOutput *output, RfTreeId tree)
{
	return output->key_tuple_info != 0 && (output->search->plain_trees & RF_TREE_BIT(tree));
}

/* The rare part of rf_match_passes. */
extern bool rf_ask_operators(const RfOutput *output, RfMatch *match, RfTreeId tree);

/* Has the operators decide, where the key allows that.  Hold no lock. */
static inline bool
rf_match_passes(const RfOutput *output, RfMatch *match, RfTreeId tree)
{
	if (likely(!match->doubtful) || !(output->search->decidable_trees & RF_TREE_BIT(tree)))
		return true;
	return rf_ask_operators(output, match, tree);
}

/*
 * A column's value, from the key or else from the table.  It may lie in space, in the current
 * memory context, or in the row's page until another row is fetched.  Returns false if the row is
 * not there.
 */
extern bool rf_match_value(RfOutput *output, const RfColumn *column, const RfMatch *match,
						   const RfLeafVersion *leaf, RfValueSpace *space, NullableDatum *value);

/* Does a match need neither the operators nor a guard nor a whole tuple? */
static inline bool
rf_match_is_plain(const RfOutput *output, const RfMatch *match, RfTreeId tree)
{
	return output->is_mvcc && !match->doubtful &&
		   (!output->scan->xs_want_itup || (match->all_visible && rf_has_key_tuple(output, tree)));
}

static inline void
rf_form_key_tuple(const RfOutput *output, const RfRow *row, RfKeyTuple *tuple)
{
	const RfColumn *column = &output->index->format.columns[0];

	Assert(!output->scan->xs_want_itup || output->key_tuple_info != 0);
	tuple->header.t_tid = row->tid;
	if (output->scan->xs_want_itup)
	{
		tuple->header.t_info = output->key_tuple_info;
		column->keyclass->restore(column, row->key.lo, row->key.hi, &tuple->value);
	}
}

/* Makes a plain match, whose TID has been checked, the scan's current row. */
static inline void
rf_output_tuple(IndexScanDesc scan, RfKeyTuple *tuple)
{
	rf_test_pause("scan_before_row");
	scan->xs_heaptid = tuple->header.t_tid;
	scan->xs_itup = scan->xs_want_itup ? &tuple->header : NULL;
	scan->xs_hitup = NULL;
	scan->xs_recheck = false;
}

/* Makes the next of the ready rows the current one.  Returns false if there is none. */
static inline bool
rf_output_ready(RfOutput *output)
{
	if (output->ready == output->ready_end)
		return false;
	rf_output_tuple(output->scan, output->ready++);
	return true;
}

/* The part of rf_output_match for a match that is not plain. */
extern bool rf_output_guarded(RfOutput *output, const RfMatch *match, const RfLeafVersion *leaf);

/*
 * Makes a match that passes, from this leaf, the scan's current row.  Returns false if a
 * guard holds it back.  Hold no lock.
 */
static inline bool
rf_output_match(RfOutput *output, RfMatch *match, const RfLeafVersion *leaf)
{
	rf_check_tid(output->index, &match->row.tid, leaf->id.block);
	output->current.leaf = *leaf;
	output->current.tid = match->row.tid;
	if (!rf_match_is_plain(output, match, leaf->tree))
		return rf_output_guarded(output, match, leaf);
	rf_form_key_tuple(output, &match->row, &output->key_tuple);
	rf_output_tuple(output->scan, &output->key_tuple);
	return true;
}

#endif /* RF_OUTPUT_H */
