/*
 * build_parallel.h
 *	  Shares the scan and the packing of the main tree with parallel workers.
 */
#ifndef RF_BUILD_PARALLEL_H
#define RF_BUILD_PARALLEL_H

#include "nodes/execnodes.h"
#include "storage/shm_toc.h"

#include "tree/build_pack.h"

typedef struct RfCrew RfCrew;

/* What is left for the leader to do, serial or not. */
typedef struct RfBuildRest
{
	RfPacker *packer;
	double table_rows;
	int64 index_rows;
	bool main_is_packed; /* if so, its forest is on the packer's stack */
	int nprocesses;
	RfPile *piles; /* for each of RF_NPILES, one a process, the leader's first */
} RfBuildRest;

/* Launches the workers.  Returns NULL if the build should not, or cannot, have any. */
extern RfCrew *rf_crew_launch(RfIndex *index, Relation heap, IndexInfo *info);

/* Does the leader's share, and waits until the workers have done theirs. */
extern void rf_crew_work(RfCrew *crew, Relation heap, IndexInfo *info, RfBuildRest *rest);

/* The piles go with the crew. */
extern void rf_crew_dismiss(RfCrew *crew);

extern PGDLLEXPORT void rf_build_worker_main(dsm_segment *segment, shm_toc *toc);

#endif /* RF_BUILD_PARALLEL_H */
