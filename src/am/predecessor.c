/*
 * predecessor.c
 *	  Finds what the index that a build replaces had chosen.
 *
 * The server tells a build nothing of the old index, and has three ways to replace one.
 *
 * - It gives the index a new file.  The old one stays until commit, and the old version of the
 *	 index's row in pg_class names it.
 * - REINDEX CONCURRENTLY builds a twin beside it.
 * - It empties the file in place, if the table is temporary or this transaction has made its file.
 *	 Then this backend has built the index, and remembers the choice.
 *
 * No answer depends on the choice, so to find none, or an outdated one, does no harm.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/hsearch.h"
#include "utils/syscache.h"

#include "am/predecessor.h"
#include "compat.h"
#include "storage/page.h"

/* Dropped indexes are forgotten whenever the number of entries has doubled, from this one on. */
#define FEW_INDEXES 64

typedef struct Remembered
{
	Oid index;
	RfKeyChoice choice;
} Remembered;

/* A version of a row in pg_class that this transaction has updated or deleted. */
typedef struct OldVersion
{
	CommandId ended_by;
	FormData_pg_class class;
} OldVersion;

static HTAB *remembered;

static void
forget_dropped_indexes(void)
{
	static int64 next_time = FEW_INDEXES;
	HASH_SEQ_STATUS scan;
	Remembered *entry;

	if (hash_get_num_entries(remembered) < next_time)
		return;
	hash_seq_init(&scan, remembered);
	while ((entry = hash_seq_search(&scan)) != NULL)
		if (!SearchSysCacheExists1(INDEXRELID, ObjectIdGetDatum(entry->index)))
			hash_search(remembered, &entry->index, HASH_REMOVE, NULL);
	next_time = Max(2 * hash_get_num_entries(remembered), FEW_INDEXES);
}

void
rf_remember_choice(Relation rel, const RfKeyChoice *choice)
{
	HASHCTL sizes = {.keysize = sizeof(Oid), .entrysize = sizeof(Remembered)};
	Remembered *entry;

	if (remembered == NULL)
		remembered = hash_create("rfamily builds", FEW_INDEXES, &sizes, HASH_ELEM | HASH_BLOBS);
	forget_dropped_indexes();
	entry = hash_search(remembered, &RelationGetRelid(rel), HASH_ENTER, NULL);
	entry->choice = *choice;
}

static bool
recall_choice(Relation rel, RfKeyChoice *choice)
{
	const Remembered *entry =
		remembered == NULL ? NULL
						   : hash_search(remembered, &RelationGetRelid(rel), HASH_FIND, NULL);

	if (entry != NULL)
		*choice = entry->choice;
	return entry != NULL;
}

/* A rebuild is the cure for damage, so a file that is missing or damaged raises no error. */
static bool
read_choice(Relation rel, const FormData_pg_class *class, RfKeyChoice *choice)
{
	RfFileLocator file = {OidIsValid(class->reltablespace) ? class->reltablespace
														   : MyDatabaseTableSpace,
						  MyDatabaseId, class->relfilenode};
	const RfMetaPage *meta;
	Buffer buffer;
	bool is_found;

	Assert(!RelationUsesLocalBuffers(rel));
	if (class->relam != rel->rd_rel->relam || class->relkind != RELKIND_INDEX ||
		!smgrexists(smgropen(file, rel->rd_backend), MAIN_FORKNUM) ||
		smgrnblocks(smgropen(file, rel->rd_backend), MAIN_FORKNUM) == 0)
		return false;

	buffer = ReadBufferWithoutRelcache(file, MAIN_FORKNUM, RF_META_BLOCK, RBM_ZERO_ON_ERROR, NULL,
									   class->relpersistence == RELPERSISTENCE_PERMANENT);
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	meta = RfPageGetMeta(BufferGetPage(buffer));
	is_found = meta->magic == RF_MAGIC && meta->version <= RF_FORMAT_VERSION &&
			   (meta->features & RF_FEATURE_AXES) &&
			   meta->key_columns == IndexRelationGetNumberOfKeyAttributes(rel);
	*choice = meta->key;
	UnlockReleaseBuffer(buffer);
	return is_found;
}

