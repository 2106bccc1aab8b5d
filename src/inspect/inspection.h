/*
 * inspection.h
 *	  Opens the index that an inspection function was given, or says why it cannot be inspected.
 */
#ifndef RF_INSPECTION_H
#define RF_INSPECTION_H

#include "engine/engine.h"

typedef struct RfInspection
{
	Relation table;
	Relation rel;
	const RfEngine *engine;
	RfSettings settings;
} RfInspection;

/* Locks and sets the table and the index, which may be partitioned, as a query would. */
extern void rf_inspection_lock(RfInspection *inspection, Oid index_oid);

/* The same for an index with pages, whose metapage it reads afresh. */
extern void rf_inspection_open(RfInspection *inspection, Oid index_oid);
extern void rf_inspection_close(RfInspection *inspection);

#endif /* RF_INSPECTION_H */
