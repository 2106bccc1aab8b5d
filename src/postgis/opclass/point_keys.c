/*
 * point_keys.c
 *	  Exact keys for points.  Two float8 take the room of a box of float4, and give the value back.
 */
#include "postgres.h"

#include "utils/rel.h"

#include "opclass/condition.h"
#include "postgis/opclass/conditions.h"
#include "postgis/opclass/distance.h"
#include "postgis/opclass/point_keys.h"
#include "postgis/predicate/token.h"
#include "postgis/value/serialized.h"
#include "postgis/value/traits.h"

StaticAssertDecl(RF_POINT_GEOMETRY_SIZE <= sizeof(RfValueSpace),
				 "a point must fit a value's space");

/* ALTER TABLE keeps an index when it only takes the modifier off a column's type. */
void
rf_warn_of_other_type(Relation index)
{
	static Oid warned_of = InvalidOid;

	if (warned_of != RelationGetRelid(index))
		ereport(WARNING, (errcode(ERRCODE_WARNING),
						  errmsg("index \"%s\" was built for points in two dimensions",
								 RelationGetRelationName(index)),
						  errdetail("Every search has to check each geometry of another kind."),
						  errhint("Please REINDEX it.")));
	warned_of = RelationGetRelid(index);
}

static RfKeyState
point_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	RfGeometryHead head;
	RfRect key;
	bool is_plain;

	rf_geometry_head(value, &head);
	is_plain = head.is_point && head.vertex_size == sizeof(Point);
	if (likely(is_plain && fabs(head.point.x) < FLT_MAX / 2 && fabs(head.point.y) < FLT_MAX / 2))
	{
		rf_traits_add(traits, rf_traits_of_type(RF_TYPE_POINT, head.srid));
		return rf_give_key(rf_rect_of_point(&head.point), lo, hi);
	}
	if (rf_geometry_box(value, &key) == RF_KEY_EMPTY)
		return RF_KEY_EMPTY;
	if (!is_plain)
		rf_warn_of_other_type(column->index);
	return rf_give_key(rf_rect_filled(NAN, NAN), lo, hi);
}

/*
 * The least coordinate whose box of floats has its lower side, or its upper, at or above a limit.
 */
static inline double
least_reaching(double lower_limit, double upper_limit)
{
	double least = -INFINITY;

	if (lower_limit > -FLT_MAX)
		least = rf_float_at_or_above(lower_limit);
	if (upper_limit > -FLT_MAX)
	{
		float below = nextafterf((float) rf_float_at_or_above(upper_limit), -INFINITY);

		least = Max(least, rf_just_above(below));
	}
	return least;
}

/* PostGIS compares boxes of floats.  This gives the points whose boxes are within the limits. */
static void
limits_for_points(RfLimits *limits)
{
	for (RfLimits *on = limits; on < limits + RF_DIMS; on++)
	{
		double least = least_reaching(on->min_lo, on->min_hi);
		double most = -least_reaching(-on->max_hi, -on->max_lo);

		*on = (RfLimits){least, most, least, most};
	}
}

static void
point_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	rf_geometry_condition(column, scankey, condition);
	condition->nan_may_pass = true;
	limits_for_points(condition->possible);
	if (rf_limits_satisfiable(condition->certain, RF_DIMS))
		limits_for_points(condition->certain);
}

/* <#> measures to the box of floats round a point, which may be nearer than the point. */
static void
point_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	rf_geometry_ordering(column, orderby, ordering);
	if (orderby->sk_strategy != RF_BOX_DISTANCE_STRATEGY)
		return;
	ordering->scale -= 2 * FLT_EPSILON;
	for (int axis = 0; axis < RF_DIMS; axis++)
		if (isfinite(ordering->from.lo[axis]))
			ordering->slack +=
				2 * FLT_EPSILON *
					Max(fabs(ordering->from.lo[axis]), fabs(ordering->from.hi[axis])) +
				FLT_MIN;
}

static Datum
point_restore(const RfColumn *column, const double *lo, const double *hi, RfValueSpace *space)
{
	return rf_make_point_geometry(space, lo[RF_X], lo[RF_Y], column->traits.srid);
}

bool
rf_point_refuses(const RfColumn *column, ScanKey scankey)
{
	RfGeometryHead head;

	if (scankey->sk_flags & SK_ORDER_BY)
		rf_geometry_head(scankey->sk_argument, &head);
	else if (rf_is_token_strategy(scankey->sk_strategy))
		head = rf_prepared_of_token(scankey->sk_argument)->argument.head;
	else
		return false;
	return head.srid != column->traits.srid;
}

const RfKeyClass rf_geometry_point_class = {
	.kind = RF_KEY_POINT,
	.naxes = 2,
	.is_planar = true,
	.extract = point_extract,
	.condition = point_condition,
	.ordering = point_ordering,
	.least_distance = rf_geometry_least_distance,
	.restore = point_restore,
	.value_size = RF_POINT_GEOMETRY_SIZE,
	.refuses = rf_point_refuses,
	.declared_traits = rf_declared_traits,
};
