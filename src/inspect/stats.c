/*
 * stats.c
 *	  rfamily_stats and rfamily_nodes: the main tree by level and by node.
 */
#include "postgres.h"

#include "funcapi.h"
#include "utils/geo_decls.h"
#include "utils/tuplestore.h"

#include "inspect/inspection.h"
#include "storage/page.h"

typedef struct Level
{
	int64 pages;
	int64 entries;
	double fills;
	double area;
	double overlap;
} Level;

/* The area, or volume, that two nodes share.  A line has none, however long it is. */
static double
shared_area(const RfOutlineNode *a, const RfOutlineNode *b)
{
	double area = 1;

	for (int axis = 0; axis < a->naxes; axis++)
	{
		double lo = Max(a->box.lo[axis], b->box.lo[axis]);
		double hi = Min(a->box.hi[axis], b->box.hi[axis]);

		if (!(hi > lo))
			return 0;
		area *= hi - lo;
	}
	return area;
}

static void
add_to_level(const RfOutlineNode *siblings, int count, void *state)
{
	Level *level = (Level *) state + siblings[0].level;

	for (int i = 0; i < count; i++)
	{
		level->pages++;
		level->entries += siblings[i].entries;
		level->fills += siblings[i].fill;
		level->area += shared_area(&siblings[i], &siblings[i]);
		for (int j = 0; j < i; j++)
			level->overlap += shared_area(&siblings[i], &siblings[j]);
	}
}

static void
put_level(const ReturnSetInfo *result, int number, const Level *level)
{
	Datum values[] = {
		Int32GetDatum(number),		   Int64GetDatum(level->pages),
		Int64GetDatum(level->entries), Float8GetDatum(level->fills / (double) level->pages),
		Float8GetDatum(level->area),   Float8GetDatum(level->overlap),
	};
	bool isnull[lengthof(values)] = {0};

	tuplestore_putvalues(result->setResult, result->setDesc, values, isnull);
}

PG_FUNCTION_INFO_V1(rfamily_stats);

Datum
rfamily_stats(PG_FUNCTION_ARGS)
{
	Level levels[RF_MAX_LEVEL + 1] = {0};
	RfInspection inspection;

	InitMaterializedSRF(fcinfo, 0);
	rf_inspection_open(&inspection, PG_GETARG_OID(0));
	inspection.engine->outline(inspection.rel, add_to_level, levels);
	rf_inspection_close(&inspection);

	for (int level = 0; level <= RF_MAX_LEVEL; level++)
		if (levels[level].pages > 0)
			put_level((ReturnSetInfo *) fcinfo->resultinfo, level, &levels[level]);
	PG_RETURN_VOID();
}

static void
put_nodes(const RfOutlineNode *siblings, int count, void *state)
{
	const ReturnSetInfo *result = state;

	for (const RfOutlineNode *node = siblings; node < siblings + count; node++)
	{
		BOX mbr = {
			.high = {node->box.hi[0], node->box.hi[1]},
			.low = {node->box.lo[0], node->box.lo[1]},
		};
		Datum values[] = {
			Int64GetDatum(node->block),	  Int64GetDatum(node->parent), Int32GetDatum(node->level),
			Int32GetDatum(node->entries), BoxPGetDatum(&mbr),
		};
		bool isnull[] = {
			false, node->parent == InvalidBlockNumber, false, false, !node->has_box,
		};

		tuplestore_putvalues(result->setResult, result->setDesc, values, isnull);
	}
}

PG_FUNCTION_INFO_V1(rfamily_nodes);

Datum
rfamily_nodes(PG_FUNCTION_ARGS)
{
	RfInspection inspection;

	InitMaterializedSRF(fcinfo, 0);
	rf_inspection_open(&inspection, PG_GETARG_OID(0));
	inspection.engine->outline(inspection.rel, put_nodes, fcinfo->resultinfo);
	rf_inspection_close(&inspection);
	PG_RETURN_VOID();
}
