/*
 * pack.h
 *	  Packs tapes of rows into a tree, within a limit on memory.
 *
 * Rows that fit the workspace are divided there, at exact ranks.  For more, the same divisions are
 * planned on a sample, and one pass distributes the rows to buckets, which are then packed in the
 * same way.  rf_pack_tapes does all of that; the steps are exported for the parallel build.
 */
#ifndef RF_PACK_H
#define RF_PACK_H

#include "port/atomics.h"

#include "build/forest.h"
#include "build/spool.h"
#include "policy/packing.h"

/* In pg_stat_progress_create_index; 1 is the server's "initializing". */
typedef enum RfBuildPhase
{
	RF_PHASE_SCAN = 2,
	RF_PHASE_DISTRIBUTE,
	RF_PHASE_PACK,
	RF_PHASE_INSERT,
} RfBuildPhase;

/*
 * A process has a tape for each tree, and one for the rows of an R+-tree that a cut crosses, which
 * are inserted once the tree stands.
 */
#define RF_TAPE_CROSSING RF_NTREES
#define RF_NTAPES (RF_NTREES + 1)

#define RF_MAX_BUCKETS 128
#define RF_MAX_SAMPLE 65536

/* What the divisions above a set of rows pass down to it. */
typedef struct RfPackContext
{
	int level; /* of the parts that the last division counted */
	int state; /* the packing's, which holds for that level only */
	RfRect cell;
} RfPackContext;

/* How a set of rows is divided in two. */
typedef struct RfPackStep
{
	RfSplitter splitter;
	double leaf_side[RF_DIMS]; /* in an R+-tree, what a cell would measure if rows lay evenly */
	RfPackContext sides[2];
} RfPackStep;

/* A tree of steps in preorder, whose leaves are buckets.  It may be kept in shared memory. */
typedef struct RfBucketPlan
{
	int nnodes;
	int nbuckets;
	struct RfBucketPlanNode
	{
		int bucket; /* or -1; then the lower side is the next node */
		int upper_node;
		RfPackStep step;
	} nodes[2 * RF_MAX_BUCKETS - 1];
	RfPackContext buckets[RF_MAX_BUCKETS];
} RfBucketPlan;

typedef struct RfPacker
{
	RfIndex *index;
	int fillfactor;
	RfSpool *spool;
	size_t chunk_size;
	RfTapeWriter tapes[RF_NTAPES];
	RfLoader loader;

	size_t workspace_limit;
	size_t workspace_size;
	char *workspace;

	/* These go with loader.tree. */
	const RfPacking *packing;
	RfPackRows format;
	bool has_cells;

	bool is_parallel;
	pg_atomic_uint64 *rows_done; /* by all processes */
} RfPacker;

/* memory is in bytes.  files is NULL in a serial build.  The caller sets rows_done. */
extern RfPacker *rf_packer_create(RfIndex *index, bool concurrent, size_t memory,
								  SharedFileSet *files, int self, int nprocesses);

extern const RfPacking *rf_tree_packing(const RfIndex *index, RfTreeId tree);

/* Chooses the tree that the functions below work on. */
extern void rf_packer_start_tree(RfPacker *packer, RfTreeId tree);

/* What the last call returned is lost. */
extern char *rf_packer_workspace(RfPacker *packer, size_t size);

extern void rf_count_rows_done(RfPacker *packer, int64 rows);

extern RfPackContext rf_whole_tree_context(void);

/* How many leaves these rows should get; total need have only its counts. */
extern int64 rf_leaves_for(const RfPacker *packer, RfTape total);

/*
 * Decides how to divide a set of rows that is to have several leaves, and divides rows, which may
 * be a sample of it.  In an R+-tree, some rows may belong to neither side, and false means that no
 * cut could be found.
 */
extern bool rf_pack_step(const RfPacker *packer, const RfPackRows *rows, int64 leaves, int fanout,
						 const RfPackContext *context, RfPackStep *step, RfPackRows *sides);

/* Divides rows by a step that was made for others, and puts aside those on neither side. */
extern void rf_apply_step(RfPacker *packer, const RfPackRows *rows, const RfPackStep *step,
						  RfPackRows *sides);

/* For rows of the main tree.  The shelf may have another kind of keys. */
extern void rf_shelve_rows(RfPacker *packer, const RfPackRows *rows);

/* Pushes the forest of rows that are all in memory. */
extern void rf_pack_rows(RfPacker *packer, const RfPackRows *rows, const RfPackContext *context);

/*
 * The rest is in distribute.c.
 */

/* Picks sample->count rows, which are no more than the tapes have, from all parts of them. */
extern void rf_sample_tapes(RfPacker *packer, RfTapes tapes, const RfPackRows *sample);
extern int rf_sample_size(const RfPacker *packer, int64 rows);

/* Plans at least min_buckets, if there are leaves for them. */
extern void rf_make_plan(const RfPacker *packer, const RfPackRows *sample, RfTape total,
						 const RfPackContext *context, int min_buckets, RfBucketPlan *plan);

/* Uses up tapes, and makes bucket i the tape buckets[i * stride]. */
extern void rf_distribute(RfPacker *packer, RfTapes tapes, const RfBucketPlan *plan,
						  RfTape *buckets, int stride);

/* Pushes the forest of a whole plan, given a function that pushes that of a bucket. */
typedef void (*RfPushBucketFn)(RfPacker *packer, const RfBucketPlan *plan, int bucket, void *arg);
extern void rf_join_buckets(RfPacker *packer, const RfBucketPlan *plan, RfPushBucketFn push,
							void *arg);

/* Uses up tapes, and pushes their forest. */
extern void rf_pack_tapes(RfPacker *packer, RfTapes tapes, const RfPackContext *context);

/* Reads tapes that are known to fit into the workspace, and uses them up. */
extern RfPackRows rf_load_tapes(RfPacker *packer, RfTapes tapes);

#endif /* RF_PACK_H */
