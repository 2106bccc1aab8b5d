/*
 * geography.c
 *	  The operator class for PostGIS geography.
 *
 * The key is the value's geocentric box, in floats.  There the poles and the date line are places
 * like any other, and the straight distance between two boxes is a chord of the unit sphere.
 */
#include "postgres.h"

#include "opclass/key_limits.h"
#include "postgis/opclass/geography_points.h"
#include "postgis/opclass/geometry.h"
#include "postgis/opclass/point_keys.h"
#include "postgis/predicate/token.h"
#include "postgis/value/serialized.h"
#include "postgis/value/spheroid.h"
#include "postgis/value/traits.h"

PG_FUNCTION_INFO_V1(rfamily_geography_keyclass);

#define AXES RF_GEOCENTRIC_AXES

static RfKeyState
geography_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	RfGeocentricBox box;
	RfKeyState state = rf_geocentric_box(value, &box);

	for (int axis = 0; axis < AXES; axis++)
	{
		lo[axis] = state == RF_KEY_REGULAR ? rf_float_at_or_below(box.lo[axis]) : INFINITY;
		hi[axis] = state == RF_KEY_REGULAR ? rf_float_at_or_above(box.hi[axis]) : -INFINITY;
	}
	if (likely(state == RF_KEY_REGULAR))
		rf_traits_add(traits, box.traits);
	return state;
}

static RfTraits
geography_declared_traits(const RfColumn *column)
{
	RfTraits traits = rf_declared_traits(column);
	bool has_z;
	bool has_m;

	if (rf_declared_dimensions(column, &has_z, &has_m) && has_m && !has_z)
		traits.types |= RF_HIDES_THIRD_AXIS;
	return traits;
}

static void
pass_no_key(RfCondition *condition)
{
	rf_pass_no_regular_key(condition);
	condition->inside_out_may_pass = condition->nan_may_pass = false;
}

static void
overlap_condition(const RfColumn *column, Datum geography, RfCondition *condition)
{
	RfGeocentricBox box;
	RfKeyState state = rf_geocentric_box(geography, &box);
	bool hides_axis = ((box.traits.types | column->traits.types) & RF_HIDES_THIRD_AXIS) != 0;

	if (state == RF_KEY_EMPTY)
		pass_no_key(condition);
	else if (state == RF_KEY_IRREGULAR)
		rf_leave_to_operator(condition);

	for (int axis = 0; state == RF_KEY_REGULAR && axis < AXES; axis++)
	{
		double certain = 2 * RF_GEOCENTRIC_ERROR;
		double possible = axis == AXES - 1 && hides_axis ? INFINITY : certain;

		rf_at_most(condition, RF_LO, axis, box.hi[axis] + possible, box.hi[axis] - certain);
		rf_at_least(condition, RF_HI, axis, box.lo[axis] - possible, box.lo[axis] + certain);
	}
}

static void
vicinity_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	const RfPrepared *prepared = rf_prepared_of_token(scankey->sk_argument);
	RfVicinity *vicinity = palloc(sizeof(RfVicinity));

	rf_vicinity_init(vicinity, prepared, column->traits);
	if (vicinity->is_empty)
	{
		pass_no_key(condition);
		return;
	}
	for (int axis = 0; axis < AXES; axis++)
		rf_meets_between(condition, axis, vicinity->reach.lo[axis], vicinity->reach.hi[axis]);

	/* With no distance, the reach says all that a key can. */
	if (scankey->sk_strategy == RF_MAY_RELATE_STRATEGY && prepared->distance == 0)
		return;
	rf_leave_to_operator(condition);
	if (vicinity->has_same_srid)
		condition->filter = (RfFilter){
			.judge = rf_vicinity_judge_box, .state = vicinity, .is_shape = true, .is_quick = true};
}

