/*
 * operand.h
 *	  One side of a spatial predicate: a geometry, and its shape once that is asked for.
 *
 * A plain value of no great size is read where it lies.  Any other goes through the cache, and its
 * entry stays pinned until the operand is set to another value or released.
 */
#ifndef RF_OPERAND_H
#define RF_OPERAND_H

#include "access/htup_details.h"

#include "postgis/cache/cache.h"

#define RF_LARGEST_ROW_IN_PLACE BLCKSZ

/* Starts as zeros, and cannot be moved. */
typedef struct RfOperand
{
	Datum value; /* not detoasted */
	RfGeometryHead head;
	bool prepared;
	bool needs_trees;	  /* set by the caller: it is read in place only until a shape is needed */
	bool just_detoasted;  /* by this operand, since it was last set */
	const RfShape *shape; /* if prepared; NULL if it has none */
	RfCached *cached;
	RfShape in_place;
} RfOperand;

/* Is it read in place?  Then it must last as long as the operand has it. */
static inline bool
rf_fits_in_place(Datum geometry, Size limit)
{
	const struct varlena *value = (const struct varlena *) DatumGetPointer(geometry);

	return !VARATT_IS_EXTERNAL(value) && !VARATT_IS_COMPRESSED(value) &&
		   VARSIZE_ANY(value) <= limit;
}

extern void rf_operand_set(RfOperand *operand, Datum geometry, bool in_place);
extern void rf_operand_release(RfOperand *operand);

/* May detoast, allocate and be cancelled. */
extern const RfShape *rf_operand_prepare(RfOperand *operand);

static inline const RfShape *
rf_operand_shape(RfOperand *operand)
{
	return likely(operand->prepared) ? operand->shape : rf_operand_prepare(operand);
}

/*
 * PostGIS places one point sooner than a shape is made.  So a geometry that is too large to be kept
 * gets its shape only for the second point.
 */
static inline bool
rf_operand_waits(RfOperand *operand)
{
	RfCached *cached = operand->cached;

	if (likely(cached == NULL || !cached->is_oversize || cached->prepared))
		return false;
	cached->is_oversize = false;
	return true;
}

/* The form of the value in which it costs PostGIS least. */
extern Datum rf_operand_for_postgis(RfOperand *operand);

#endif /* RF_OPERAND_H */
