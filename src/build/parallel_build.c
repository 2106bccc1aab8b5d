/*
 * parallel_build.c
 *	  The parallel build.
 *
 * Every process, the leader too, goes through the same stages, with a barrier after each: it scans
 * part of the table into its own tapes; it samples its tape; one of them plans; it distributes its
 * tape to its own part of each bucket; and it takes whole buckets, packs them and writes their
 * pages.  The leader then joins the buckets' forests.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/parallel.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "commands/progress.h"
#include "executor/instrument.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "pgstat.h"
#include "storage/barrier.h"
#include "tcop/tcopprot.h"

#include "build/parallel_build.h"
#include "build/table_scan.h"

/* Enough that all processes finish at about the same time. */
#define BUCKETS_PER_PROCESS 4

/* The planner allows a worker for each 32 MB, unless the table's parallel_workers overrules it. */
#define MIN_PROCESS_MEMORY_KB 2048

/* The leader's number among the processes, and the barrier's first phase. */
#define LEADER 0
#define SCANNING 0

/* The parts of the shared memory.  Arrays by tape or bucket have an element for each process. */
typedef enum Part
{
	PART_SHARED,
	PART_TABLE_SCAN,
	PART_QUERY,
	PART_TAPES,
	PART_BUCKETS,
	PART_SAMPLE,
	PART_FORESTS,
	PART_REPORTS,
	PART_BUFFER_USAGE,
	PART_WAL_USAGE,
	NPARTS,
} Part;

typedef struct Shared
{
	Oid heap;
	Oid index;
	bool concurrent;
	RfSettings settings;
	int nprocesses; /* that were asked for; some may never come */
	size_t memory;	/* for each */
	int max_sample;

	SharedFileSet files;
	Barrier barrier;
	RfScanShare scan;
	RfBucketPlan plan; /* has no buckets if the main tree is too small to share */
	pg_atomic_uint32 next_bucket;
	pg_atomic_uint64 rows_done;
} Shared;

typedef struct Report
{
	double table_rows;
	int64 index_rows;
	RfSeen seen;
	bool broken_hot_chain;
} Report;

/* One process's view. */
struct RfParticipant
{
	ParallelContext *context; /* in the leader */
	Snapshot snapshot;
	RfIndex *index;
	RfPacker *packer;
	int self;
	Shared *shared;
	void *parts[NPARTS];
};

static inline RfTape *
row_of_tapes(const RfParticipant *participant, Part part, int row)
{
	return (RfTape *) participant->parts[part] + (ptrdiff_t) row * participant->shared->nprocesses;
}

static inline RfTapes
tapes_of(const RfParticipant *participant, Part part, int row)
{
	return (RfTapes){row_of_tapes(participant, part, row), participant->shared->nprocesses};
}

static inline RfForest *
forest_of(const RfParticipant *participant, int bucket)
{
	return (RfForest *) ((char *) participant->parts[PART_FORESTS] +
						 bucket * rf_forest_size(&participant->index->trees[RF_TREE_MAIN]));
}

/* Returns true in one process. */
static bool
wait_for_others(RfParticipant *participant)
{
	return BarrierArriveAndWait(&participant->shared->barrier,
								WAIT_EVENT_PARALLEL_CREATE_INDEX_SCAN);
}

static void
publish_tapes(RfParticipant *participant)
{
	for (int tape = 0; tape < RF_NTAPES; tape++)
		row_of_tapes(participant, PART_TAPES, tape)[participant->self] =
			rf_tape_close(&participant->packer->tapes[tape]);
}

static void
scan_share(RfParticipant *participant, Relation heap, IndexInfo *info)
{
	Report *report = (Report *) participant->parts[PART_REPORTS] + participant->self;

	report->table_rows = rf_scan_table(participant->packer, heap, info, &participant->shared->scan,
									   participant->parts[PART_TABLE_SCAN]);
	report->seen = participant->index->seen;
	report->broken_hot_chain = info->ii_BrokenHotChain;
	publish_tapes(participant);
	for (int tape = 0; tape < RF_NTAPES; tape++)
		report->index_rows += participant->packer->tapes[tape].tape.count;
}

