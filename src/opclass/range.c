/*
 * range.c
 *	  The operator classes for ranges and multiranges.  The key is a box on one axis, from the first
 *	  bound to the last.
 *
 * A range of numerics may be so short that both its bounds have one coordinate.  A second axis has
 * what rounding took from them, so that such ranges do not all share a key.  Any other range spans
 * the whole of that axis.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"

#include "opclass/range_bounds.h"

PG_FUNCTION_INFO_V1(rfamily_range_keyclass);
PG_FUNCTION_INFO_V1(rfamily_multirange_keyclass);

/* A range, a multirange or an element, by its outermost bounds. */
typedef struct Span
{
	int count; /* of its ranges; if 0, nothing else is set */
	RangeBound lower;
	RangeBound upper;
	const MultirangeType *multirange; /* if it is one */
} Span;

typedef struct Stretch
{
	RfPlace lower;
	RfPlace upper;
} Stretch;

/* For a filter: a key must meet one of these, which are in order. */
typedef struct Stretches
{
	int count;
	bool inside_passes;
	Stretch items[FLEXIBLE_ARRAY_MEMBER];
} Stretches;

static inline void
read_span(Span *span, const RfRangeType *type, Oid kind, Datum value)
{
	RangeBound inner;
	bool is_empty;

	if (kind == ANYRANGEOID)
	{
		range_deserialize(type->range, DatumGetRangeTypeP(value), &span->lower, &span->upper,
						  &is_empty);
		span->count = !is_empty;
	}
	else if (kind == ANYMULTIRANGEOID)
	{
		span->multirange = DatumGetMultirangeTypeP(value);
		span->count = (int) span->multirange->rangeCount;
		if (span->count == 0)
			return;
		multirange_get_bounds(type->range, span->multirange, 0, &span->lower, &inner);
		multirange_get_bounds(type->range, span->multirange, span->count - 1, &inner, &span->upper);
	}
	else
	{
		span->count = 1;
		span->lower = (RangeBound){.val = value, .inclusive = true, .lower = true};
		span->upper = (RangeBound){.val = value, .inclusive = true};
	}
}

/* On the second axis, for a span that reaches from first to last on the other. */
static void
remainders_of(const Span *span, double first, double last, double *lo, double *hi)
{
	bool is_short = first == last && first != 0 && fabs(first) < RF_UNBOUNDED;

	*lo = is_short ? rf_remainder(span->lower.val, first) : -1;
	*hi = is_short ? rf_remainder(span->upper.val, last) : 1;
}

static bool
range_wants_second_axis(const RfColumn *column)
{
	return rf_range_type(column)->subtype == NUMERICOID;
}

static RfKeyState
range_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	const RfRangeType *type = rf_range_type(column);
	Span span;

	read_span(&span, type, rf_class_type(column), value);
	if (span.count == 0)
		return RF_KEY_EMPTY;
	*lo = rf_place_of_bound(type, &span.lower).lo;
	*hi = rf_place_of_bound(type, &span.upper).hi;
	if (rf_has_second_axis(column))
		remainders_of(&span, lo[0], hi[0], &lo[1], &hi[1]);
	return RF_KEY_REGULAR;
}

static RfVerdict
judge_by_stretches(const void *state, const double *lo, const double *hi)
{
	const Stretches *stretches = state;
	const Stretch *met;
	int first = 0;

	for (int end = stretches->count; first < end;)
	{
		int middle = first + (end - first) / 2;

		if (stretches->items[middle].upper.hi < *lo)
			first = middle + 1;
		else
			end = middle;
	}
	met = &stretches->items[first];
	if (first == stretches->count || met->lower.lo > *hi)
		return RF_FAILS;
	if (stretches->inside_passes &&
		(met->lower.is_exact ? *lo >= met->lower.hi : *lo > met->lower.hi) &&
		(met->upper.is_exact ? *hi <= met->upper.lo : *hi < met->upper.lo))
		return RF_PASSES;
	return RF_IN_DOUBT;
}

