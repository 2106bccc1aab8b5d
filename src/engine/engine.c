/*
 * engine.c
 *	  The engine of one width.
 */
#include "postgres.h"

#include "build/build.h"
#include "engine/engine.h"
#include "insert/insert.h"
#include "scan/scan.h"
#include "storage/traits.h"
#include "vacuum/vacuum.h"

static void
use_kernel(bool portable)
{
	const RfKernel *avx2 = rf_avx2_kernel();

	rf_kernel = portable || avx2 == NULL ? &rf_portable_kernel : avx2;
}

static void
read_format(Relation rel, RfKeyFormat *format)
{
	RfIndex index;

	rf_index_open(&index, rel);
	rf_describe_columns(&index);
	*format = index.format;
}

static RfSettings
read_settings(Relation rel)
{
	RfIndex index;

	rf_index_open(&index, rel);
	return index.settings;
}

/* Each width has its own, under the name by which select.c knows it. */
extern const RfEngine rf_engine;

const RfEngine rf_engine = {
	.use_kernel = use_kernel,
	.build = rf_build,
	.build_empty = rf_build_empty,
	.insert = rf_insert,
	.bulk_delete = rf_bulk_delete,
	.vacuum_cleanup = rf_vacuum_cleanup,
	.begin_scan = rf_begin_scan,
	.rescan = rf_rescan,
	.get_tuple = rf_get_tuple,
	.get_bitmap = rf_get_bitmap,
	.end_scan = rf_end_scan,
	.parallel_rescan = rf_parallel_rescan,
	.keep_tally = rf_keep_tally,
	.read_format = read_format,
	.read_settings = read_settings,
	.estimate = rf_estimate,
	.count_live_rows = rf_count_live_rows,
	.check = rf_check,
	.take_census = rf_take_census,
	.outline = rf_outline,
	.add_extent = rf_add_extent,
	.complete_traits = rf_complete_traits,
};