static bool
was_ended_by_us(HeapTupleHeader header)
{
	return !(header->t_infomask & HEAP_XMAX_INVALID) &&
		   !HEAP_XMAX_IS_LOCKED_ONLY(header->t_infomask) &&
		   TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetUpdateXid(header));
}

/* They are found by name, since ALTER TABLE may have dropped the index and created it again. */
static List *
old_versions(Relation rel)
{
	Relation catalog = table_open(RelationRelationId, AccessShareLock);
	List *versions = NIL;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&keys[0], Anum_pg_class_relname, BTEqualStrategyNumber, F_NAMEEQ,
				NameGetDatum(&rel->rd_rel->relname));
	ScanKeyInit(&keys[1], Anum_pg_class_relnamespace, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(RelationGetNamespace(rel)));
	scan = systable_beginscan(catalog, ClassNameNspIndexId, true, SnapshotAny, 2, keys);
	while ((tuple = systable_getnext(scan)) != NULL)
		if (was_ended_by_us(tuple->t_data))
		{
			OldVersion *version = palloc(sizeof(OldVersion));

			version->ended_by = HeapTupleHeaderGetCmax(tuple->t_data);
			memcpy(&version->class, GETSTRUCT(tuple), CLASS_TUPLE_SIZE);
			versions = lappend(versions, version);
		}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return versions;
}

static int
latest_first(const ListCell *a, const ListCell *b)
{
	CommandId first = ((const OldVersion *) lfirst(a))->ended_by;
	CommandId second = ((const OldVersion *) lfirst(b))->ended_by;

	return (first < second) - (first > second);
}

/* One command may leave several versions, of which some name no file or an empty one. */
static bool
read_replaced_file(Relation rel, RfKeyChoice *choice)
{
	List *versions = old_versions(rel);
	ListCell *cell;

	list_sort(versions, latest_first);
	foreach(cell, versions)
		if (read_choice(rel, &((const OldVersion *) lfirst(cell))->class, choice))
			return true;
	return false;
}

static bool
is_twin(Relation rel, Relation other)
{
	if (other->rd_rel->relam != rel->rd_rel->relam || !other->rd_index->indisvalid ||
		IndexRelationGetNumberOfKeyAttributes(other) != IndexRelationGetNumberOfKeyAttributes(rel))
		return false;
	for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(rel); i++)
	{
		RfColumn column = rf_widest_column(rel, i);
		RfColumn others = rf_widest_column(other, i);

		if (rel->rd_index->indkey.values[i] != other->rd_index->indkey.values[i] ||
			column.keyclass != others.keyclass ||
			(column.keyclass->axes_of != NULL &&
			 rf_options_dimensions(&column) != rf_options_dimensions(&others)))
			return false;
	}
	return equal(RelationGetIndexExpressions(rel), RelationGetIndexExpressions(other)) &&
		   equal(RelationGetIndexPredicate(rel), RelationGetIndexPredicate(other));
}

static bool
read_twin(Relation heap, Relation rel, RfKeyChoice *choice)
{
	ListCell *cell;

	foreach(cell, RelationGetIndexList(heap))
	{
		Relation other = index_open(lfirst_oid(cell), AccessShareLock);
		bool is_found = is_twin(rel, other) && read_choice(rel, other->rd_rel, choice);

		index_close(other, AccessShareLock);
		if (is_found)
			return true;
	}
	return false;
}

bool
rf_find_predecessor(Relation heap, Relation rel, const IndexInfo *info, RfKeyChoice *choice)
{
	if (RelationUsesLocalBuffers(rel))
		return recall_choice(rel, choice);
	if (ReindexIsProcessingIndex(RelationGetRelid(rel)))
		return read_replaced_file(rel, choice);
	return info->ii_Concurrent ? read_twin(heap, rel, choice) : recall_choice(rel, choice);
}
