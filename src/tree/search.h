/*
 * search.h
 *	  The conditions of a scan, combined into one test of keys.
 */
#ifndef RF_SEARCH_H
#define RF_SEARCH_H

#include "storage/node.h"

/* Further conditions go without their filters. */
#define RF_MAX_FILTERS 4

typedef struct RfColumnFilter
{
	RfFilter filter; /* judge may be NULL */
	const RfColumn *column;

	/* Has the search been stretched to take in empty values?  These ranges have not. */
	bool admits_empty;
	bool empty_passes;
	RfRanges possible;
	RfRanges certain;
} RfColumnFilter;

/* Sets of trees have an RF_TREE_BIT for each. */
typedef struct RfSearch
{
	const RfKeyFormat *format;
	uint8 trees;					/* that may hold a match */
	uint8 certain_trees;			/* not spatial, and whose rows all pass */
	uint8 exact_trees[RF_MAX_AXES]; /* in which a key may give a column's value back */
	uint8 decidable_trees;			/* the same for all the columns that have an operator */
	uint8 plain_trees;				/* in which each key gives back the only column's value */

	bool has_limits; /* if not, all rows of the trees match */
	RfRanges possible;
	RfRanges certain;
	RfRect window; /* a bounding box that does not meet this holds no match */
	RfRect region; /* an R+ cell that does not meet this reports no match */
	ScanKey scankeys;
	int nscankeys;

	int nfilters;
	bool can_judge; /* is one of them ready? */
	bool has_shape;
	bool has_sole_filter; /* one column, one condition and one filter, whose verdict is final */
	RfRanges certain_unfiltered; /* to the conditions that have none */
	MemoryContext context;		 /* for preparing them */
	RfColumnFilter filters[RF_MAX_FILTERS];
} RfSearch;

/*
 * The index, the scan keys and the current memory context must outlive the search.  If there are
 * keys, the columns must have been described.  Hold no page lock.
 */
extern void rf_search_init(RfSearch *search, RfIndex *index, ScanKey scankeys, int nscankeys);

/* Has all values come from the table. */
extern void rf_search_distrust_keys(RfSearch *search);

/* Notes rows in doubt, and prepares a filter once that is worth it.  Hold no page lock. */
extern void rf_search_note_doubts(RfSearch *search, int count);

extern RfVerdict rf_search_combine_verdicts(const RfSearch *search, const RfRect *rect,
											bool is_key);

/*
 * For one regular key, or all inside a rectangle, as far as they are within the possible ranges.
 * Most searches have nothing to combine, and doing so costs as much as judging by a circle.
 */
static inline RfVerdict
rf_search_judge(const RfSearch *search, const RfRect *rect, bool is_key)
{
	const RfFilter *filter = &search->filters[0].filter;

	if (!search->has_sole_filter || !search->can_judge)
		return rf_search_combine_verdicts(search, rect, is_key);
	Assert(filter->prepare == NULL && search->filters[0].column->first_axis == 0);
	return filter->judge(filter->state, rect->lo, rect->hi);
}

/* Does the key give a column's value back? */
static inline bool
rf_key_is_exact(const RfSearch *search, const RfColumn *column, RfTreeId tree, const RfRect *key)
{
	const RfKeyClass *keyclass = column->keyclass;

	return (search->exact_trees[column->number] & RF_TREE_BIT(tree)) &&
		   !rf_column_reaches_edge(search->format, column, key->lo, key->hi) &&
		   (keyclass->is_exact == NULL ||
			keyclass->is_exact(column, key->lo + column->first_axis, key->hi + column->first_axis));
}

static inline Datum
rf_key_value(const RfColumn *column, const RfRect *key, RfValueSpace *space)
{
	return column->keyclass->restore(column, key->lo + column->first_axis,
									 key->hi + column->first_axis, space);
}

/* Is a column NULL?  Among several, the key of an irregular row does not tell, and gives false. */
static inline bool
rf_key_is_null(const RfSearch *search, const RfColumn *column, RfTreeId tree, const RfRect *key)
{
	return rf_has_several_columns(search->format) ? key->lo[column->first_axis] == RF_NULL_PLACE
												  : tree == RF_TREE_NULL;
}

/* Asks the operators about a key that may match, if it is exact.  Hold no page lock. */
extern RfVerdict rf_search_decide(const RfSearch *search, RfTreeId tree, const RfRect *key);

/* The bundles of a node that may hold or lead to a match. */
static inline uint32
rf_search_bundles(const RfSearch *search, const RfNode *node)
{
	if (!node->tree->spatial || !search->has_limits)
		return (1U << node->summary.nbundles) - 1;
	return rf_kernel->bundles_meeting(&node->summary, &search->window);
}

/* The downlinks of a bundle whose boxes may hold a match. */
static inline uint32
rf_search_downlinks(const RfSearch *search, const RfNode *inner, int bundle)
{
	uint32 lanes = inner->header->used[bundle];

	if (!inner->tree->spatial || !search->has_limits)
		return lanes;
	return lanes & rf_kernel->boxes_meeting(rf_node_bundle_keys(inner, bundle), &search->window);
}

#endif /* RF_SEARCH_H */
