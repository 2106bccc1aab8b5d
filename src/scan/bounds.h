/*
 * bounds.h
 *	  Lower bounds for the distance by the first ORDER BY key, which is on one column of the index.
 */
#ifndef RF_BOUNDS_H
#define RF_BOUNDS_H

#include "scan/queue.h"
#include "tree/search.h"

typedef struct RfMeasurer
{
	const RfKeyFormat *format;
	const RfColumn *column;
	ScanKey orderby;
	RfOrdering ordering;
	RfTarget target; /* spans the other columns' axes */

	/* Among several columns empty values lie far out, but need not be that far away. */
	uint64 greatest_key;
} RfMeasurer;

/* Leaves target.longest_key to the caller. */
extern void rf_measurer_init(RfMeasurer *measurer, const RfKeyFormat *format, ScanKey orderby);

/* Returns the queue's key for a distance. */
static inline uint64
rf_ordering_key(const RfOrdering *ordering, double distance)
{
	return isnan(distance) && ordering->nan_means_null ? RF_QUEUE_NULL : rf_queue_key(distance);
}

/* Returns the queue's key for a bound from rf_bundle_bounds or rf_key_bounds. */
static inline uint64
rf_key_of_bound(const RfMeasurer *measurer, double bound)
{
	uint64 key =
		rf_queue_key(unlikely(bound < -RF_UNBOUNDED) ? -INFINITY : rf_bound_with_lane(bound, 0));

	return Min(key, measurer->greatest_key);
}

/* These do what the kernel's functions of the same names do, for any tree and any ordering. */
extern void rf_bundle_bounds(const RfMeasurer *measurer, const RfNode *node, uint32 wanted,
							 double *bounds);
extern void rf_key_bounds(const RfMeasurer *measurer, const RfTree *tree, RfKeyKind kind,
						  const void *keys, uint32 wanted, double *bounds);

static inline bool
rf_has_tight_bounds(const RfMeasurer *measurer)
{
	return measurer->column->keyclass->least_distance != NULL ||
		   rf_has_several_columns(measurer->format);
}

/* A key without slack for a regular box, or 0.  Calls the class: hold no lock. */
extern uint64 rf_tight_key(const RfMeasurer *measurer, const RfRect *box);

#endif /* RF_BOUNDS_H */
