/*
 * operand.c
 *	  One side of a spatial predicate.
 */
#include "postgres.h"

#include "access/detoast.h"

#include "postgis/predicate/operand.h"

void
rf_operand_release(RfOperand *operand)
{
	if (operand->cached != NULL)
		rf_cache_unpin(operand->cached);
	operand->cached = NULL;
	operand->prepared = false;
	operand->shape = NULL;
}

void
rf_operand_set(RfOperand *operand, Datum geometry, bool in_place)
{
	operand->just_detoasted = false;
	operand->needs_trees = false;
	if (in_place)
	{
		rf_operand_release(operand);
		operand->value = geometry;
		rf_geometry_head(geometry, &operand->head);
	}
	else if (operand->cached == NULL || !rf_cache_holds(operand->cached, geometry))
	{
		rf_operand_release(operand);
		operand->cached = rf_cache_pin(geometry);
		operand->value = PointerGetDatum(operand->cached->value);
		operand->head = operand->cached->head;
	}
}

const RfShape *
rf_operand_prepare(RfOperand *operand)
{
	const struct varlena *value = (const struct varlena *) DatumGetPointer(operand->value);

	if (operand->cached == NULL && !operand->needs_trees &&
		rf_read_shape(&operand->in_place, value, &operand->head, false))
		operand->shape = &operand->in_place;
	else if (rf_may_have_shape(&operand->head))
	{
		/* A small value comes here too, if its shape needs more room than there is in place. */
		if (operand->cached == NULL)
			operand->cached = rf_cache_pin(operand->value);
		operand->just_detoasted = !operand->cached->prepared;
		rf_cache_prepare(operand->cached);
		operand->shape = operand->cached->shape;
	}
	operand->prepared = true;
	return operand->shape;
}

/*
 * PostGIS knows a TOAST pointer again at a glance, where it has to compare all of a plain value.
 * But a value that is seen once should not be detoasted twice.
 */
Datum
rf_operand_for_postgis(RfOperand *operand)
{
	const RfCached *cached = operand->cached;
	bool just_detoasted = operand->just_detoasted;

	operand->just_detoasted = false;
	if (cached == NULL || cached->plain == NULL ||
		(VARATT_IS_EXTERNAL(cached->value) && !just_detoasted))
		return operand->value;
	return PointerGetDatum(cached->plain);
}
