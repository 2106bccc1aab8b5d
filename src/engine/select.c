/*
 * select.c
 *	  Finds the engine for an index.  Unlike the rest of this folder it is compiled once.
 */
#include "postgres.h"

#include "storage/bufmgr.h"

#include "engine/engine.h"
#include "storage/page.h"

/* The build appends the width to each name of a wider engine. */
extern const RfEngine rf_engine, rf_engine_3d, rf_engine_4d, rf_engine_5d, rf_engine_8d;

const RfEngine *const rf_engines[RF_MAX_AXES + 1] = {
	[2] = &rf_engine,	 [3] = &rf_engine_3d,
#ifndef RF_QUICK_BUILD
	[4] = &rf_engine_4d, [5] = &rf_engine_5d, [8] = &rf_engine_8d,
#endif
};

const RfEngine *
rf_engine_for_build(const RfKeyFormat *format)
{
	if (rf_engines[format->width] == NULL)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("this build of rfamily has no indexes of %d axes", format->naxes),
				errhint("Compile it without QUICK."));
	return rf_engines[format->width];
}

/* If the metapage makes no sense, any engine will say so. */
const RfEngine *
rf_engine_by_metapage(Relation rel)
{
	Buffer buffer;
	int width;

	if ((IndexRelationGetNumberOfKeyAttributes(rel) == 1 && rf_general_class(rel, 0)->is_planar) ||
		RelationGetNumberOfBlocks(rel) == 0)
		return &rf_engine;

	buffer = ReadBuffer(rel, RF_META_BLOCK);
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	width = RfPageGetMeta(BufferGetPage(buffer))->dimensions;
	UnlockReleaseBuffer(buffer);
	return width <= RF_MAX_AXES && rf_engines[width] != NULL ? rf_engines[width] : &rf_engine;
}
