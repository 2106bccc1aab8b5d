/*
 * traits.h
 *	  The traits of an index's values, as its metapage records them.  Hold no page lock.
 *
 * They only ever grow, and do so before the entry that needs it is written.  So a reading that
 * follows a snapshot holds for every row that the snapshot can see.
 */
#ifndef RF_TRAITS_H
#define RF_TRAITS_H

#include "storage/index.h"

/* Fills in the traits of the index's columns.  These two may read the metapage. */
extern void rf_describe_columns(RfIndex *index);

/* For one of several columns. */
extern bool rf_column_has_empty_values(RfIndex *index, const RfColumn *column);

extern void rf_record_traits_slowly(RfIndex *index);

/* Makes the metapage cover index->seen. */
static inline void
rf_record_traits(RfIndex *index)
{
	bool is_covered = (index->seen.empty_columns & ~index->recorded.empty_columns) == 0;

	for (int i = 0; index->format.has_traits && i < index->format.ncolumns; i++)
	{
		RfTraits recorded = index->recorded.traits[i];

		is_covered &= !rf_traits_add(&recorded, index->seen.traits[i]);
	}
	if (unlikely(!is_covered))
		rf_record_traits_slowly(index);
}

#endif /* RF_TRAITS_H */
