/*
 * variant.h
 *	  The table of variants and policies, and which of them go together.
 *
 * The numbers are stored in the metapage: add to the end, and never renumber.  0 stands for "the
 * variant's own" in options, and is never stored.
 */
#ifndef RF_VARIANT_H
#define RF_VARIANT_H

#include "policy/policy.h"

typedef enum RfVariantId
{
	RF_VARIANT_RSTAR = 1,
	RF_VARIANT_RTREE,
	RF_VARIANT_HILBERT,
	RF_VARIANT_RPLUS,
} RfVariantId;

typedef enum RfSplitId
{
	RF_SPLIT_LINEAR = 1,
	RF_SPLIT_QUADRATIC,
	RF_SPLIT_RSTAR,
	RF_SPLIT_ANGTAN,
	RF_SPLIT_OPTIMAL,
	RF_SPLIT_KMEANS,
	RF_SPLIT_HILBERT, /* the hilbert variant's own */
	RF_SPLIT_CUT,	  /* the rplus variant's own */
} RfSplitId;

typedef enum RfOverflowId
{
	RF_OVERFLOW_SPLIT = 1,
	RF_OVERFLOW_REINSERT,
	RF_OVERFLOW_GRAFT,
	RF_OVERFLOW_COMPACT,
	RF_OVERFLOW_SHIFT,
	RF_OVERFLOW_SHARE, /* the hilbert variant's own */
} RfOverflowId;

typedef enum RfPackingId
{
	RF_PACKING_KD = 1,
	RF_PACKING_HILBERT,
	RF_PACKING_STR,
	RF_PACKING_ZORDER,
	RF_PACKING_QUADTREE,
	RF_PACKING_PRIORITY,
} RfPackingId;

typedef struct RfPolicyIds
{
	int variant;
	int split;
	int overflow;
	int packing;
} RfPolicyIds;

/* The name that the option gives an id; NULL for 0 and past the last id. */
extern const char *rf_variant_name(int id);
extern const char *rf_split_name(int id);
extern const char *rf_overflow_name(int id);
extern const char *rf_packing_name(int id);

/* Why a variant cannot take a policy. */
typedef struct RfRefusal
{
	const char *option;
	const char *value;
	const char *reason; /* a sentence */
} RfRefusal;

/*
 * Replaces each 0 in ids, whose other members must have names, by the default.  Returns false and
 * fills *refusal if they do not go together.
 */
extern bool rf_resolve_policies(RfPolicyIds *ids, RfRefusal *refusal);

/* The functions behind resolved ids. */
extern RfPolicy rf_policy_for(const RfPolicyIds *ids);

#endif /* RF_VARIANT_H */
