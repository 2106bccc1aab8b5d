/*
 * index_columns.h
 *	  An rfamily index and its key columns, as the planner sees them.  It may be hypothetical.
 */
#ifndef RF_INDEX_COLUMNS_H
#define RF_INDEX_COLUMNS_H

#include "optimizer/paths.h"
#include "utils/lsyscache.h"

#include "opclass/keyclass.h"

/* May the query use all of a partial index's rows, or is it not partial? */
static inline bool
rf_index_is_usable(const IndexOptInfo *index)
{
	return index->indpred == NIL || index->predOK;
}

/* Turning index scans off is how users get past a damaged index, so it is not read then. */
extern bool rf_may_read_index(const IndexOptInfo *index);

extern const RfKeyClass *rf_class_of_column(const IndexOptInfo *index, int column);

/* That of the extension which has the column's class. */
extern Oid rf_schema_of_class(const IndexOptInfo *index, int column);

/* Of a PostGIS column.  False if that is not known. */
extern bool rf_holds_only_points(const IndexOptInfo *index, int column);

/* For a search operator or one for ORDER BY, with the column first. */
extern RfNarrowing rf_narrowing_of(const IndexOptInfo *index, int column, Oid opno,
								   const Node *argument);

/* The server's statistics say all that there is to say of such a column. */
static inline bool
rf_is_scalar_class(const RfKeyClass *keyclass)
{
	return keyclass->naxes == 1 && keyclass->kind == RF_KEY_POINT;
}

#endif /* RF_INDEX_COLUMNS_H */