static int64
index_rows(const RfParticipant *participant)
{
	int64 rows = 0;

	for (int i = 0; i < participant->shared->nprocesses; i++)
		rows += ((Report *) participant->parts[PART_REPORTS])[i].index_rows;
	return rows;
}

/* Each process fills a stretch of the sample, in proportion to its tape. */
static void
plan_together(RfParticipant *participant)
{
	RfTapes tapes = tapes_of(participant, PART_TAPES, RF_TREE_MAIN);
	RfTape total = rf_tapes_total(tapes);
	int64 before = rf_tapes_total((RfTapes){tapes.tapes, participant->self}).count;
	int64 through = before + tapes.tapes[participant->self].count;
	RfPackContext context = rf_whole_tree_context();
	RfPackRows sample = participant->packer->format;
	RfPackRows stretch;

	if (total.count == 0)
		return;
	sample.words = participant->parts[PART_SAMPLE];
	sample.count = (int) Min(total.count, participant->shared->max_sample);
	stretch = rf_pack_slice(&sample, (int) (before * sample.count / total.count),
							(int) (through * sample.count / total.count));
	rf_sample_tapes(participant->packer, (RfTapes){&tapes.tapes[participant->self], 1}, &stretch);

	if (wait_for_others(participant))
		rf_make_plan(participant->packer, &sample, total, &context,
					 BUCKETS_PER_PROCESS * BarrierParticipants(&participant->shared->barrier),
					 &participant->shared->plan);
	wait_for_others(participant);
}

static void
pack_together(RfParticipant *participant)
{
	const RfBucketPlan *plan = &participant->shared->plan;
	RfTapes own = {row_of_tapes(participant, PART_TAPES, RF_TREE_MAIN) + participant->self, 1};
	int bucket;

	rf_distribute(participant->packer, own, plan,
				  row_of_tapes(participant, PART_BUCKETS, 0) + participant->self,
				  participant->shared->nprocesses);
	wait_for_others(participant);

	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, RF_PHASE_PACK);
	while ((bucket = (int) pg_atomic_fetch_add_u32(&participant->shared->next_bucket, 1)) <
		   plan->nbuckets)
	{
		rf_pack_tapes(participant->packer, tapes_of(participant, PART_BUCKETS, bucket),
					  &plan->buckets[bucket]);
		rf_forest_pop(&participant->packer->loader, forest_of(participant, bucket));
	}

	/* An R+-tree has put rows aside. */
	publish_tapes(participant);
}

static void
do_share(RfParticipant *participant, Relation heap, IndexInfo *info)
{
	Shared *shared = participant->shared;

	participant->packer = rf_packer_create(participant->index, shared->concurrent, shared->memory,
										   &shared->files, participant->self, shared->nprocesses);
	participant->packer->rows_done = &shared->rows_done;
	rf_packer_start_tree(participant->packer, RF_TREE_MAIN);
	scan_share(participant, heap, info);
	wait_for_others(participant);

	/* Nobody else reserves a block before the next barrier. */
	if (participant->self == LEADER)
		rf_reserve_first_blocks(&participant->packer->loader.writer);

	pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_TOTAL, index_rows(participant));
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, RF_PHASE_DISTRIBUTE);
	plan_together(participant);
	if (shared->plan.nbuckets > 1)
		pack_together(participant);
}

