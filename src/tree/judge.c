/*
 * judge.c
 *	  Asks a search's filters about a rectangle.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "tree/search.h"

void
rf_search_note_doubts(RfSearch *search, int count)
{
	Assert(rf_holds_no_lock());
	for (int i = 0; i < search->nfilters; i++)
	{
		RfFilter *filter = &search->filters[i].filter;
		MemoryContext caller;

		if (filter->judge == NULL || filter->prepare == NULL || (filter->patience -= count) >= 0)
			continue;

		caller = MemoryContextSwitchTo(search->context);
		filter->state = filter->prepare(filter->state);
		filter->prepare = NULL;
		if (filter->state == NULL)
			filter->judge = NULL;
		search->can_judge |= filter->judge != NULL;
		MemoryContextSwitchTo(caller);
	}
}

static inline bool
is_within(const RfRect *rect, bool is_key, const RfRanges *ranges)
{
	return is_key ? rf_rect_within(rect, ranges) : rf_all_within(rect, ranges);
}

/* For a condition whose limits were stretched to take in empty values. */
static RfVerdict
judge_by_limits(const RfColumnFilter *filter, const RfRect *rect, bool is_key)
{
	int axis = filter->column->first_axis;
	RfRect window = rf_ranges_window(&filter->possible);

	if (rect->hi[axis] == RF_EMPTY_PLACE)
		return filter->empty_passes ? RF_PASSES : RF_WILL_NOT_FAIL;
	if (rect->lo[axis] == RF_EMPTY_PLACE)
		return RF_IN_DOUBT;
	if (is_key ? !rf_rect_within(rect, &filter->possible) : !rf_rect_meets(rect, &window))
		return RF_FAILS;
	return is_within(rect, is_key, &filter->certain) ? RF_PASSES : RF_IN_DOUBT;
}

static inline RfVerdict
judge_column(const RfSearch *search, const RfColumnFilter *own, const RfRect *rect, bool is_key)
{
	const RfFilter *filter = &own->filter;
	int axis = own->column->first_axis;
	RfVerdict verdict = own->admits_empty ? judge_by_limits(own, rect, is_key) : RF_IN_DOUBT;

	if (verdict != RF_IN_DOUBT || filter->judge == NULL || filter->prepare != NULL ||
		rf_column_reaches_edge(search->format, own->column, rect->lo, rect->hi))
		return verdict;

	/* A page lock would hold off a cancel for as long as the filter takes. */
	Assert(filter->is_quick || InterruptHoldoffCount == 0);

	/* The class answers only for keys within the limits, which the stretch no longer ensures. */
	verdict = filter->judge(filter->state, rect->lo + axis, rect->hi + axis);
	if (own->admits_empty && verdict != RF_FAILS && !is_within(rect, is_key, &own->possible))
		return RF_IN_DOUBT;
	return verdict;
}

RfVerdict
rf_search_combine_verdicts(const RfSearch *search, const RfRect *rect, bool is_key)
{
	RfVerdict verdict = RF_PASSES;

	for (int i = 0; i < search->nfilters; i++)
	{
		RfVerdict own = judge_column(search, &search->filters[i], rect, is_key);

		if (own == RF_FAILS)
			return RF_FAILS;
		if (own != RF_PASSES && verdict != RF_IN_DOUBT)
			verdict = own;
	}
	if (verdict != RF_PASSES || is_within(rect, is_key, &search->certain_unfiltered))
		return verdict;
	return rf_ranges_satisfiable(&search->certain_unfiltered) ? RF_IN_DOUBT : RF_WILL_NOT_FAIL;
}