/* Returns the stretches for the caller to fill in. */
static Stretch *
filter_by_stretches(RfCondition *condition, int count, bool inside_passes)
{
	Stretches *stretches =
		palloc_extended(offsetof(Stretches, items) + sizeof(Stretch) * count, MCXT_ALLOC_HUGE);

	stretches->count = count;
	stretches->inside_passes = inside_passes;
	rf_leave_to_operator(condition);
	condition->filter =
		(RfFilter){.judge = judge_by_stretches, .state = stretches, .is_quick = true};
	return stretches->items;
}

/* For && and <@, which a key in a gap of the argument fails. */
static void
mind_gaps(RfCondition *condition, const RfRangeType *type, const Span *argument)
{
	Stretch *stretches;

	if (argument->count == 1)
		return;
	stretches = filter_by_stretches(condition, argument->count, true);
	for (int i = 0; i < argument->count; i++)
	{
		RangeBound lower;
		RangeBound upper;

		multirange_get_bounds(type->range, argument->multirange, i, &lower, &upper);
		stretches[i] = (Stretch){rf_place_of_bound(type, &lower), rf_place_of_bound(type, &upper)};
	}
}

/* Of the bound that an adjacent range has, or of this one if there can be no such range. */
static RfPlace
place_beyond(const RfRangeType *type, RangeBound bound)
{
	if (!bound.infinite)
	{
		bound.inclusive = !bound.inclusive;
		bound.lower = !bound.lower;
	}
	return rf_place_of_bound(type, &bound);
}

static void
adjacent(RfCondition *condition, const RfRangeType *type, const Span *argument)
{
	Oid canonical = type->range->rng_canonical_finfo.fn_oid;
	RfPlace before = place_beyond(type, argument->lower);
	RfPlace after = place_beyond(type, argument->upper);
	Stretch *ends;

	rf_leave_to_operator(condition);

	/* A user's canonical function may take any gap to be empty. */
	if (OidIsValid(canonical) && canonical != F_INT4RANGE_CANONICAL &&
		canonical != F_INT8RANGE_CANONICAL && canonical != F_DATERANGE_CANONICAL)
		return;

	if (argument->lower.infinite)
		rf_coincides(condition, RF_LO, after);
	else if (argument->upper.infinite)
		rf_coincides(condition, RF_HI, before);
	else
	{
		rf_meets_between(condition, 0, before.lo, after.hi);
		ends = filter_by_stretches(condition, 2, false);
		ends[0] = (Stretch){before, before};
		ends[1] = (Stretch){after, after};
	}
}

/* The column's value has gaps that its key does not show, but its first bound is part of it. */
static void
mind_own_gaps(RfCondition *condition, StrategyNumber strategy, RfPlace lower)
{
	if (strategy == RANGESTRAT_OVERLAPS)
		rf_raise_limit(&condition->certain[0].min_lo,
					   lower.is_exact ? lower.hi : rf_just_above(lower.hi));
	else if (strategy == RANGESTRAT_CONTAINS || strategy == RANGESTRAT_CONTAINS_ELEM ||
			 strategy == RANGESTRAT_EQ)
		rf_leave_to_operator(condition);
}

/* Does every value that passes have a point or a bound in common with the argument's span? */
static bool
implies_contact(const RfRangeType *type, StrategyNumber strategy)
{
	if (strategy == RANGESTRAT_ADJACENT)
		return !OidIsValid(type->range->rng_canonical_finfo.fn_oid);
	return strategy != RANGESTRAT_BEFORE && strategy != RANGESTRAT_OVERLEFT &&
		   strategy != RANGESTRAT_OVERRIGHT && strategy != RANGESTRAT_AFTER;
}

