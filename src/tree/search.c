/*
 * search.c
 *	  Combines the conditions of a scan, on whichever columns they are.
 */
#include "postgres.h"

#include "fmgr.h"
#include "miscadmin.h"

#include "geom/measure.h"
#include "opclass/key_limits.h"
#include "storage/traits.h"
#include "tree/search.h"

#define SPATIAL_TREES (RF_TREE_BIT(RF_TREE_MAIN) | RF_TREE_BIT(RF_TREE_SHELF))

static inline void
narrow(RfRanges *ranges, const RfColumn *column, const RfLimits *limits)
{
	for (int i = 0; i < column->naxes; i++)
	{
		int axis = column->first_axis + i;

		rf_raise_limit(&ranges->min.lo[axis], limits[i].min_lo);
		rf_raise_limit(&ranges->min.hi[axis], limits[i].min_hi);
		rf_lower_limit(&ranges->max.lo[axis], limits[i].max_lo);
		rf_lower_limit(&ranges->max.hi[axis], limits[i].max_hi);
	}
}

/* A clamped coordinate is certain only where there is no limit on its side. */
static inline double
least_certain(double limit)
{
	return limit == -INFINITY ? -DBL_MAX : limit == -DBL_MAX ? rf_just_above(limit) : limit;
}

/* Makes a condition fit clamped keys, and leave out the places of NULLs and empty values. */
static void
clamp_condition(RfCondition *condition, int naxes)
{
	if (!rf_limits_satisfiable(condition->possible, naxes))
		rf_pass_no_regular_key(condition);

	for (int axis = 0; axis < naxes; axis++)
	{
		RfLimits *possible = &condition->possible[axis];
		RfLimits *certain = &condition->certain[axis];

		/* What fails by the possible limits must not become certain when those give way. */
		*certain = (RfLimits){least_certain(Max(certain->min_lo, possible->min_lo)),
							  -least_certain(-Min(certain->max_lo, possible->max_lo)),
							  least_certain(Max(certain->min_hi, possible->min_hi)),
							  -least_certain(-Min(certain->max_hi, possible->max_hi))};
		*possible = (RfLimits){rf_clamp(possible->min_lo, -DBL_MAX, DBL_MAX),
							   rf_clamp(possible->max_lo, -DBL_MAX, DBL_MAX),
							   rf_clamp(possible->min_hi, -DBL_MAX, DBL_MAX),
							   rf_clamp(possible->max_hi, -DBL_MAX, DBL_MAX)};
	}
}

/* Stretches the limits down to the place of empty values.  A filter skips what lies between. */
static void
admit_empty_values(RfCondition *condition, int naxes)
{
	bool only_empty = !rf_limits_satisfiable(condition->possible, naxes);

	for (RfLimits *limits = condition->possible; limits < condition->possible + naxes; limits++)
	{
		limits->min_lo = limits->min_hi = RF_EMPTY_PLACE;
		if (only_empty)
			limits->max_lo = limits->max_hi = RF_EMPTY_PLACE;
	}
}

static void
add_filter(RfSearch *search, const RfColumn *column, const RfCondition *condition,
		   bool admits_empty)
{
	RfColumnFilter *added = &search->filters[search->nfilters++];

	added->filter = condition->filter;
	added->column = column;
	added->admits_empty = admits_empty;
	added->empty_passes = condition->empty_passes;
	added->possible = added->certain = rf_ranges_all();
	narrow(&added->possible, column, condition->possible);
	narrow(&added->certain, column, condition->certain);

	search->can_judge |= admits_empty || condition->filter.prepare == NULL;
	search->has_shape |= condition->filter.judge != NULL && condition->filter.is_shape;
}

/* The side trees of a column that is alone. */
static inline void
rule_out_trees(RfSearch *search, const RfCondition *condition)
{
	search->trees &= ~RF_TREE_BIT(RF_TREE_NULL);
	if (!condition->nan_may_pass)
		search->trees &= ~RF_TREE_BIT(RF_TREE_NAN);
	if (!condition->inside_out_may_pass)
		search->trees &= ~RF_TREE_BIT(RF_TREE_INSIDE_OUT);
	if (!condition->empty_may_pass && !condition->empty_passes)
		search->trees &= ~RF_TREE_BIT(RF_TREE_EMPTY);
	if (!condition->empty_passes)
		search->certain_trees = 0;
}

static inline void
add_operator(RfSearch *search, RfIndex *index, const RfColumn *column, ScanKey scankey)
{
	RfCondition condition;
	bool admits_empty = false;

	rf_condition_init(&condition, column->naxes);
	column->keyclass->condition(column, scankey, &condition);
	if (condition.filter.judge != NULL && condition.filter.is_shape && !rf_enable_shapes)
		condition.filter.judge = NULL;

	if (rf_has_several_columns(&index->format))
	{
		clamp_condition(&condition, column->naxes);
		admits_empty = (condition.empty_may_pass || condition.empty_passes) &&
					   rf_column_has_empty_values(index, column);
	}
	else
		rule_out_trees(search, &condition);

	if ((condition.filter.judge != NULL || admits_empty) && search->nfilters < RF_MAX_FILTERS)
		add_filter(search, column, &condition, admits_empty);
	else
		narrow(&search->certain_unfiltered, column, condition.certain);

	if (admits_empty)
		admit_empty_values(&condition, column->naxes);
	narrow(&search->possible, column, condition.possible);
	search->decidable_trees &= search->exact_trees[column->number];
	search->has_limits = true;
}

