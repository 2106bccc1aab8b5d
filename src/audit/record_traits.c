/*
 * record_traits.c
 *	  Tells an index that was built by version 1.0 what its rows are like.
 *
 * Writers go on meanwhile, since each records the traits of its own rows.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "catalog/index.h"
#include "miscadmin.h"
#include "port/pg_bitutils.h"
#include "utils/inval.h"
#include "utils/memutils.h"

#include "audit/findings.h"
#include "storage/as_owner.h"
#include "storage/features.h"
#include "storage/traits.h"

typedef struct TraitScan
{
	Relation table;
	RfIndex index;
	MemoryContext row_memory;
} TraitScan;

static void
add_row(Relation rel, ItemPointer tid, Datum *values, bool *isnull, bool alive, void *state)
{
	TraitScan *scan = state;
	RfIndex *index = &scan->index;
	const RfColumn *column = &index->format.columns[0];
	MemoryContext caller = MemoryContextSwitchTo(scan->row_memory);
	RfRect key;

	if (!isnull[0])
		column->keyclass->extract(column, values[0], key.lo, key.hi, &index->seen.traits[0]);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(scan->row_memory);
}

/* Takes every row that anyone may still see, and waits for nobody. */
static void
scan_table(void *state)
{
	TraitScan *scan = state;
	IndexInfo *info = BuildIndexInfo(scan->index.rel);

	info->ii_ExclusionOps = NULL;
	table_index_build_range_scan(scan->table, scan->index.rel, info, false, true, false, 0,
								 InvalidBlockNumber, add_row, state, NULL);
}

void
rf_complete_traits(Relation table, Relation rel)
{
	TraitScan scan = {.table = table};
	RfIndex *index = &scan.index;
	const RfColumn *column = &index->format.columns[0];

	rf_index_open(index, rel);
	if (!index->format.has_traits || (index->features & RF_FEATURE_TRAITS) ||
		pg_popcount32(column->keyclass->declared_traits(column).types) <= 1)
		return;

	scan.row_memory =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily row", ALLOCSET_DEFAULT_SIZES);
	rf_run_as_owner(table, scan_table, &scan);
	MemoryContextDelete(scan.row_memory);
	rf_record_traits(index);
	rf_require_feature(index, RF_FEATURE_TRAITS);
	CacheInvalidateRelcache(rel);
}