void
rf_build_worker_main(dsm_segment *segment, shm_toc *toc)
{
	RfIndex index;
	RfParticipant participant = {.index = &index, .self = ParallelWorkerNumber + 1};
	Relation heap;
	Relation rel;
	IndexInfo *info;

	for (int part = 0; part < NPARTS; part++)
		participant.parts[part] = shm_toc_lookup(toc, part, false);
	participant.shared = participant.parts[PART_SHARED];
	debug_query_string = participant.parts[PART_QUERY];
	pgstat_report_activity(STATE_RUNNING, debug_query_string);

	/* The leader holds these locks already. */
	heap = table_open(participant.shared->heap,
					  participant.shared->concurrent ? ShareUpdateExclusiveLock : ShareLock);
	rel = index_open(participant.shared->index,
					 participant.shared->concurrent ? RowExclusiveLock : AccessExclusiveLock);
	info = BuildIndexInfo(rel);
	info->ii_Concurrent = participant.shared->concurrent;
	rf_index_create(&index, rel, &participant.shared->settings);
	SharedFileSetAttach(&participant.shared->files, segment);
	InstrStartParallelQuery();

	/* A worker that comes after the scan has no rows, and stays out. */
	if (BarrierAttach(&participant.shared->barrier) == SCANNING)
	{
		do_share(&participant, heap, info);
		rf_loader_finish(&participant.packer->loader);
		rf_spool_close(participant.packer->spool);
	}
	BarrierDetach(&participant.shared->barrier);

	InstrEndParallelQuery((BufferUsage *) participant.parts[PART_BUFFER_USAGE] +
							  ParallelWorkerNumber,
						  (WalUsage *) participant.parts[PART_WAL_USAGE] + ParallelWorkerNumber);
	index_close(rel, NoLock);
	table_close(heap, NoLock);
}

/* Fills the parts with zeros.  Returns false if there is no shared memory to be had. */
static bool
allocate_parts(RfParticipant *participant, Relation heap, int nprocesses, int max_sample,
			   const char *query)
{
	ParallelContext *context = participant->context;
	size_t sizes[NPARTS] = {
		[PART_SHARED] = sizeof(Shared),
		[PART_TABLE_SCAN] = table_parallelscan_estimate(heap, participant->snapshot),
		[PART_QUERY] = strlen(query) + 1,
		[PART_TAPES] = sizeof(RfTape) * RF_NTAPES * nprocesses,
		[PART_BUCKETS] = sizeof(RfTape) * RF_MAX_BUCKETS * nprocesses,
		[PART_SAMPLE] = sizeof(RfWord) * RF_MAX_ROW_WORDS * max_sample,
		[PART_FORESTS] = rf_forest_size(&participant->index->trees[RF_TREE_MAIN]) * RF_MAX_BUCKETS,
		[PART_REPORTS] = sizeof(Report) * nprocesses,
		[PART_BUFFER_USAGE] = sizeof(BufferUsage) * nprocesses,
		[PART_WAL_USAGE] = sizeof(WalUsage) * nprocesses,
	};

	for (int part = 0; part < NPARTS; part++)
		shm_toc_estimate_chunk(&context->estimator, sizes[part]);
	shm_toc_estimate_keys(&context->estimator, NPARTS);
	InitializeParallelDSM(context);
	if (context->seg == NULL)
		return false;

	for (int part = 0; part < NPARTS; part++)
	{
		participant->parts[part] =
			memset(shm_toc_allocate(context->toc, sizes[part]), 0, sizes[part]);
		shm_toc_insert(context->toc, part, participant->parts[part]);
	}
	memcpy(participant->parts[PART_QUERY], query, sizes[PART_QUERY]);
	return true;
}