static void
add_null_test(RfSearch *search, const RfKeyFormat *format, const RfColumn *column, bool wants_null)
{
	double limit = wants_null ? RF_NULL_PLACE : DBL_MAX;

	if (!rf_has_several_columns(format))
	{
		search->trees &= wants_null ? RF_TREE_BIT(RF_TREE_NULL) : ~RF_TREE_BIT(RF_TREE_NULL);
		return;
	}
	if (wants_null)
		search->possible.min.lo[column->first_axis] = limit;
	else
		rf_lower_limit(&search->possible.max.hi[column->first_axis], limit);

	/* The key of an irregular row does not show its NULLs. */
	search->decidable_trees &= SPATIAL_TREES;
	search->has_limits = true;
}

static inline uint8
exact_trees(const RfKeyFormat *format, const RfColumn *column)
{
	const RfKeyClass *keyclass = column->keyclass;

	if (keyclass->restore == NULL || (column->traits.types & RF_MIXED_SRIDS))
		return 0;
	if (keyclass->declared_traits != NULL || keyclass->is_exact != NULL ||
		rf_has_several_columns(format))
		return SPATIAL_TREES;
	return RF_ALL_TREES & ~RF_TREE_BIT(RF_TREE_NULL);
}

static inline void
begin_search(RfSearch *search, const RfKeyFormat *format)
{
	search->format = format;
	search->context = CurrentMemoryContext;
	search->trees = search->decidable_trees = RF_ALL_TREES;
	search->certain_trees = RF_TREE_BIT(RF_TREE_EMPTY);
	search->has_limits = search->can_judge = search->has_shape = false;
	search->nfilters = 0;
	search->possible = search->certain_unfiltered = rf_ranges_all();

	for (int i = 0; i < format->ncolumns; i++)
		search->exact_trees[i] = exact_trees(format, &format->columns[i]);
	search->plain_trees = format->ncolumns == 1 && format->columns[0].keyclass->is_exact == NULL
							  ? search->exact_trees[0]
							  : 0;
}

void
rf_search_init(RfSearch *search, RfIndex *index, ScanKey scankeys, int nscankeys)
{
	Assert(rf_holds_no_lock());
	begin_search(search, &index->format);
	search->scankeys = scankeys;
	search->nscankeys = nscankeys;
	for (ScanKey scankey = scankeys; scankey < scankeys + nscankeys; scankey++)
	{
		const RfColumn *column = rf_column_of_key(&index->format, scankey);

		if (likely(!(scankey->sk_flags & SK_ISNULL)))
			add_operator(search, index, column, scankey);
		else if (scankey->sk_flags & (SK_SEARCHNULL | SK_SEARCHNOTNULL))
			add_null_test(search, &index->format, column, scankey->sk_flags & SK_SEARCHNULL);
		else
			search->trees = 0; /* all the operators are strict */
	}

	search->has_sole_filter =
		nscankeys == 1 && search->nfilters == 1 && !rf_has_several_columns(&index->format);
	search->certain = search->certain_unfiltered;
	for (int i = 0; i < search->nfilters; i++)
		rf_ranges_intersect(&search->certain, &search->filters[i].certain);
	if (!rf_ranges_satisfiable(&search->possible))
		search->trees &= ~SPATIAL_TREES;

	/* Every match meets the window.  Where that is inside out, it holds the window's upper end. */
	search->window = rf_ranges_window(&search->possible);
	search->region = search->window;
	for (int axis = 0; axis < RF_DIMS; axis++)
		search->region.lo[axis] = Min(search->window.lo[axis], search->window.hi[axis]);
}

void
rf_search_distrust_keys(RfSearch *search)
{
	memset(search->exact_trees, 0, sizeof(search->exact_trees));
	search->plain_trees = search->decidable_trees = 0;
}

RfVerdict
rf_search_decide(const RfSearch *search, RfTreeId tree, const RfRect *key)
{
	ScanKey end = search->scankeys + search->nscankeys;

	Assert(rf_holds_no_lock());

	/* If the executor must recheck one condition, it rechecks all. */
	for (ScanKey scankey = search->scankeys; scankey < end; scankey++)
		if (!(scankey->sk_flags & SK_ISNULL) &&
			!rf_key_is_exact(search, rf_column_of_key(search->format, scankey), tree, key))
			return RF_IN_DOUBT;

	for (ScanKey scankey = search->scankeys; scankey < end; scankey++)
	{
		RfValueSpace space;
		Datum value;

		if (scankey->sk_flags & SK_ISNULL)
			continue;

		/* An operator can take long on a large argument, and a whole leaf may be in doubt. */
		CHECK_FOR_INTERRUPTS();
		value = rf_key_value(rf_column_of_key(search->format, scankey), key, &space);
		if (!DatumGetBool(FunctionCall2Coll(&scankey->sk_func, scankey->sk_collation, value,
											scankey->sk_argument)))
			return RF_FAILS;
	}
	return RF_PASSES;
}
