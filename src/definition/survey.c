/*
 * survey.c
 *	  Samples the table, and chooses what the operator classes leave open.
 *
 * Nothing chosen here can make an answer wrong: a value with further dimensions is rechecked, and
 * a key that is no point goes on the shelf.  Where the rows show nothing, as after TRUNCATE, a
 * rebuild keeps what the index had.  The scales are not kept: they follow the rows as these come.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "common/pg_prng.h"
#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "utils/memutils.h"

#include "definition/scales.h"
#include "definition/survey.h"

#define DEFAULT_AXES 3

/* So many runs of blocks are read, which grow by this factor until they have enough rows. */
#define RUNS 32
#define RUN_GROWTH 8

/* The main tree has point keys if this percentage of the rows are points. */
#define POINTS_PERCENT 90

typedef struct Survey
{
	int ncolumns;
	RfColumn columns[RF_MAX_AXES];
	int axes_seen[RF_MAX_AXES];

	int64 rows;
	RfWideRect *keys[RF_MAX_AXES]; /* of each column, on its own axes; NaNs unless regular */
	BlockNumber blocks[RF_SCALES_SAMPLE];
	pg_prng_state random;
	MemoryContext row_memory;

	RfKeyFormat former; /* zeros unless the index that is replaced has been asked */
} Survey;

static void
sample_value(Survey *survey, int number, Datum value, bool isnull, RfWideRect *key)
{
	const RfColumn *column = &survey->columns[number];
	const RfKeyClass *keyclass = column->keyclass;
	RfTraits ignored = {0};

	if (!isnull && keyclass->axes_of != NULL)
		survey->axes_seen[number] = Max(survey->axes_seen[number], keyclass->axes_of(value));
	if (isnull || keyclass->extract(column, value, key->lo, key->hi, &ignored) != RF_KEY_REGULAR)
		for (int axis = 0; axis < RF_MAX_AXES; axis++)
			key->lo[axis] = key->hi[axis] = NAN;
}

/* Reservoir sampling, with a fixed seed so that builds are repeatable. */
static void
sample_row(Relation rel, ItemPointer tid, Datum *values, bool *isnull, bool alive, void *state)
{
	Survey *survey = state;
	uint64 place = survey->rows++;
	MemoryContext caller;

	if (place >= RF_SCALES_SAMPLE)
		place = pg_prng_uint64_range(&survey->random, 0, place);
	if (place >= RF_SCALES_SAMPLE)
		return;

	survey->blocks[place] = ItemPointerGetBlockNumber(tid);
	caller = MemoryContextSwitchTo(survey->row_memory);
	for (int i = 0; i < survey->ncolumns; i++)
		sample_value(survey, i, values[i], isnull[i], &survey->keys[i][place]);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(survey->row_memory);
}

/*
 * Only the heap is sure to have ranges of blocks.  info is a copy of the build's, which at commit
 * is a dummy: making a true one would run the index's expressions without a snapshot.
 */
static void
sample_table(Survey *survey, Relation heap, Relation rel, IndexInfo info)
{
	bool is_heap = heap->rd_tableam == GetHeapamTableAmRoutine();
	uint64 nblocks = is_heap ? RelationGetNumberOfBlocks(heap) : 0;

	info.ii_ExclusionOps = NULL;
	for (uint64 length = 1; length * RUNS < nblocks; length *= RUN_GROWTH)
	{
		for (uint64 run = 0; run < RUNS; run++)
			table_index_build_range_scan(heap, rel, &info, false, false, false,
										 (nblocks - length) * run / (RUNS - 1), length, sample_row,
										 survey, NULL);
		if (survey->rows >= RF_SCALES_SAMPLE / 2)
			return;
		survey->rows = 0;
	}
	if (!is_heap || nblocks > 0)
		table_index_build_scan(heap, rel, &info, false, false, sample_row, survey, NULL);
}

/* How many axes a column must have, or 0 if the rows are to show it. */
static int
required_axes(const RfColumn *column)
{
	const RfKeyClass *keyclass = column->keyclass;

	return keyclass->axes_of == NULL ? keyclass->naxes
									 : Min(rf_options_dimensions(column), keyclass->naxes);
}