static bool
set_up_shared(RfParticipant *participant, Relation heap, IndexInfo *info, int nprocesses)
{
	/* An eighth of the memory is for the sample and the forests. */
	size_t memory = (size_t) maintenance_work_mem * 1024;
	int max_sample = (int) Min(memory / 16 / (RF_MAX_ROW_WORDS * sizeof(RfWord)), RF_MAX_SAMPLE);

	if (!allocate_parts(participant, heap, nprocesses, max_sample,
						debug_query_string != NULL ? debug_query_string : ""))
		return false;

	participant->shared = participant->parts[PART_SHARED];
	participant->shared->heap = RelationGetRelid(heap);
	participant->shared->index = RelationGetRelid(participant->index->rel);
	participant->shared->concurrent = info->ii_Concurrent;
	participant->shared->settings = participant->index->settings;
	participant->shared->nprocesses = nprocesses;
	participant->shared->memory = (memory - memory / 8) / nprocesses;
	participant->shared->max_sample = max_sample;
	SharedFileSetInit(&participant->shared->files, participant->context->seg);
	BarrierInit(&participant->shared->barrier, 0);
	BarrierAttach(&participant->shared->barrier);
	pg_atomic_init_u32(&participant->shared->next_bucket, 0);
	pg_atomic_init_u64(&participant->shared->rows_done, 0);
	rf_scan_share_init(&participant->shared->scan, heap, nprocesses);
	table_parallelscan_initialize(heap, participant->parts[PART_TABLE_SCAN], participant->snapshot);
	return true;
}

RfParticipant *
rf_begin_parallel_build(RfIndex *index, Relation heap, IndexInfo *info)
{
	int nworkers = rf_build_workers(heap, index->rel, info);
	RfParticipant *participant;

	nworkers = Min(nworkers, maintenance_work_mem / MIN_PROCESS_MEMORY_KB - 1);
	if (nworkers <= 0)
		return NULL;

	participant = palloc0(sizeof(RfParticipant));
	participant->index = index;
	participant->self = LEADER;
	EnterParallelMode();
	participant->context =
		CreateParallelContext("rfamily", CppAsString2(rf_build_worker_main), nworkers);
	participant->snapshot =
		info->ii_Concurrent ? RegisterSnapshot(GetTransactionSnapshot()) : SnapshotAny;
	if (set_up_shared(participant, heap, info, nworkers + 1))
		LaunchParallelWorkers(participant->context);
	if (participant->context->nworkers_launched == 0)
	{
		rf_end_parallel_build(participant);
		return NULL;
	}
	ereport(DEBUG1, (errmsg_internal("packing index \"%s\" with %d parallel workers",
									 RelationGetRelationName(index->rel),
									 participant->context->nworkers_launched)));
	return participant;
}

static void
push_packed_bucket(RfPacker *packer, const RfBucketPlan *plan, int bucket, void *participant)
{
	rf_forest_push(&packer->loader, forest_of(participant, bucket));
}

void
rf_leader_participate(RfParticipant *participant, Relation heap, IndexInfo *info, RfBuildRest *rest)
{
	const Report *reports = participant->parts[PART_REPORTS];

	do_share(participant, heap, info);
	BarrierDetach(&participant->shared->barrier);
	WaitForParallelWorkersToFinish(participant->context);
	for (int i = 0; i < participant->context->nworkers_launched; i++)
		InstrAccumParallelQuery((BufferUsage *) participant->parts[PART_BUFFER_USAGE] + i,
								(WalUsage *) participant->parts[PART_WAL_USAGE] + i);

	rest->packer = participant->packer;
	rest->index_rows = index_rows(participant);
	for (int i = 0; i < participant->shared->nprocesses; i++)
	{
		rest->table_rows += reports[i].table_rows;
		rf_seen_add(&participant->index->seen, &reports[i].seen, RF_MAX_AXES);
		info->ii_BrokenHotChain |= reports[i].broken_hot_chain;
	}
	rest->nprocesses = participant->shared->nprocesses;
	rest->tapes = participant->parts[PART_TAPES];

	rest->main_is_packed = participant->shared->plan.nbuckets > 1;
	if (rest->main_is_packed)
		rf_join_buckets(participant->packer, &participant->shared->plan, push_packed_bucket,
						participant);
}

void
rf_end_parallel_build(RfParticipant *participant)
{
	if (IsMVCCSnapshot(participant->snapshot))
		UnregisterSnapshot(participant->snapshot);
	DestroyParallelContext(participant->context);
	ExitParallelMode();
}
