/*
 * included.c
 *	  Forms and verifies a row's INCLUDE columns.
 */
#include "postgres.h"

#include "port/pg_crc32c.h"

#include "storage/included.h"
#include "testing.h"

static pg_crc32c
checksum(IndexTuple included)
{
	size_t start = offsetof(IndexTupleData, t_info);
	pg_crc32c crc;

	INIT_CRC32C(crc);
	COMP_CRC32C(crc, (char *) included + start, IndexTupleSize(included) - start);
	FIN_CRC32C(crc);
	return crc;
}

IndexTuple
rf_included_form(const RfIndex *index, const Datum *values, const bool *isnull)
{
	TupleDesc columns = RelationGetDescr(index->rel);
	bool omitted[INDEX_MAX_KEYS];
	IndexTuple included;
	pg_crc32c crc;

	memcpy(omitted, isnull, columns->natts * sizeof(bool));
	memset(omitted, true, index->format.ncolumns * sizeof(bool));
	included = index_form_tuple(columns, unconstify(Datum *, values), omitted);

	crc = checksum(included);
	memcpy(&included->t_tid, &crc, sizeof(crc));
	return included;
}

/*
 * The limit is that of the tree with the widest keys, wherever the row goes now.  An R+-tree may
 * yet put it on the shelf, and the next build may give the main tree other keys.
 */
void
rf_included_require_room(const RfIndex *index, IndexTuple included)
{
	size_t limit = rf_layout_room(&index->trees[RF_TREE_MAIN].leaf, 1);

	for (int id = 0; id < RF_NTREES && !rf_test_broken(RF_BREAK_ROW_LIMIT); id++)
		limit = Min(limit, (size_t) rf_layout_room(&index->trees[id].leaf, 1));
	if (rf_included_size(included) > limit)
		ereport(ERROR,
				(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				 errmsg("index row size %zu exceeds maximum %zu for index \"%s\"",
						rf_included_size(included), limit, RelationGetRelationName(index->rel)),
				 errhint("Leave large values out of the index's INCLUDE columns.")));
}

void
rf_included_verify(const RfIndex *index, IndexTuple included, BlockNumber source)
{
	pg_crc32c stored;

	memcpy(&stored, &included->t_tid, sizeof(stored));
	if (!EQ_CRC32C(stored, checksum(included)))
		rf_corrupt(index, source, "An entry's INCLUDE columns do not match their checksum.");
}
