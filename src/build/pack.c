/*
 * pack.c
 *	  Top-down packing of rows in memory.
 */
#include "postgres.h"

#include <float.h>

#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"

#include "build/pack.h"
#include "definition/options.h"
#include "policy/rplus_cell.h"
#include "storage/included.h"

/* The rows that an R+-tree's cuts cross are inserted afterwards.  They need room, in percent. */
#define MAX_FILL_BEFORE_COPIES 85

/* A chunk must hold a row with a page of INCLUDE columns. */
#define MIN_CHUNK_SIZE ((size_t) 2 * BLCKSZ)
#define MAX_CHUNK_SIZE ((size_t) 128 * 1024)

/* Rows are divided no faster in a larger workspace, and this one is never long without a check. */
#define MAX_WORKSPACE ((size_t) 24 * 1024 * 1024)

/* The stack of forests, a plan or two, and one row's scratch memory. */
#define SUNDRY_MEMORY ((size_t) RF_DIMS * 64 * 1024)

/* An R+-tree shelves a row that would have more copies. */
#define MAX_COPIES 4

const RfPacking *
rf_tree_packing(const RfIndex *index, RfTreeId tree)
{
	if (!index->trees[tree].spatial)
		return &rf_packing_by_tid;
	return rf_packing_for(tree == RF_TREE_MAIN ? index->settings.policies.packing : RF_PACKING_KD);
}

static RfPackRows
format_of_tape(const RfIndex *index, int tape)
{
	RfTreeId tree = tape == RF_TAPE_CROSSING ? RF_TREE_MAIN : tape;
	const RfScales *scales = index->trees[tree].is_scaled ? &index->settings.scales : NULL;
	int upper = index->trees[tree].leaf.key_kind == RF_KEY_POINT ? 0 : RF_DIMS;
	int curve = rf_tree_packing(index, tree)->curve != NULL ? RF_CURVE_WORDS : 0;

	return (RfPackRows){NULL, 0, upper + RF_DIMS + 1 + curve + index->has_included, upper, scales};
}

RfPacker *
rf_packer_create(RfIndex *index, bool concurrent, size_t memory, SharedFileSet *files, int self,
				 int nprocesses)
{
	RfPacker *packer = palloc0(sizeof(RfPacker));
	size_t chunk_size =
		Max(Min(TYPEALIGN_DOWN(BLCKSZ, memory / 256), MAX_CHUNK_SIZE), MIN_CHUNK_SIZE);
	size_t fixed =
		(RF_NTAPES + 1) * chunk_size + (size_t) (RF_WRITE_BATCH + 1) * BLCKSZ + SUNDRY_MEMORY;
	size_t rest = Max(memory, fixed + 16 * chunk_size) - fixed;

	packer->index = index;
	packer->fillfactor = rf_options_fillfactor(index->rel);
	packer->chunk_size = chunk_size;
	packer->is_parallel = files != NULL;

	/* If rows are to stay out of the file, there must be room for them twice. */
	packer->workspace_limit = Min(rest, Max(rest / 2, 16 * chunk_size));
	packer->workspace_limit = Min(packer->workspace_limit, MAX_WORKSPACE);
	packer->spool = rf_spool_create(chunk_size, rest - packer->workspace_limit, index->has_included,
									files, self, nprocesses);
	for (int tape = 0; tape < RF_NTAPES; tape++)
		rf_tape_begin(&packer->tapes[tape], packer->spool, format_of_tape(index, tape),
					  palloc(chunk_size));
	rf_loader_begin(&packer->loader, index, concurrent);
	return packer;
}

void
rf_packer_start_tree(RfPacker *packer, RfTreeId tree)
{
	packer->loader.tree = &packer->index->trees[tree];
	packer->packing = rf_tree_packing(packer->index, tree);
	packer->format = format_of_tape(packer->index, tree);
	packer->has_cells = packer->loader.tree->policy.routing == RF_ROUTE_BY_CELL;
}

char *
rf_packer_workspace(RfPacker *packer, size_t size)
{
	Assert(size <= packer->workspace_limit);
	if (packer->workspace == NULL || size > packer->workspace_size)
	{
		/* Whoever needs more a second time is likely to come again. */
		if (packer->workspace != NULL)
		{
			pfree(packer->workspace);
			size = packer->workspace_limit;
		}
		packer->workspace = palloc(size);
		packer->workspace_size = size;
	}
	return packer->workspace;
}

