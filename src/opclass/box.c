/*
 * box.c
 *	  The operator class for box.  The key is the value itself.
 */
#include "postgres.h"

#include "utils/fmgrprotos.h"

#include "opclass/box_distance.h"
#include "opclass/condition.h"
#include "opclass/least_distance.h"

PG_FUNCTION_INFO_V1(rfamily_box_keyclass);

StaticAssertDecl(sizeof(BOX) <= sizeof(RfValueSpace), "a box must fit the space for a value");

static RfKeyState
box_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	return rf_give_key(rf_rect_of_box(DatumGetBoxP(value)), lo, hi);
}

static void
box_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	RfRect query;

	if (scankey->sk_strategy == RF_CONTAINS_POINT_STRATEGY)
	{
		query = rf_rect_of_point(DatumGetPointP(scankey->sk_argument));
		rf_meets(condition, &query);
		return;
	}

	/* Any of these can pass a box that is inside out by less than the tolerance. */
	query = rf_rect_of_box(DatumGetBoxP(scankey->sk_argument));
	condition->inside_out_may_pass = true;
	condition->nan_may_pass = rf_nan_may_pass(scankey->sk_strategy, &query);
	if (!rf_compare_fuzzily(condition, scankey->sk_strategy, &query))
		rf_unknown_strategy(column->index, scankey);
}

static void
box_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	rf_order_from_point(ordering, DatumGetPointP(orderby->sk_argument));

	/* The operator takes a point for part of an edge if it is a few roundings of its length off. */
	ordering->extent_slack = rf_margin(1.0);
}

/* While those roundings are within its tolerance, the operator measures to a point of the box. */
static double
box_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo, const double *hi)
{
	RfRect box = rf_rect_of(lo, hi);

	if (!(rf_margin(rf_longer_side(&box)) < EPSILON / 4))
		return 0;
	return rf_least_hypot(&box, DatumGetPointP(orderby->sk_argument));
}

static Datum
box_restore(const RfColumn *column, const double *lo, const double *hi, RfValueSpace *space)
{
	RfRect key = rf_rect_of(lo, hi);

	*(BOX *) space = rf_box_of_rect(&key);
	return PointerGetDatum(space);
}

static double
box_key_distance(const RfColumn *column, ScanKey orderby, const double *lo, const double *hi)
{
	RfRect key = rf_rect_of(lo, hi);
	BOX box = rf_box_of_rect(&key);
	double distance;

	if (rf_box_distance_shortcut(&box, DatumGetPointP(orderby->sk_argument), &distance))
		return distance;
	return DatumGetFloat8(DirectFunctionCall2(dist_bp, BoxPGetDatum(&box), orderby->sk_argument));
}

Datum
rfamily_box_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_BOX,
		.naxes = 2,
		.is_planar = true,
		.extract = box_extract,
		.condition = box_condition,
		.ordering = box_ordering,
		.least_distance = box_least_distance,
		.restore = box_restore,
		.value_size = sizeof(BOX),
		.distance = box_key_distance,
	};

	PG_RETURN_POINTER(&keyclass);
}
