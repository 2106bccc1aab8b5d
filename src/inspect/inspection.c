/*
 * inspection.c
 *	  Opens the index that an inspection function was given, or says why it cannot be inspected.
 */
#include "postgres.h"

#include "access/amapi.h"
#include "access/relation.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "commands/defrem.h"
#include "miscadmin.h"

#include "definition/options.h"
#include "inspect/inspection.h"

static void
require_rfamily_index(Relation rel)
{
	const char *name = RelationGetRelationName(rel);

	if (rel->rd_index == NULL)
		ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE), errmsg("\"%s\" is not an index", name),
						errhint("Give the name of an rfamily index, not that of its table.")));

	/* An access method can have any name, but only ours has our callbacks. */
	if (rel->rd_indam->amoptions != rf_options_parse)
		ereport(ERROR,
				(errcode(ERRCODE_WRONG_OBJECT_TYPE), errmsg("\"%s\" is not an rfamily index", name),
				 errdetail("Its access method is \"%s\".", get_am_name(rel->rd_rel->relam)),
				 errhint("Give the name of an index created with USING rfamily.")));
}

static void
require_readable_pages(Relation rel)
{
	const char *name = RelationGetRelationName(rel);

	if (rel->rd_rel->relkind == RELKIND_PARTITIONED_INDEX)
		ereport(
			ERROR,
			(errcode(ERRCODE_WRONG_OBJECT_TYPE),
			 errmsg("cannot inspect partitioned index \"%s\"", name),
			 errdetail("It has no pages of its own."),
			 errhint("Inspect the indexes of the partitions, which pg_partition_tree() lists.")));
	if (RELATION_IS_OTHER_TEMP(rel))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("cannot inspect temporary index \"%s\" of another session", name),
						errhint("Inspect it in the session that created it.")));
	if (!RelationIsPermanent(rel) && RecoveryInProgress())
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("cannot inspect unlogged index \"%s\" during recovery", name),
						errhint("Inspect it on the primary server.")));
}

static void
require_valid_index(Relation rel)
{
	if (!rel->rd_index->indisvalid)
		ereport(
			ERROR,
			(errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			 errmsg("cannot inspect invalid index \"%s\"", RelationGetRelationName(rel)),
			 errhint("Wait for its concurrent build to finish, or REINDEX it if that failed.")));
}

void
rf_inspection_lock(RfInspection *inspection, Oid index_oid)
{
	/* The table comes first, as it does for DROP INDEX, or the two could deadlock. */
	Oid table_oid = IndexGetRelation(index_oid, true);
	Relation table = OidIsValid(table_oid) ? try_relation_open(table_oid, AccessShareLock) : NULL;
	Relation rel = try_relation_open(index_oid, AccessShareLock);

	if (rel != NULL)
		require_rfamily_index(rel);
	if (rel == NULL || table == NULL || rel->rd_index->indrelid != table_oid)
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_OBJECT),
						errmsg("index with OID %u does not exist", index_oid)));
	require_valid_index(rel);
	inspection->table = table;
	inspection->rel = rel;
}

void
rf_inspection_open(RfInspection *inspection, Oid index_oid)
{
	Relation rel;

	rf_inspection_lock(inspection, index_oid);
	rel = inspection->rel;
	require_readable_pages(rel);

	/* What the session remembers of the metapage would hide damage done to it since. */
	if (rel->rd_amcache != NULL)
		pfree(rel->rd_amcache);
	rel->rd_amcache = NULL;

	inspection->engine = rf_engine_of(rel);
	inspection->settings = inspection->engine->read_settings(rel);
}

void
rf_inspection_close(RfInspection *inspection)
{
	/* Nothing was changed, so the locks need not last until the transaction ends. */
	relation_close(inspection->rel, AccessShareLock);
	relation_close(inspection->table, AccessShareLock);
}
