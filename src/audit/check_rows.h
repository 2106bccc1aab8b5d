/*
 * check_rows.h
 *	  The rule that spans leaves: a live row has one entry, or in an R+-tree one in each cell it
 *	  meets.
 *
 * Begin before the first leaf is read, since that fixes which rows count as live.  Hold no page
 * lock.
 */
#ifndef RF_CHECK_ROWS_H
#define RF_CHECK_ROWS_H

#include "storage/node.h"

typedef struct RfRowCheck RfRowCheck;

extern RfRowCheck *rf_row_check_begin(Relation table, RfIndex *index);

/* cell is NULL unless the leaf is an R+-tree's, and has a parent. */
extern void rf_row_check_add_leaf(RfRowCheck *check, const RfNode *leaf, const RfRect *cell);

/*
 * Optional.  Without it, a row that has no entry at all, or one with a wrong key, goes
 * unnoticed.
 */
extern void rf_row_check_add_table(RfRowCheck *check);

/* Raises an error if the rule is broken, and else frees the check. */
extern void rf_row_check_finish(RfRowCheck *check);

#endif /* RF_CHECK_ROWS_H */
