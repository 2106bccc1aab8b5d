/*
 * cache.h
 *	  This backend's prepared shapes, found by the stored form of their geometries.
 *
 * Those of compressed and external values are kept, within rfamily.shape_cache_size.  A pinned
 * entry stays whatever its size, so that it is prepared once for all who are using it.
 */
#ifndef RF_CACHE_H
#define RF_CACHE_H

#include "lib/ilist.h"

#include "postgis/cache/toast_id.h"
#include "postgis/value/parts.h"

typedef struct RfCached
{
	struct varlena *value; /* a copy, as it was stored */
	RfGeometryHead head;
	bool prepared;
	bool is_oversize;	   /* sure not to be kept, and not yet asked about */
	struct varlena *plain; /* the value detoasted, if there is a shape */
	RfShape *shape;		   /* NULL if there is none, or none yet */

	/* The rest is private. */
	MemoryContext context;
	RfToastId toast_id;
	uint32 hash;
	int pins;
	bool listed;	/* in the hash table */
	Size charge;	/* what it counts for in the cache's size; 0 if it is not to be kept */
	dlist_node lru; /* if it has no pins */
} RfCached;

/* In kB. */
extern int rf_shape_cache_size;

/* Evicts what does not fit that size.  Raises no error. */
extern void rf_cache_trim(int kilobytes);

/* Fetches no more of the value than its head. */
extern RfCached *rf_cache_pin(Datum geometry);
extern void rf_cache_unpin(RfCached *entry);

/* Is this the geometry of a pinned entry? */
extern bool rf_cache_holds(RfCached *entry, Datum geometry);

extern void rf_cache_prepare(RfCached *entry);

#endif /* RF_CACHE_H */