static void
geography_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	/* PostGIS decides on every irregular value. */
	condition->inside_out_may_pass = condition->nan_may_pass = true;
	if (scankey->sk_strategy == RTOverlapStrategyNumber)
		overlap_condition(column, scankey->sk_argument, condition);
	else if (rf_is_token_strategy(scankey->sk_strategy))
		vicinity_condition(column, scankey, condition);
	else
		rf_unknown_strategy(column->index, scankey);
}

/* What geography_least_distance needs to know. */
typedef struct Origin
{
	RfKeyState state;
	RfGeocentricBox box;
	double slack; /* on the unit sphere */
	bool rows_have_edges;
} Origin;

/* <-> measures on the sphere, and an arc is no shorter than its chord. */
static void
geography_ordering(const RfColumn *column, ScanKey orderby, RfOrdering *ordering)
{
	Origin *origin = palloc(sizeof(Origin));

	if (orderby->sk_strategy != RF_TRUE_DISTANCE_STRATEGY)
		rf_unknown_strategy(column->index, orderby);
	origin->state = rf_geocentric_box(orderby->sk_argument, &origin->box);
	origin->slack = rf_angle_slack(origin->box.traits, column->traits);
	origin->rows_have_edges = rf_highest_dimension(column->traits) > 0;

	memcpy(ordering->from.lo, origin->box.lo, sizeof(origin->box.lo));
	memcpy(ordering->from.hi, origin->box.hi, sizeof(origin->box.hi));
	if (origin->state == RF_KEY_REGULAR)
		ordering->scale = rf_radii(origin->box.traits.srid, false).least * RF_TARGET_SCALE;
	ordering->slack = ordering->scale * origin->slack;
	ordering->empty_bound = NAN;
	ordering->nan_means_null = true;
	ordering->argument = origin;
}

/* An upper bound for half the length of any edge in a box. */
static double
half_edge(const double *lo, const double *hi)
{
	double sum = 0;

	for (int axis = 0; axis < AXES; axis++)
		sum += (hi[axis] - lo[axis]) * (hi[axis] - lo[axis]);
	return sqrt(sum) * M_PI_4;
}

/*
 * The arc over the chord, which across the globe is half as long again.  From 90 degrees away,
 * PostGIS may find an edge nearer by half its length: see LARGEST_SURE_ANGLE in vicinity.c.
 */
static double
geography_least_distance(ScanKey orderby, const RfOrdering *ordering, const double *lo,
						 const double *hi)
{
	const Origin *origin = ordering->argument;
	double chord = sqrt(rf_least_chord_squared(&origin->box, lo, hi)) - origin->slack;
	double angle;

	if (origin->state == RF_KEY_EMPTY)
		return NAN;
	if (chord <= 0)
		return 0;
	angle = 2 * asin(Min(chord / 2, 1.0));
	if (angle <= M_PI_2)
	{
		angle = Min(angle, M_PI_2 - half_edge(origin->box.lo, origin->box.hi));
		if (origin->rows_have_edges)
			angle = Min(angle, M_PI_2 - half_edge(lo, hi));
	}
	return Max(angle, 0.0) * ordering->scale;
}

static const RfKeyClass point_class = {
	.kind = RF_KEY_POINT,
	.naxes = AXES,
	.isotropic_axes = AXES,
	.extract = rf_geography_point_extract,
	.condition = geography_condition,
	.ordering = geography_ordering,
	.least_distance = geography_least_distance,
	.restore = rf_geography_point_restore,
	.value_size = RF_POINT_GEOMETRY_SIZE,
	.refuses = rf_point_refuses,
	.declared_traits = rf_declared_traits,
};

const RfKeyClass rf_geography_class = {
	.kind = RF_KEY_FLOAT_BOX,
	.naxes = AXES,
	.isotropic_axes = AXES,
	.extract = geography_extract,
	.condition = geography_condition,
	.ordering = geography_ordering,
	.least_distance = geography_least_distance,
	.declared_traits = geography_declared_traits,
	.special = &point_class,
	.suits_special = rf_indexes_plain_points,
};

Datum
rfamily_geography_keyclass(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(&rf_geography_class);
}
