/*
 * compat.h
 *	  Everything that differs between the supported major versions of PostgreSQL.
 */
#ifndef RF_COMPAT_H
#define RF_COMPAT_H

#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/guc.h"
#include "utils/pg_locale.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#endif

#if PG_VERSION_NUM < 150000
#error "rfamily needs PostgreSQL 15 or later"
#endif

/* The majors on which replay has been checked against the generic records that wal.c writes. */
#define RF_GENERIC_DELTA_PROVEN (PG_MAJORVERSION_NUM <= 18)

/*
 * The majors whose buffer manager and heap have been checked against what storage/pin.c,
 * scan/prefetch.c and build/table_scan.c assume.  On any other, that code is not even compiled.
 */
#ifndef RF_INTERNALS_PROVEN
#define RF_INTERNALS_PROVEN (PG_MAJORVERSION_NUM <= 18)
#endif

/* The majors on which VACUUM's callback is a binary search among the dead TIDs. */
#define RF_VACUUM_SEARCHES_ARRAY (PG_MAJORVERSION_NUM < 17)

#if PG_VERSION_NUM >= 180000
#define RF_NORETURN pg_noreturn
#define rf_vacuum_delay_point() vacuum_delay_point(false)
#define RF_PARALLEL_ESTIMATE_ARGS Relation rel, int nkeys, int norderbys
#define rf_parallel_scan_area(scan)                                                                \
	((char *) (scan)->parallel_scan + (scan)->parallel_scan->ps_offset_am)
#define rf_count_search(scan)                                                                      \
	((scan)->instrument ? (void) (scan)->instrument->nsearches++ : (void) 0)
#else
#define RF_NORETURN pg_attribute_noreturn()
#define rf_vacuum_delay_point() vacuum_delay_point()
#if PG_VERSION_NUM >= 170000
#define RF_PARALLEL_ESTIMATE_ARGS int nkeys, int norderbys
#else
#define RF_PARALLEL_ESTIMATE_ARGS void
#endif
#define rf_parallel_scan_area(scan)                                                                \
	((char *) (scan)->parallel_scan + (scan)->parallel_scan->ps_offset)
#define rf_count_search(scan) ((void) 0)
#endif

/* Before 18 logical replication searches only B-trees and hash indexes, and asks no method. */
#if PG_VERSION_NUM >= 180000
#define rf_offer_translation(routine, function) ((routine)->amtranslatecmptype = (function))
#define rf_collation_is_c(collation) (pg_newlocale_from_collation(collation)->collate_is_c)
#else
typedef enum CompareType
{
	COMPARE_EQ = 3,
} CompareType;

#define rf_offer_translation(routine, function) ((void) 0)
#define rf_collation_is_c(collation) lc_collate_is_c(collation)
#endif

#if PG_VERSION_NUM >= 170000
#define rf_interval_is_infinite(interval) INTERVAL_NOT_FINITE(interval)
#else
#define rf_interval_is_infinite(interval) false
#endif

/* rf_begin_scan_for takes an IndexScanState that has no ORDER BY. */
#if PG_VERSION_NUM >= 180000
#define rf_disabled_nodes(path) ((path)->disabled_nodes)
#define rf_inherit_disabled_nodes(path, child) ((path)->disabled_nodes = (child)->disabled_nodes)
#define rf_begin_scan_for(node)                                                                    \
	index_beginscan((node)->ss.ss_currentRelation, (node)->iss_RelationDesc,                       \
					(node)->ss.ps.state->es_snapshot, &(node)->iss_Instrument,                     \
					(node)->iss_NumScanKeys, 0)
#else
#define rf_disabled_nodes(path) 0
#define rf_inherit_disabled_nodes(path, child) ((void) 0)
#define rf_begin_scan_for(node)                                                                    \
	index_beginscan((node)->ss.ss_currentRelation, (node)->iss_RelationDesc,                       \
					(node)->ss.ps.state->es_snapshot, (node)->iss_NumScanKeys, 0)
#endif

#if PG_VERSION_NUM >= 170000
#define rf_estimate_array_length(root, array) estimate_array_length(root, array)
#define rf_restrict_search_path() RestrictSearchPath()
#define rf_transam_variables TransamVariables
#else
#define rf_estimate_array_length(root, array) estimate_array_length(array)
#define rf_restrict_search_path() ((void) 0)
#define rf_transam_variables ShmemVariableCache
#endif

#if PG_VERSION_NUM >= 160000
typedef RelFileLocator RfFileLocator;
#define rf_relation_locator(rel) (&(rel)->rd_locator)
#define rf_log_recovery_conflict(rel, table, block, horizon)                                       \
	gistXLogPageReuse(rel, table, block, horizon)
#define rf_relation_file_number(rel) ((rel)->rd_locator.relNumber)
#define rf_function_aclcheck(function, role)                                                       \
	object_aclcheck(ProcedureRelationId, function, role, ACL_EXECUTE)
#else
typedef RelFileNode RfFileLocator;
#define rf_relation_locator(rel) (&(rel)->rd_node)
#define rf_log_recovery_conflict(rel, table, block, horizon) gistXLogPageReuse(rel, block, horizon)
#define rf_relation_file_number(rel) ((rel)->rd_node.relNode)
#define rf_function_aclcheck(function, role) pg_proc_aclcheck(function, role, ACL_EXECUTE)
#endif

/*
 * Before 17 the server plans workers only for B-trees, and does not tell a build when it must have
 * none.  That is so when a table has been emptied in place, as at commit, where the planner may not
 * even be called.
 */
#if PG_VERSION_NUM >= 170000
#define rf_allow_parallel_build(routine) ((routine)->amcanbuildparallel = true)
#define rf_build_workers(heap, rel, info) ((info)->ii_ParallelWorkers)
#else
#define rf_allow_parallel_build(routine) ((void) 0)
#define rf_build_workers(heap, rel, info)                                                          \
	(IsNormalProcessingMode() && ActiveSnapshotSet() && !IsInParallelMode() &&                     \
			 RelationGetNumberOfBlocks(heap) > 0                                                   \
		 ? plan_create_index_workers(RelationGetRelid(heap), RelationGetRelid(rel))                \
		 : 0)
#endif

static inline void
rf_test_for_old_snapshot(Snapshot snapshot, Relation rel, Page page)
{
#if PG_VERSION_NUM < 170000
	TestForOldSnapshot(snapshot, rel, page);
#endif
}

/* Adds a page of zeros to the main fork, and returns it locked exclusively. */
static inline Buffer
rf_extend_relation(Relation rel)
{
#if PG_VERSION_NUM >= 160000
	return ExtendBufferedRel(BMR_REL(rel), MAIN_FORKNUM, NULL, EB_LOCK_FIRST);
#else
	bool shared = !RELATION_IS_LOCAL(rel);
	Buffer buffer;

	if (shared)
		LockRelationForExtension(rel, ExclusiveLock);

	/* Locked before anyone can see it: after a crash the free space map may name it already. */
	buffer = ReadBufferExtended(rel, MAIN_FORKNUM, P_NEW, RBM_ZERO_AND_LOCK, NULL);
	if (shared)
		UnlockRelationForExtension(rel, ExclusiveLock);
	return buffer;
#endif
}

#endif /* RF_COMPAT_H */