void
rf_count_rows_done(RfPacker *packer, int64 rows)
{
	pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE,
								 (int64) pg_atomic_add_fetch_u64(packer->rows_done, rows));
}

RfPackContext
rf_whole_tree_context(void)
{
	return (RfPackContext){.level = -1, .cell = rf_rect_everything()};
}

/* How many rows fit a leaf, if each has so many bytes of INCLUDE columns. */
static int
leaf_capacity(const RfTree *tree, size_t included_bytes)
{
	int fitting = 1;
	int too_many = tree->leaf.capacity + 1;

	if (included_bytes == 0)
		return tree->leaf.capacity;
	while (too_many - fitting > 1)
	{
		int count = (fitting + too_many) / 2;

		if (rf_leaf_fits(tree, count, count * included_bytes))
			fitting = count;
		else
			too_many = count;
	}
	return fitting;
}

static int
fill_percent(const RfPacker *packer)
{
	const RfTree *tree = packer->loader.tree;

	if (tree->policy.routing == RF_ROUTE_BY_CELL && tree->leaf.key_kind != RF_KEY_POINT)
		return Min(packer->fillfactor, MAX_FILL_BEFORE_COPIES);
	return packer->fillfactor;
}

/* The mean size of INCLUDE columns is rounded up, so rows that get one leaf do fit it. */
int64
rf_leaves_for(const RfPacker *packer, RfTape total)
{
	double mean = ceil((double) total.included_bytes / (double) Max(total.count, 1));
	int capacity = leaf_capacity(packer->loader.tree, (size_t) mean);
	int rows = Max(capacity * fill_percent(packer) / 100, capacity > 1 ? 2 : 1);

	return (total.count + rows - 1) / rows;
}

static void
slice_sides(const RfPackRows *rows, int below, int start_above, RfPackRows *sides)
{
	sides[0] = rf_pack_slice(rows, 0, below);
	sides[1] = rf_pack_slice(rows, start_above, rows->count);
}

/* Leaves the rows that an R+-tree's cut crosses between the sides. */
static void
cut_rows(const RfPackRows *rows, const RfSplitter *cut, RfPackRows *sides)
{
	RfSplitter edge = {{RF_BY_LOWER_EDGE, cut->key.axis}, cut->value, {0}};
	RfPackRows not_above = rf_pack_slice(rows, 0, rf_pack_partition(rows, &edge));

	edge.key.measure = RF_BY_UPPER_EDGE;
	slice_sides(rows, rows->upper == 0 ? not_above.count : rf_pack_partition(&not_above, &edge),
				not_above.count, sides);
}

/* A cut is of use if some row lies wholly on one side of it, and not all on the same. */
static bool
try_cut(const RfPackRows *rows, const RfRect *cell, RfPackStep *step, RfPackRows *sides)
{
	RfCut cut = {step->splitter.key.axis, step->splitter.value};

	if (!rf_cut_crosses(&cut, cell))
		return false;
	cut_rows(rows, &step->splitter, sides);
	for (int side = 0; side < 2; side++)
		step->sides[side].cell = rf_cut_side(&cut, cell, side);
	return sides[0].count + sides[1].count > 0 && Max(sides[0].count, sides[1].count) < rows->count;
}

/* Tries each axis, starting with the packing's, at the centre of that rank and just past it. */
static bool
find_cut(const RfPackRows *rows, int first_axis, int rank, const RfRect *cell, RfPackStep *step,
		 RfPackRows *sides)
{
	for (int i = 0; i < RF_DIMS; i++)
	{
		RfSortKey key = {RF_BY_CENTRE, (first_axis + i) % RF_DIMS};
		RfSplitter *cut = &step->splitter;

		*cut = rf_pack_select(rows, key, rank);
		cut->value = Max(Min(cut->value, DBL_MAX), -DBL_MAX);
		if (try_cut(rows, cell, step, sides))
			return true;
		cut->value = nextafter(cut->value, INFINITY);
		if (try_cut(rows, cell, step, sides))
			return true;
	}
	return false;
}

