/*
 * distribute.c
 *	  Packing more rows than fit in memory: sample, plan, distribute, and pack each bucket.
 */
#include "postgres.h"

#include "commands/progress.h"
#include "common/pg_prng.h"
#include "miscadmin.h"
#include "pgstat.h"

#include "build/pack.h"
#include "storage/included.h"

/* A plan's counts are estimates, so it aims at this share of the workspace and of an inner node. */
#define BUCKET_FILL 0.75
#define INNER_FILL 0.95

/* Fewer rows of the sample than this say too little about where to cut. */
#define MIN_SAMPLE 16

/* Where the number of leaves cannot be foreseen, a parallel build reserves them in such runs. */
#define PARALLEL_RUN 32

typedef struct Planner
{
	const RfPacker *packer;
	RfBucketPlan *plan;
	RfTape total;
	int sample_size;
	double bucket_share; /* of all rows, that a bucket should not exceed */
} Planner;

static inline size_t
row_size(const RfPacker *packer)
{
	return packer->format.width * sizeof(RfWord);
}

static inline uint64
size_in_memory(const RfPacker *packer, RfTape total)
{
	return total.count * row_size(packer) + total.included_bytes;
}

int
rf_sample_size(const RfPacker *packer, int64 rows)
{
	int64 fitting = (int64) (packer->workspace_limit / row_size(packer));

	return (int) Min(Min(rows, fitting), RF_MAX_SAMPLE);
}

/*
 * One row at random from each of sample->count equal stretches.  The seed makes builds
 * repeatable.
 */
void
rf_sample_tapes(RfPacker *packer, RfTapes tapes, const RfPackRows *sample)
{
	RfTapeReader reader = rf_tapes_open(packer->spool, tapes, packer->format, false);
	int64 count = rf_tapes_total(tapes).count;
	int64 chunk_start = 0;
	pg_prng_state random;

	pg_prng_seed(&random, count);
	for (int i = 0; i < sample->count; i++)
	{
		int64 pick = (int64) pg_prng_uint64_range(&random, count * i / sample->count,
												  count * (i + 1) / sample->count - 1);

		while (pick >= chunk_start + reader.rows.count)
		{
			chunk_start += reader.rows.count;
			if (!rf_tapes_read(&reader))
				elog(ERROR, "rfamily build lost rows in its temporary file");
		}
		memcpy(rf_pack_row(sample, i), rf_pack_row(&reader.rows, (int) (pick - chunk_start)),
			   row_size(packer));
	}
}

/* Plans up to max_buckets for the rows that this part of the sample stands for. */
static void
plan_node(const Planner *planner, const RfPackRows *sample, const RfPackContext *context,
		  int max_buckets)
{
	const RfPacker *packer = planner->packer;
	RfBucketPlan *plan = planner->plan;
	struct RfBucketPlanNode *node = &plan->nodes[plan->nnodes++];
	double share = (double) sample->count / planner->sample_size;
	int64 leaves = (int64) ceil(share * (double) rf_leaves_for(packer, planner->total));
	int fanout = (int) rint(packer->loader.tree->inner.capacity * INNER_FILL);
	RfPackRows sides[2];
	int buckets_below;

	CHECK_FOR_INTERRUPTS();
	if (share <= planner->bucket_share || max_buckets < 2 || sample->count < MIN_SAMPLE ||
		leaves < 2 || !rf_pack_step(packer, sample, leaves, fanout, context, &node->step, sides))
	{
		node->bucket = plan->nbuckets++;
		plan->buckets[node->bucket] = *context;
		return;
	}
	buckets_below = max_buckets * sides[0].count / (sides[0].count + sides[1].count);
	buckets_below = Min(Max(buckets_below, 1), max_buckets - 1);
	node->bucket = -1;
	plan_node(planner, &sides[0], &node->step.sides[0], buckets_below);
	node->upper_node = plan->nnodes;
	plan_node(planner, &sides[1], &node->step.sides[1], max_buckets - buckets_below);
}

void
rf_make_plan(const RfPacker *packer, const RfPackRows *sample, RfTape total,
			 const RfPackContext *context, int min_buckets, RfBucketPlan *plan)
{
	double fitting = (double) packer->workspace_limit / (double) size_in_memory(packer, total);
	Planner planner = {packer, plan, total, sample->count,
					   Min(fitting * BUCKET_FILL, 1.0 / min_buckets)};

	/* Each bucket needs a chunk of the workspace. */
	plan->nnodes = 0;
	plan->nbuckets = 0;
	plan_node(&planner, sample, context,
			  (int) Min(packer->workspace_limit / packer->chunk_size, RF_MAX_BUCKETS));
}

static void
distribute_rows(RfPacker *packer, const RfPackRows *rows, const RfBucketPlan *plan, int node,
				RfTapeWriter *writers)
{
	const struct RfBucketPlanNode *here = &plan->nodes[node];
	RfPackRows sides[2];

	if (here->bucket >= 0)
		rf_tape_add_rows(&writers[here->bucket], rows);
	else if (rows->count > 0)
	{
		rf_apply_step(packer, rows, &here->step, sides);
		distribute_rows(packer, &sides[0], plan, node + 1, writers);
		distribute_rows(packer, &sides[1], plan, here->upper_node, writers);
	}
}