static void
require_few_axes(Relation rel)
{
	StringInfoData counts;
	int total = 0;

	initStringInfo(&counts);
	for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(rel); i++)
	{
		RfColumn column = rf_widest_column(rel, i);
		int naxes = required_axes(&column);

		total += Max(naxes, 1);
		appendStringInfo(&counts, "%s\"%s\" takes %s%d", i > 0 ? ", " : "",
						 NameStr(TupleDescAttr(RelationGetDescr(rel), i)->attname),
						 naxes == 0 ? "at least " : "", Max(naxes, 1));
	}
	if (total > RF_MAX_AXES)
		ereport(ERROR,
				(errcode(ERRCODE_TOO_MANY_COLUMNS),
				 errmsg("the key columns need %d axes, but an rfamily index has at most %d", total,
						RF_MAX_AXES),
				 errdetail("Column %s.", counts.data),
				 errhint("Leave a column out, move it to INCLUDE, or lower its \"dimensions\".")));
}

/* By the column's type or else its rows, or 0 if neither tells. */
static int
shown_axes(const Survey *survey, const RfColumn *column)
{
	const RfKeyClass *keyclass = column->keyclass;
	int naxes = keyclass->declared_axes != NULL ? keyclass->declared_axes(column) : 0;

	return naxes > 0 ? naxes : survey->axes_seen[column->number];
}

static int
wanted_axes(const Survey *survey, const RfColumn *column)
{
	int naxes = shown_axes(survey, column);

	if (naxes == 0)
		naxes = survey->former.columns[column->number].naxes;
	return Min(naxes > 0 ? naxes : DEFAULT_AXES, column->keyclass->naxes);
}

/*
 * CREATE INDEX is refused if its rows ask for more axes than its policies can work on.  A guess is
 * no reason for that, and rows that an index has taken must not keep it from being rebuilt.
 */
static int
available_axes(const Survey *survey, const RfSettings *settings)
{
	int most = rf_options_most_axes(settings);

	if (survey->former.naxes > 0)
		return survey->former.naxes <= most ? most : RF_MAX_AXES;
	for (int i = 0; i < survey->ncolumns; i++)
		if (shown_axes(survey, &survey->columns[i]) > 0)
			return RF_MAX_AXES;
	return most;
}

/* The columns that leave it open take turns at the axes that remain. */
static void
share_axes(const Survey *survey, int available, uint8 *axes)
{
	int spare = available;

	for (int i = 0; i < survey->ncolumns; i++)
	{
		axes[i] = (uint8) Max(required_axes(&survey->columns[i]), 1);
		spare -= axes[i];
	}
	for (int round = 1; round < RF_MAX_AXES; round++)
		for (int i = 0; i < survey->ncolumns && spare > 0; i++)
			if (required_axes(&survey->columns[i]) == 0 &&
				axes[i] < wanted_axes(survey, &survey->columns[i]))
			{
				axes[i]++;
				spare--;
			}
}

/* From what is left when all columns have the axes that they are searched by. */
static void
add_second_axes(const Survey *survey, int spare, uint8 *axes)
{
	for (int i = 0; i < survey->ncolumns; i++)
		spare -= axes[i];
	for (int i = 0; i < survey->ncolumns && spare > 0; i++)
		if (rf_has_second_axis(&survey->columns[i]))
		{
			axes[i]++;
			spare--;
		}
}

/* Makes the first column's keys those of whole rows.  Returns how many of them are points. */
static int
join_keys(Survey *survey, const RfKeyFormat *format, int count)
{
	int npoints = 0;

	for (int i = 0; i < count; i++)
	{
		RfWideRect *key = &survey->keys[0][i];
		bool is_point = true;

		for (int number = 1; number < format->ncolumns; number++)
		{
			const RfColumn *column = &format->columns[number];
			size_t size = sizeof(double) * column->naxes;

			memcpy(key->lo + column->first_axis, survey->keys[number][i].lo, size);
			memcpy(key->hi + column->first_axis, survey->keys[number][i].hi, size);
		}
		for (int axis = 0; axis < format->naxes; axis++)
			is_point &= !(key->lo[axis] < key->hi[axis]);
		npoints += is_point;
	}
	return npoints;
}

