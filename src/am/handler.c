/*
 * handler.c
 *	  What PostgreSQL calls first: library start-up, and the table of callbacks.
 */
#include "postgres.h"

#include "access/amapi.h"
#include "access/genam.h"
#include "catalog/index.h"
#include "commands/vacuum.h"
#include "optimizer/cost.h"
#include "utils/lsyscache.h"

#include "am/family.h"
#include "am/predecessor.h"
#include "am/settings.h"
#include "am/validate.h"
#include "build/build.h"
#include "count/path.h"
#include "definition/options.h"
#include "definition/survey.h"
#include "engine/engine.h"
#include "planner/cost.h"
#include "planner/hooks.h"
#include "scan/scan.h"
#include "testing.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void);

/*
 * If this fails, the library stays in memory with all that it has done, and the server calls this
 * again at its next use.  So each step leaves alone what it finds done.
 */
void
_PG_init(void)
{
	rf_define_settings();
	rf_test_load_step();
	rf_install_count_node();
	rf_install_planner_hooks();
	rf_test_load_step();
}

static IndexBuildResult *
build(Relation heap, Relation rel, IndexInfo *info)
{
	RfKeyFormat format;
	RfSettings settings = rf_survey(heap, rel, info, rf_find_predecessor, &format);

	if (!format.is_planar)
		rf_remember_choice(rel, &settings.key);
	return rf_engine_for_build(&format)->build(heap, rel, info, &settings);
}

static void
build_empty(Relation rel)
{
	rf_engine_of(rel)->build_empty(rel);
}

static bool
insert(Relation rel, Datum *values, bool *isnull, ItemPointer tid, Relation heap,
	   IndexUniqueCheck unique_check, bool unchanged, IndexInfo *info)
{
	return rf_engine_of(rel)->insert(rel, values, isnull, tid, heap, unique_check, unchanged, info);
}

static IndexBulkDeleteResult *
bulk_delete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats, IndexBulkDeleteCallback is_dead,
			void *is_dead_state)
{
	return rf_engine_of(info->index)->bulk_delete(info, stats, is_dead, is_dead_state);
}

static IndexBulkDeleteResult *
vacuum_cleanup(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	return info->analyze_only ? stats : rf_engine_of(info->index)->vacuum_cleanup(info, stats);
}

static IndexScanDesc
begin_scan(Relation rel, int nkeys, int norderbys)
{
	return rf_engine_of(rel)->begin_scan(rel, nkeys, norderbys);
}

static void
rescan(IndexScanDesc scan, ScanKey keys, int nkeys, ScanKey orderbys, int norderbys)
{
	rf_engine_of_scan(scan)->rescan(scan, keys, nkeys, orderbys, norderbys);
}

static bool
get_tuple(IndexScanDesc scan, ScanDirection direction)
{
	return rf_engine_of_scan(scan)->get_tuple(scan, direction);
}

static int64
get_bitmap(IndexScanDesc scan, TIDBitmap *bitmap)
{
	return rf_engine_of_scan(scan)->get_bitmap(scan, bitmap);
}

static void
end_scan(IndexScanDesc scan)
{
	rf_engine_of_scan(scan)->end_scan(scan);
}

static void
parallel_rescan(IndexScanDesc scan)
{
	rf_engine_of_scan(scan)->parallel_rescan(scan);
}

static bool
is_returnable(Relation rel, int attno, bool may_read)
{
	const RfKeyClass *keyclass;

	if (attno > IndexRelationGetNumberOfKeyAttributes(rel))
		return true;
	keyclass = rf_widest_column(rel, attno - 1).keyclass;
	if (keyclass->restore == NULL || keyclass == rf_general_class(rel, attno - 1) ||
		!RELKIND_HAS_STORAGE(rel->rd_rel->relkind))
		return keyclass->restore != NULL;

	/* It may have been built with other keys. */
	return rel->rd_index->indisvalid && may_read &&
		   (rf_engine_of(rel)->read_settings(rel).key.special_columns & 1U << (attno - 1));
}

/* Only the planner asks.  An index that it is not to scan may be damaged. */
static bool
can_return(Relation rel, int attno)
{
	return is_returnable(rel, attno, enable_indexscan);
}

/* The server works out all other properties by itself. */
static bool
property(Oid index, int attno, IndexAMProperty which, const char *name, bool *result, bool *isnull)
{
	Relation rel;

	if ((which != AMPROP_DISTANCE_ORDERABLE && which != AMPROP_RETURNABLE) || attno == 0)
		return false;
	rel = index_open(index, AccessShareLock);
	if (which == AMPROP_RETURNABLE)
		*result = is_returnable(rel, attno, true);
	else
		*result = attno <= IndexRelationGetNumberOfKeyAttributes(rel) &&
				  rf_family_orders(rel->rd_opfamily[attno - 1], rel->rd_opcintype[attno - 1]);
	index_close(rel, AccessShareLock);
	return true;
}

PG_FUNCTION_INFO_V1(rfamily_handler);

Datum
rfamily_handler(PG_FUNCTION_ARGS)
{
	IndexAmRoutine *routine = makeNode(IndexAmRoutine);

	routine->amsupport = RF_NPROCS;
	routine->amoptsprocnum = RF_OPTIONS_PROC;
	routine->amcanorderbyop = true;
	routine->amcanmulticol = true;
	routine->amoptionalkey = true;
	routine->amsearchnulls = true;
	routine->amclusterable = true;
	routine->ampredlocks = true;
	routine->amcanparallel = true;
	routine->amcaninclude = true;
	routine->amparallelvacuumoptions =
		VACUUM_OPTION_PARALLEL_BULKDEL | VACUUM_OPTION_PARALLEL_COND_CLEANUP;
	rf_allow_parallel_build(routine);
	rf_offer_translation(routine, rf_family_strategy);

	routine->ambuild = build;
	routine->ambuildempty = build_empty;
	routine->ambuildphasename = rf_build_phase_name;
	routine->aminsert = insert;
	routine->ambulkdelete = bulk_delete;
	routine->amvacuumcleanup = vacuum_cleanup;
	routine->amcanreturn = can_return;
	routine->amcostestimate = rf_cost_estimate;
	routine->amoptions = rf_options_parse;
	routine->amproperty = property;
	routine->amvalidate = rf_validate;
	routine->ambeginscan = begin_scan;
	routine->amrescan = rescan;
	routine->amgettuple = get_tuple;
	routine->amgetbitmap = get_bitmap;
	routine->amendscan = end_scan;
	routine->amestimateparallelscan = rf_estimate_parallel_scan;
	routine->aminitparallelscan = rf_init_parallel_scan;
	routine->amparallelrescan = parallel_rescan;
	PG_RETURN_POINTER(routine);
}
