/*
 * range_bounds.c
 *	  Turns the bounds of ranges into coordinates and back.  Indexes store the results.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/tupmacs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "opclass/range_bounds.h"

/* A double holds every integer and a half below this. */
#define EXACT_HALVES (RF_EXACT_INTEGERS / 2)

static RF_NORETURN void
refuse(Oid type, const char *reason)
{
	ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("rfamily cannot index type %s", format_type_be_qualified(type)),
					errdetail("%s", reason),
					errhint("A range must be of numbers, dates or times, in their usual order.")));
}

static RfRangeType
describe_type(Oid column_type)
{
	Oid base_type = getBaseType(column_type);
	Oid range_type = type_is_multirange(base_type) ? get_multirange_range(base_type) : base_type;
	TypeCacheEntry *range = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
	Oid subtype;

	if (range->rngelemtype == NULL)
		refuse(column_type, "It is not a range or a multirange.");
	subtype = getBaseType(range->rngelemtype->type_id);
	if (rf_resolution(subtype) == RF_UNORDERED)
		refuse(column_type, psprintf("Its subtype is %s.", format_type_be(subtype)));
	if (range->rng_cmp_proc_finfo.fn_oid !=
		lookup_type_cache(subtype, TYPECACHE_CMP_PROC)->cmp_proc)
		refuse(column_type, "Its subtype's operator class is not the default one.");
	return (RfRangeType){range, subtype, rf_resolution(subtype) == RF_INTEGERS};
}

const RfRangeType *
rf_range_type(const RfColumn *column)
{
	Relation index = column->index;
	FmgrInfo *support = index_getprocinfo(index, column->number + 1, RF_KEYCLASS_PROC);

	if (unlikely(support->fn_extra == NULL))
	{
		RfRangeType type =
			describe_type(TupleDescAttr(RelationGetDescr(index), column->number)->atttypid);

		support->fn_extra =
			memcpy(MemoryContextAlloc(support->fn_mcxt, sizeof(type)), &type, sizeof(type));
	}
	return support->fn_extra;
}

/* The infinities and NaN have room around them, whatever the subtype. */
static inline bool
is_exact(const RfRangeType *type, double coordinate)
{
	return (type->has_half_steps && fabs(coordinate) < EXACT_HALVES) ||
		   fabs(coordinate) > RF_UNBOUNDED;
}

RfPlace
rf_place_of_bound(const RfRangeType *type, const RangeBound *bound)
{
	double inward = bound->lower ? 1 : -1;
	double at;

	if (bound->infinite)
		at = -inward * RF_AT_NO_BOUND;
	else
	{
		at = rf_coordinate(type->subtype, bound->val);
		if (!bound->inclusive && is_exact(type, at))
			at = fabs(at) < EXACT_HALVES ? at + inward / 2 : nextafter(at, inward * INFINITY);
	}
	return rf_place_at(at, is_exact(type, at));
}

bool
rf_range_key_is_exact(const RfRangeType *type, double lo, double hi)
{
	return type->has_half_steps && type->range->rngelemtype->typbyval && is_exact(type, lo) &&
		   is_exact(type, hi);
}

/* Appends the value of a bound, and returns whether that is inclusive. */
static bool
write_bound(const RfRangeType *type, double at, double (*outward)(double), char **end)
{
	int length = type->range->rngelemtype->typlen;
	double value = fabs(at) < EXACT_HALVES ? outward(at) : copysign(RF_AT_INFINITY, at);

	store_att_byval(*end, rf_value_at(type->subtype, value), length);
	*end += length;
	return value == at;
}

/*
 * In the stored form, which rangetypes.h describes.  range_serialize would allocate for each row.
 */
RangeType *
rf_range_at(const RfRangeType *type, double lo, double hi, RfValueSpace *space)
{
	RangeType *range = (RangeType *) space;
	char *end = (char *) (range + 1);
	char flags = 0;

	StaticAssertStmt(sizeof(RangeType) + 2 * sizeof(int64) + 1 <= sizeof(RfValueSpace),
					 "no room for a range");
	if (lo == -RF_AT_NO_BOUND)
		flags |= RANGE_LB_INF;
	else if (write_bound(type, lo, floor, &end))
		flags |= RANGE_LB_INC;
	if (hi == RF_AT_NO_BOUND)
		flags |= RANGE_UB_INF;
	else if (write_bound(type, hi, ceil, &end))
		flags |= RANGE_UB_INC;
	*end++ = flags;

	range->rangetypid = type->range->type_id;
	SET_VARSIZE(range, end - (char *) range);
	return range;
}