static void
begin_survey(Survey *survey, Relation rel, RfKeyChoice *choice)
{
	require_few_axes(rel);
	*survey = (Survey){.ncolumns = IndexRelationGetNumberOfKeyAttributes(rel)};
	pg_prng_seed(&survey->random, 0);
	for (int i = 0; i < survey->ncolumns; i++)
	{
		RfColumn *column = &survey->columns[i];

		*column = rf_widest_column(rel, i);
		if (column->keyclass->accept != NULL)
			column->keyclass->accept(column);
		if (column->keyclass->wants_second_axis != NULL)
			column->naxes += column->keyclass->wants_second_axis(column);
		if (column->keyclass != rf_general_class(rel, i))
			choice->special_columns |= 1U << i;
		survey->keys[i] = palloc(sizeof(RfWideRect) * RF_SCALES_SAMPLE);
	}
	survey->row_memory =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily row", ALLOCSET_DEFAULT_SIZES);
}

/* The sampled rows that have a regular value, in the column where they are fewest. */
static int
fewest_values(const Survey *survey, int count)
{
	int fewest = count;

	for (int number = 0; number < survey->ncolumns; number++)
	{
		int nvalues = 0;

		for (int i = 0; i < count; i++)
			nvalues += !isnan(survey->keys[number][i].lo[0]);
		fewest = Min(fewest, nvalues);
	}
	return fewest;
}

/* The choice may come from a damaged page, or from before a column's type was changed. */
static void
adopt_former(Survey *survey, Relation rel, const RfKeyChoice *former, const RfKeyChoice *choice)
{
	RfKeyFormat format;

	if (former->special_columns == choice->special_columns &&
		rf_key_format_init(&format, rel, former))
		survey->former = format;
}

/* Rows with a NULL or an empty value say nothing of whether the others are points. */
static bool
wants_points(const Survey *survey, int count, int nvalues, int npoints)
{
	if (nvalues == 0)
		return survey->former.naxes > 0 && survey->former.kind == RF_KEY_POINT;
	return nvalues * 2 > count && npoints * 100 >= count * POINTS_PERCENT;
}

RfSettings
rf_survey(Relation heap, Relation rel, const IndexInfo *info, RfPredecessorFn find_predecessor,
		  RfKeyFormat *format)
{
	MemoryContext memory =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily survey", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(memory);
	RfSettings settings = rf_options_settings(rel);
	RfKeyChoice former;
	Survey survey;
	bool is_planar;
	int count;
	int nvalues;
	int npoints;

	begin_survey(&survey, rel, &settings.key);
	is_planar = survey.ncolumns == 1 && survey.columns[0].keyclass->is_planar;
	if (!is_planar)
		sample_table(&survey, heap, rel, *info);
	count = (int) Min(survey.rows, RF_SCALES_SAMPLE);
	nvalues = fewest_values(&survey, count);

	/* The old index may be damaged, so it is read only where the rows may not be enough. */
	if (!is_planar && (nvalues == 0 || rf_options_most_axes(&settings) < RF_MAX_AXES) &&
		find_predecessor(heap, rel, info, &former))
		adopt_former(&survey, rel, &former, &settings.key);

	share_axes(&survey, available_axes(&survey, &settings), settings.key.axes);
	add_second_axes(&survey, rf_options_most_axes(&settings), settings.key.axes);
	(void) rf_key_format_init(format, rel, &settings.key);
	rf_options_require_axes(&settings, format->naxes);

	npoints = join_keys(&survey, format, count);
	format->kind = format->shelf_kind;
	if (format->shelf_kind == RF_KEY_BOX && wants_points(&survey, count, nvalues, npoints))
		format->kind = RF_KEY_POINT;
	settings.key.kind = (uint8) format->kind;
	settings.scales = rf_scales_of_sample(format, survey.keys[0], survey.blocks, count);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(memory);
	return settings;
}
