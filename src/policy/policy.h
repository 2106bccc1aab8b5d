/*
 * policy.h
 *	  The decisions that tell one R-tree from another: rectangles in, a decision out.
 *
 * Policies know nothing of pages, locks or WAL.  They may palloc and need not pfree.  Their
 * rectangles may be infinite, identical or without area, and a downlink's box may be empty.  Those
 * from a damaged page may be anything, NaN included: the answer may then be poor, but must still
 * keep its contract.
 */
#ifndef RF_POLICY_H
#define RF_POLICY_H

#include "geom/curve.h"

/* A leaf's load runs from 0 to this. */
#define RF_LOAD_FULL 255

/* What a variant keeps in a downlink beside the bounding box, and steers inserts by. */
typedef enum RfRouting
{
	RF_ROUTE_BY_BOX,
	RF_ROUTE_BY_HILBERT,
	RF_ROUTE_BY_CELL,
} RfRouting;

typedef union RfRoute
{
	RfCurveValue largest; /* no Hilbert value below the downlink is larger */
	RfRect cell;		  /* see rplus_cell.h */
} RfRoute;

/* Downlinks of one node, in no particular order. */
typedef struct RfChildren
{
	int count;
	bool are_leaves;
	const RfRect *boxes;
	const RfRoute *routes; /* NULL under RF_ROUTE_BY_BOX */
	const uint8 *loads;	   /* of leaves; a hint that lags behind inserts */
} RfChildren;

/*
 * Which of at least one children takes key?  When some boxes cover key already, the caller passes
 * only those.  Variants that route by something else have no such function.
 */
typedef int (*RfChooseFn)(const RfChildren *children, const RfRect *key);

#define RF_MAX_GROUPS 5

typedef struct RfSplitInput
{
	int count; /* at least 2 */
	const RfRect *rects;
	const RfCurveValue *values; /* NULL but under RF_ROUTE_BY_HILBERT */
	int max_groups;				/* 2 to RF_MAX_GROUPS */
	bool are_downlinks;
	const RfRect *newest; /* may be NULL: the key that has just arrived, which is among rects */
} RfSplitInput;

/*
 * Sets groups[i] for each rectangle and returns the number of groups, at least 2.  No group is
 * empty, and from four rectangles up none has fewer than two, which keeps the height logarithmic.
 */
typedef int (*RfSplitFn)(const RfSplitInput *input, uint8 *groups);

/* A policy may open and create this many leaves in all, home included. */
#define RF_MAX_PLAN_LEAVES 16

typedef struct RfFamily RfFamily;
typedef struct RfPolicy RfPolicy;

/*
 * The leaves under one parent, as a policy sees them when one, home, has too many entries or too
 * few.  The entries of the leaves opened so far form a pool, and the plan is what the policy leaves
 * in leaf_of.
 *
 * A plan puts no more than capacity entries in a leaf.  A leaf that it empties is freed.  If it
 * changes more than three leaves it takes several regroups, so its moves must form no cycle.
 */
struct RfFamily
{
	const RfPolicy *policy;
	RfChildren leaves; /* as they were before the plan */
	int home;		   /* already open */
	int capacity;
	int spare_slots; /* new leaves that the parent has room for; at least 1 on overflow */

	int nentries;
	int incoming;		  /* the entry that overflows home and is counted in it, or -1 */
	bool may_be_in_order; /* could an axis be time, or a serial number? */
	const RfRect *rects;
	const uint64 *tiebreaks; /* for rf_hilbert_value */
	int *leaf_of;			 /* leaves.count, leaves.count + 1 and so on name new leaves */

	/* Appends a leaf's entries to the pool, once only, and returns their number. */
	int (*open)(RfFamily *family, int leaf);
};

/* An overflow policy must plan; an underflow policy may leave everything where it is. */
typedef void (*RfPlanFn)(RfFamily *family);

struct RfPolicy
{
	RfRouting routing;
	RfChooseFn choose;
	RfSplitFn split; /* this and the next two are NULL under RF_ROUTE_BY_CELL: see rplus_cell.h */
	RfPlanFn overflow;
	RfPlanFn underflow;
};

/* VACUUM condenses a leaf whose load is below this: the papers' m, 40% of M. */
#define RF_LOAD_UNDERFULL 102

/* The plainest overflow policy: home alone is divided, by policy->split. */
extern void rf_overflow_split(RfFamily *family);

#endif /* RF_POLICY_H */