static void
against_span(const RfColumn *column, ScanKey scankey, const RfRangeType *type, const Span *argument,
			 RfCondition *condition)
{
	RfPlace lower = rf_place_of_bound(type, &argument->lower);
	RfPlace upper = rf_place_of_bound(type, &argument->upper);

	switch (scankey->sk_strategy)
	{
		case RANGESTRAT_BEFORE:
			rf_precedes(condition, RF_HI, lower, false);
			break;
		case RANGESTRAT_OVERLEFT:
			rf_precedes(condition, RF_HI, upper, true);
			break;
		case RANGESTRAT_OVERRIGHT:
			rf_follows(condition, RF_LO, lower, true);
			break;
		case RANGESTRAT_AFTER:
			rf_follows(condition, RF_LO, upper, false);
			break;
		case RANGESTRAT_OVERLAPS:
			rf_precedes(condition, RF_LO, upper, true);
			rf_follows(condition, RF_HI, lower, true);
			mind_gaps(condition, type, argument);
			break;
		case RANGESTRAT_CONTAINS:
		case RANGESTRAT_CONTAINS_ELEM:
			rf_precedes(condition, RF_LO, lower, true);
			rf_follows(condition, RF_HI, upper, true);
			break;
		case RANGESTRAT_CONTAINED_BY:
			rf_follows(condition, RF_LO, lower, true);
			rf_precedes(condition, RF_HI, upper, true);
			mind_gaps(condition, type, argument);
			break;
		case RANGESTRAT_EQ:
			rf_coincides(condition, RF_LO, lower);
			rf_coincides(condition, RF_HI, upper);
			break;
		case RANGESTRAT_ADJACENT:
			adjacent(condition, type, argument);
			break;
		default:
			rf_unknown_strategy(column->index, scankey);
	}
	if (rf_class_type(column) == ANYMULTIRANGEOID)
		mind_own_gaps(condition, scankey->sk_strategy, lower);
	if (rf_has_second_axis(column) && implies_contact(type, scankey->sk_strategy))
	{
		double lo;
		double hi;

		remainders_of(argument, lower.lo, upper.hi, &lo, &hi);
		rf_meets_between(condition, 1, lo, hi);
	}
}

static void
range_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	const RfRangeType *type = rf_range_type(column);
	StrategyNumber strategy = scankey->sk_strategy;
	Oid kind = OidIsValid(scankey->sk_subtype) ? scankey->sk_subtype : rf_class_type(column);
	Span argument;

	read_span(&argument, type, kind, scankey->sk_argument);
	if (argument.count > 0)
		against_span(column, scankey, type, &argument, condition);
	else if (strategy != RANGESTRAT_CONTAINS)
		rf_pass_no_regular_key(condition);

	condition->empty_passes =
		strategy == RANGESTRAT_CONTAINED_BY ||
		(argument.count == 0 && (strategy == RANGESTRAT_CONTAINS || strategy == RANGESTRAT_EQ));
	condition->empty_may_pass = condition->empty_passes;
}

static void
range_accept(const RfColumn *column)
{
	(void) rf_range_type(column);
}

static bool
range_is_exact(const RfColumn *column, const double *lo, const double *hi)
{
	return rf_range_key_is_exact(rf_range_type(column), *lo, *hi);
}

static Datum
range_restore(const RfColumn *column, const double *lo, const double *hi, RfValueSpace *space)
{
	return RangeTypePGetDatum(rf_range_at(rf_range_type(column), *lo, *hi, space));
}

Datum
rfamily_range_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_BOX,
		.naxes = 1,
		.accept = range_accept,
		.wants_second_axis = range_wants_second_axis,
		.fine_axis = 1,
		.extract = range_extract,
		.condition = range_condition,
		.restore = range_restore,
		.is_exact = range_is_exact,
	};

	PG_RETURN_POINTER(&keyclass);
}

Datum
rfamily_multirange_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_BOX,
		.naxes = 1,
		.accept = range_accept,
		.wants_second_axis = range_wants_second_axis,
		.fine_axis = 1,
		.extract = range_extract,
		.condition = range_condition,
	};

	PG_RETURN_POINTER(&keyclass);
}
