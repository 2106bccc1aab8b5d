/*
 * engine.h
 *	  The way into the code that reads and writes nodes.
 *
 * That code is compiled once for each width, with RF_DIMS a constant, so that its loops unroll and
 * its rectangles take no more room than they need.  The layers above are compiled once, and reach
 * it only through here.  So nothing in these signatures may depend on RF_DIMS.
 */
#ifndef RF_ENGINE_H
#define RF_ENGINE_H

#include "access/amapi.h"
#include "access/relscan.h"
#include "utils/rel.h"

#include "audit/findings.h"
#include "definition/options.h"
#include "scan/estimate.h"
#include "scan/tally.h"

typedef struct RfEngine
{
	void (*use_kernel)(bool portable);

	IndexBuildResult *(*build)(Relation heap, Relation rel, struct IndexInfo *info,
							   const RfSettings *settings);
	ambuildempty_function build_empty;
	aminsert_function insert;
	ambulkdelete_function bulk_delete;
	amvacuumcleanup_function vacuum_cleanup;
	ambeginscan_function begin_scan;
	amrescan_function rescan;
	amgettuple_function get_tuple;
	amgetbitmap_function get_bitmap;
	amendscan_function end_scan;
	amparallelrescan_function parallel_rescan;
	void (*keep_tally)(IndexScanDesc scan, RfTally *tally);

	/* Each raises an error if the metapage is damaged or too new.  The first reads the traits. */
	void (*read_format)(Relation rel, RfKeyFormat *format);
	RfSettings (*read_settings)(Relation rel);

	/* See scan/estimate.h. */
	RfEstimate (*estimate)(Relation rel, ScanKey keys, int nkeys);
	int (*count_live_rows)(Relation rel, const RfEstimate *estimate);

	/* See audit/findings.h. */
	void (*check)(Relation table, Relation rel, bool heap_all_indexed);
	RfCensus (*take_census)(Relation rel);
	void (*outline)(Relation rel, RfOutlineVisitor visit, void *state);
	void (*add_extent)(Relation rel, RfWideRect *extent);
	void (*complete_traits)(Relation table, Relation rel);
} RfEngine;

/* By width.  NULL for one that no index has. */
extern const RfEngine *const rf_engines[RF_MAX_AXES + 1];

extern const RfEngine *rf_engine_for_build(const RfKeyFormat *format);
extern const RfEngine *rf_engine_by_metapage(Relation rel);

/*
 * For an index that has been built.  Its relation cache and its scans both start with its format.
 */
static inline const RfEngine *
rf_engine_of(Relation rel)
{
	const RfKeyFormat *format = rel->rd_amcache;

	return likely(format != NULL) ? rf_engines[format->width] : rf_engine_by_metapage(rel);
}

static inline const RfEngine *
rf_engine_of_scan(IndexScanDesc scan)
{
	return rf_engines[((const RfKeyFormat *) scan->opaque)->width];
}

#endif /* RF_ENGINE_H */
