/*
 * traits.c
 *	  Reads and extends the traits in the metapage.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"

#include "storage/predicate_locks.h"
#include "storage/traits.h"
#include "storage/wal.h"

static void
reread(RfIndex *index)
{
	index->recorded = rf_cached_index(index)->recorded = rf_read_meta(index).seen;
}

void
rf_describe_columns(RfIndex *index)
{
	bool has_read = false;

	for (int i = 0; index->format.has_traits && i < index->format.ncolumns; i++)
	{
		RfColumn *column = &index->format.columns[i];

		if (column->keyclass->declared_traits == NULL)
			continue;

		/* Nothing can be added to a type that promises one SRID and one kind of geometry. */
		column->traits = column->keyclass->declared_traits(column);
		if (pg_popcount32(column->traits.types) <= 1 || !(index->features & RF_FEATURE_TRAITS))
			continue;
		if (!has_read)
			reread(index);
		has_read = true;
		column->traits = index->recorded.traits[i];
	}
}

bool
rf_column_has_empty_values(RfIndex *index, const RfColumn *column)
{
	uint32 bit = 1U << column->number;

	if (!(index->recorded.empty_columns & bit))
		reread(index);
	return (index->recorded.empty_columns & bit) != 0;
}

/*
 * A SERIALIZABLE scan that has read the old traits may pass over a row of the new kind, or over its
 * leaf.  Traits seldom grow, so such readers can be given a lock on the whole table.
 */
static void
widen_predicate_locks(const RfIndex *index)
{
	if (!index->building)
		rf_move_locks_to_table(index->rel, RF_ROOT_BLOCK);
}

/*
 * An index without RF_FEATURE_TRAITS has them recorded too, so that a table scan can complete them.
 */
void
rf_record_traits_slowly(RfIndex *index)
{
	Buffer buffer = ReadBuffer(index->rel, RF_META_BLOCK);
	RfSeen seen;

	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	seen = RfPageGetMeta(BufferGetPage(buffer))->seen;
	if (rf_seen_add(&seen, &index->seen, index->format.ncolumns))
	{
		RfRecord record;
		Page draft;

		widen_predicate_locks(index);
		rf_record_begin(&record, index);
		draft = rf_record_draft(&record, buffer);
		RfPageGetMeta(draft)->seen = seen;
		if (index->format.is_planar)
			((PageHeader) draft)->pd_lower = RF_PLANAR_META_END;
		rf_record_commit(&record);
	}
	UnlockReleaseBuffer(buffer);
	index->recorded = rf_cached_index(index)->recorded = seen;
}
