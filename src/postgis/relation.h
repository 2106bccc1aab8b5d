/*
 * relation.h
 *	  What a row's geometry must be to another: the right side of the operators @@ and @@@.
 *
 * A call of rfamily_within(g) or one of its like owns an RfRelation, and returns a token that names
 * it.  The executor would detoast a geometry in a scan key at each rescan, but leaves a token
 * alone.  The relation, with its argument and shape, stays as it is until that call is evaluated
 * with another argument or its query ends, whatever the cache evicts meanwhile.
 *
 * For a geography the token has the type rfamily_vicinity, and so gets to no function of geometry.
 */
#ifndef RF_RELATION_H
#define RF_RELATION_H

#include "postgis/operand.h"

/* Named for what the row is to the argument. */
typedef enum RfRelationKind
{
	RF_INTERSECTS,
	RF_CONTAINS,
	RF_CONTAINS_PROPERLY,
	RF_COVERS,
	RF_WITHIN,
	RF_WITHIN_PROPERLY,
	RF_COVERED_BY,
	RF_DWITHIN,
} RfRelationKind;

typedef struct RfRelation
{
	RfRelationKind kind;
	double distance;	/* any double for RF_DWITHIN, and otherwise 0 */
	bool use_spheroid;	/* for a geography */
	RfOperand argument; /* its datum is in value, and its SRID in head */
} RfRelation;

/* Raises an error if the token is stale, or is not this backend's. */
extern RfRelation *rf_relation_of_token(Datum token);

/* As rf_geometry_extent of the argument, but fetches nothing where the head is enough. */
extern RfKeyState rf_relation_extent(const RfRelation *relation, RfRect *extent);

/* May detoast, allocate and be cancelled.  False if the argument has no shape. */
static inline bool
rf_relation_prepare(RfRelation *relation)
{
	return rf_operand_shape(&relation->argument) != NULL;
}

/*
 * Fails if no regular geometry of the argument's SRID that lies in the rectangle can pass.  Passes
 * if every POINT of that SRID in it does.  Everything is in doubt until rf_relation_prepare has
 * found a shape.  Allocates nothing and raises nothing.
 *
 * For some rows PostGIS knows no such rule: see boxes_can_rule_out.
 */
extern RfVerdict rf_relation_verdict(const RfRelation *relation, const RfRect *rect);

static inline bool
rf_row_is_outer(RfRelationKind kind)
{
	return kind == RF_CONTAINS || kind == RF_CONTAINS_PROPERLY || kind == RF_COVERS;
}

#endif /* RF_RELATION_H */
