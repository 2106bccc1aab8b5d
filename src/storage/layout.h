/*
 * layout.h
 *	  Where the parts of a node lie (see page.h).
 */
#ifndef RF_LAYOUT_H
#define RF_LAYOUT_H

#include "storage/itemptr.h"

#include "policy/bundle.h"
#include "policy/policy.h"
#include "storage/page.h"

/* The measures of a tree's leaves, or of its inner nodes. */
typedef struct RfLayout
{
	RfKeyKind key_kind;
	int key_size;
	int payload_size;
	int max_bundles; /* a leaf with INCLUDE columns may have fewer, any other node has these */
	int capacity;	 /* the papers' M */
	int slots;		 /* more than capacity in an R+ inner node, for the time of a downward split */
} RfLayout;

/* In a downlink's payload. */
#define RF_LOAD_OFFSET sizeof(RfPageId)
#define RF_ROUTE_OFFSET (RF_LOAD_OFFSET + 1)

/*
 * Every node needs room for a whole bundle, and the widest entries are an R+-tree's downlinks.  The
 * bundle's mask and its part of the summary take less than a rectangle.  Wider indexes are
 * refused at CREATE INDEX if the block is too small for them.
 */
StaticAssertDecl(RF_DIMS > 2 ||
					 RF_BODY_OFFSET + sizeof(RfRect) +
							 RF_LANES * (sizeof(RfRect) + RF_ROUTE_OFFSET + sizeof(RfRoute)) <=
						 BLCKSZ,
				 "the block size is too small for a node");

static inline size_t
rf_layout_used_end(int nbundles)
{
	return offsetof(RfPageHeader, used) + nbundles * sizeof(uint16);
}

static inline size_t
rf_layout_origin(int nbundles)
{
	if (RF_DIMS == 2)
		return offsetof(RfPageHeader, origin);
	return TYPEALIGN(sizeof(double), rf_layout_used_end(nbundles));
}

static inline size_t
rf_layout_summary(int nbundles)
{
	if (RF_DIMS == 2)
		return TYPEALIGN(sizeof(float), rf_layout_used_end(nbundles));
	return rf_layout_origin(nbundles) + sizeof(double) * RF_DIMS;
}

static inline size_t
rf_layout_payloads(int nbundles)
{
	return rf_layout_summary(nbundles) + sizeof(float) * 2 * RF_DIMS * nbundles;
}

/* This is pd_lower. */
static inline size_t
rf_layout_payloads_end(const RfLayout *layout, int nbundles)
{
	return rf_layout_payloads(nbundles) + (size_t) nbundles * RF_LANES * layout->payload_size;
}

static inline size_t
rf_layout_keys_size(const RfLayout *layout, int nbundles)
{
	return (size_t) nbundles * RF_LANES * layout->key_size;
}

/* What these bundles leave for INCLUDE columns; negative if they do not fit a page. */
static inline ptrdiff_t
rf_layout_room(const RfLayout *layout, int nbundles)
{
	return (ptrdiff_t) BLCKSZ - (ptrdiff_t) MAXALIGN(rf_layout_payloads_end(layout, nbundles)) -
		   (ptrdiff_t) rf_layout_keys_size(layout, nbundles);
}

static inline int
rf_layout_bundles_for(int count)
{
	return Max(1, (count + RF_LANES - 1) / RF_LANES);
}

static inline size_t
rf_layout_route_size(RfRouting kind)
{
	if (kind == RF_ROUTE_BY_BOX)
		return 0;
	return kind == RF_ROUTE_BY_HILBERT ? sizeof(RfCurveValue) : sizeof(RfRect);
}

/* max_entries is 0 for as many as fit. */
extern RfLayout rf_leaf_layout(RfKeyKind key_kind, bool has_included, int max_entries);
extern RfLayout rf_inner_layout(RfRouting routing, int max_entries);

#endif /* RF_LAYOUT_H */