bool
rf_pack_step(const RfPacker *packer, const RfPackRows *rows, int64 leaves, int fanout,
			 const RfPackContext *context, RfPackStep *step, RfPackRows *sides)
{
	RfPackInput input = {.rows = *rows, .straight = packer->has_cells};
	RfDivision division;
	int64 part_leaves = 1;
	int64 leaves_below;
	int level = 0;
	int rank;

	/* The parts are the largest subtrees of which there are several. */
	for (; part_leaves * fanout < leaves; level++)
		part_leaves *= fanout;
	input.parts = (int) ((leaves + part_leaves - 1) / part_leaves);
	input.state = level == context->level ? context->state : 0;
	input.are_leaves = level == 0;
	division = packer->packing->divide(&input);
	Assert(division.parts_below > 0 && division.parts_below < input.parts);

	/* Spreading leaves and rows evenly leaves no node nearly empty. */
	leaves_below = leaves * division.parts_below / input.parts;
	rank = Max((int) (rows->count * leaves_below / leaves), 1);
	for (int side = 0; side < 2; side++)
		step->sides[side] = (RfPackContext){level, division.states[side], context->cell};

	if (packer->has_cells)
	{
		for (int axis = 0; axis < RF_DIMS; axis++)
			step->leaf_side[axis] = rf_side_length(rows, axis) /
									pow((double) leaves, 1.0 / rf_axes_in_use(rows->scales));
		return find_cut(rows, division.key.axis, rank, &context->cell, step, sides);
	}
	step->splitter = rf_pack_select(rows, division.key, rank);
	slice_sides(rows, rank, rank, sides);
	return true;
}

/* About how many cells a key meets in a grid of this size. */
static double
expected_copies(const RfRect *key, const double *leaf_side)
{
	double copies = 1;

	for (int axis = 0; axis < RF_DIMS; axis++)
		if (key->hi[axis] > key->lo[axis] && leaf_side[axis] > 0)
			copies *= 1 + (key->hi[axis] - key->lo[axis]) / leaf_side[axis];
	return copies;
}

void
rf_shelve_rows(RfPacker *packer, const RfPackRows *rows)
{
	RfTapeWriter *shelf = &packer->tapes[RF_TREE_SHELF];

	for (int i = 0; i < rows->count; i++)
	{
		RfRow row;

		rf_unpack_row(packer->index, rows, i, &row);
		rf_pack_set_row(&shelf->rows, rf_tape_add(shelf, row.included), &row.key,
						rf_tid_number(&row.tid), NULL);
	}
}

/*
 * Whether a row that a cut crosses can be copied depends on cuts not yet made on both sides, so
 * that is left to insertion.  Only what is plainly too large goes straight to the shelf.
 */
static void
put_aside_crossing(RfPacker *packer, const RfPackRows *rows, const RfPackStep *step,
				   const RfPackRows *sides)
{
	for (int i = sides[0].count; i < rows->count - sides[1].count; i++)
	{
		RfPackRows row = rf_pack_slice(rows, i, i + 1);
		RfRect key = rf_pack_key(rows, row.words);

		if (expected_copies(&key, step->leaf_side) <= MAX_COPIES)
			rf_tape_add_rows(&packer->tapes[RF_TAPE_CROSSING], &row);
		else
			rf_shelve_rows(packer, &row);
	}
}

void
rf_apply_step(RfPacker *packer, const RfPackRows *rows, const RfPackStep *step, RfPackRows *sides)
{
	if (packer->has_cells)
	{
		cut_rows(rows, &step->splitter, sides);
		put_aside_crossing(packer, rows, step, sides);
	}
	else
	{
		int below = rf_pack_partition(rows, &step->splitter);

		slice_sides(rows, below, below, sides);
	}
}

static RfTape
total_of_rows(const RfPacker *packer, const RfPackRows *rows)
{
	RfTape total = {.count = rows->count};

	for (int i = 0; packer->index->has_included && i < rows->count; i++)
		total.included_bytes +=
			(int64) rf_included_size(rf_pack_row(rows, i)[rows->width - 1].pointer);
	return total;
}

void
rf_pack_rows(RfPacker *packer, const RfPackRows *rows, const RfPackContext *context)
{
	RfLoader *loader = &packer->loader;
	int64 leaves = rf_leaves_for(packer, total_of_rows(packer, rows));
	RfPackRows sides[2];
	RfPackStep step;

	CHECK_FOR_INTERRUPTS();
	check_stack_depth();
	if (leaves <= 1)
		rf_forest_push_leaf(loader, rows, &context->cell);
	else if (rf_pack_step(packer, rows, leaves, loader->tree->inner.capacity, context, &step,
						  sides))
	{
		put_aside_crossing(packer, rows, &step, sides);
		rf_pack_rows(packer, &sides[0], &step.sides[0]);
		rf_pack_rows(packer, &sides[1], &step.sides[1]);
		rf_forest_join(loader);
	}
	else
	{
		rf_shelve_rows(packer, rows);
		rf_forest_push_leaf(loader, &packer->format, &context->cell);
	}
}
