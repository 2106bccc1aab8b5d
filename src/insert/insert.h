/*
 * insert.h
 *	  Adding one row to an index.
 *
 * Callers other than the server hold no page lock, and reset the memory context now and then.
 */
#ifndef RF_INSERT_H
#define RF_INSERT_H

#include "access/genam.h"
#include "nodes/execnodes.h"

#include "storage/node.h"

/* The access method's insert callback. */
extern bool rf_insert(Relation rel, Datum *values, bool *isnull, ItemPointer tid, Relation heap,
					  IndexUniqueCheck unique_check, bool unchanged, IndexInfo *info);

/*
 * Makes the entry for a table row, and says which tree it belongs in.  Adds to index->seen.  In a
 * build or an insert, raises an error if the row is too large.
 */
extern RfTreeId rf_form_row(RfIndex *index, const Datum *values, const bool *isnull,
							ItemPointer tid, RfRow *row);

/* Creates the tree if need be.  A row that an R+-tree will not take goes on its shelf. */
extern void rf_insert_row(RfIndex *index, RfTreeId tree, const RfRow *row);

#endif /* RF_INSERT_H */