void
rf_distribute(RfPacker *packer, RfTapes tapes, const RfBucketPlan *plan, RfTape *buckets,
			  int stride)
{
	RfTapeReader reader = rf_tapes_open(packer->spool, tapes, packer->format, true);
	char *buffers = rf_packer_workspace(packer, plan->nbuckets * packer->chunk_size);
	RfTapeWriter writers[RF_MAX_BUCKETS];

	for (int i = 0; i < plan->nbuckets; i++)
		rf_tape_begin(&writers[i], packer->spool, packer->format, buffers + i * packer->chunk_size);
	while (rf_tapes_read(&reader))
		distribute_rows(packer, &reader.rows, plan, 0, writers);
	for (int i = 0; i < plan->nbuckets; i++)
		buckets[(ptrdiff_t) i * stride] = rf_tape_close(&writers[i]);
}

static void
join_node(RfPacker *packer, const RfBucketPlan *plan, int node, RfPushBucketFn push, void *arg)
{
	const struct RfBucketPlanNode *here = &plan->nodes[node];

	if (here->bucket >= 0)
		push(packer, plan, here->bucket, arg);
	else
	{
		join_node(packer, plan, node + 1, push, arg);
		join_node(packer, plan, here->upper_node, push, arg);
		rf_forest_join(&packer->loader);
	}
}

void
rf_join_buckets(RfPacker *packer, const RfBucketPlan *plan, RfPushBucketFn push, void *arg)
{
	join_node(packer, plan, 0, push, arg);
}

RfPackRows
rf_load_tapes(RfPacker *packer, RfTapes tapes)
{
	RfTapeReader reader = rf_tapes_open(packer->spool, tapes, packer->format, true);
	RfTape total = rf_tapes_total(tapes);
	RfPackRows rows = packer->format;
	char *included;

	rows.words = (RfWord *) rf_packer_workspace(packer, size_in_memory(packer, total));
	included = (char *) rf_pack_row(&rows, (int) total.count);
	while (rf_tapes_read(&reader))
	{
		for (int i = 0; packer->index->has_included && i < reader.rows.count; i++)
		{
			RfWord *word = rf_pack_row(&reader.rows, i + 1) - 1;
			size_t size = rf_included_size(word->pointer);

			word->pointer = memcpy(included, word->pointer, size);
			included += size;
		}
		memcpy(rf_pack_row(&rows, rows.count), reader.rows.words,
			   reader.rows.count * row_size(packer));
		rows.count += reader.rows.count;
	}
	return rows;
}

static void
pack_in_memory(RfPacker *packer, RfTapes tapes, const RfPackContext *context)
{
	RfPackRows rows = rf_load_tapes(packer, tapes);
	RfLoader *loader = &packer->loader;

	if (!packer->has_cells && !packer->index->has_included)
		loader->run_length = (int) rf_leaves_for(packer, rf_tapes_total(tapes));
	else
		loader->run_length = packer->is_parallel ? PARALLEL_RUN : 1;
	rf_pack_rows(packer, &rows, context);
	rf_count_rows_done(packer, rows.count);
}

static void
pack_bucket(RfPacker *packer, const RfBucketPlan *plan, int bucket, void *buckets)
{
	rf_pack_tapes(packer, (RfTapes){(RfTape *) buckets + bucket, 1}, &plan->buckets[bucket]);
}

/* For the rows of an R+-tree that no cut can separate. */
static void
shelve_tapes(RfPacker *packer, RfTapes tapes, const RfRect *cell)
{
	RfTapeReader reader = rf_tapes_open(packer->spool, tapes, packer->format, true);

	while (rf_tapes_read(&reader))
		rf_shelve_rows(packer, &reader.rows);
	rf_forest_push_leaf(&packer->loader, &packer->format, cell);
}

static void
pack_by_plan(RfPacker *packer, RfTapes tapes, const RfPackContext *context)
{
	RfTape total = rf_tapes_total(tapes);
	RfBucketPlan *plan = palloc(sizeof(RfBucketPlan));
	RfTape buckets[RF_MAX_BUCKETS];
	RfPackRows sample = packer->format;
	bool is_whole = context->level < 0;

	if (is_whole)
		pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, RF_PHASE_DISTRIBUTE);
	sample.count = rf_sample_size(packer, total.count);
	sample.words = (RfWord *) rf_packer_workspace(packer, sample.count * row_size(packer));
	rf_sample_tapes(packer, tapes, &sample);
	rf_make_plan(packer, &sample, total, context, 1, plan);

	if (plan->nbuckets > 1)
	{
		rf_distribute(packer, tapes, plan, buckets, 1);
		pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, RF_PHASE_PACK);
		rf_join_buckets(packer, plan, pack_bucket, buckets);
	}
	else if (packer->has_cells)
		shelve_tapes(packer, tapes, &context->cell);
	else
		elog(ERROR, "rfamily build could not divide " INT64_FORMAT " rows", total.count);
	pfree(plan);
}

void
rf_pack_tapes(RfPacker *packer, RfTapes tapes, const RfPackContext *context)
{
	check_stack_depth();
	if (size_in_memory(packer, rf_tapes_total(tapes)) <= packer->workspace_limit)
		pack_in_memory(packer, tapes, context);
	else
		pack_by_plan(packer, tapes, context);
}
