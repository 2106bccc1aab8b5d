/*
 * index_columns.h
 *	  An index's key columns as the planner sees them.
 */
#ifndef RF_INDEX_COLUMNS_H
#define RF_INDEX_COLUMNS_H

#include "optimizer/paths.h"
#include "utils/lsyscache.h"

#include "opclass/keyclass.h"

/*
 * The first column that is this expression and, unless opno is invalid, has that operator; or -1.
 */
static inline int
rf_searched_column(const IndexOptInfo *index, Node *operand, Oid opno)
{
	for (int column = 0; column < index->nkeycolumns; column++)
		if (match_index_to_operand(operand, column, unconstify(IndexOptInfo *, index)) &&
			(!OidIsValid(opno) || op_in_opfamily(opno, index->opfamily[column])))
			return column;
	return -1;
}

/* That of an index condition, which has the column on its left. */
static inline int
rf_condition_column(const IndexOptInfo *index, const Expr *condition)
{
	const ScalarArrayOpExpr *any = (const ScalarArrayOpExpr *) condition;
	const OpExpr *single = (const OpExpr *) condition;

	if (index->nkeycolumns == 1)
		return 0;
	if (IsA(condition, NullTest))
		return rf_searched_column(index, (Node *) ((const NullTest *) condition)->arg, InvalidOid);
	if (IsA(condition, ScalarArrayOpExpr))
		return rf_searched_column(index, linitial(any->args), any->opno);
	return rf_searched_column(index, linitial(single->args), single->opno);
}

/* The index may be hypothetical. */
static inline const RfKeyClass *
rf_class_of_column(const IndexOptInfo *index, int column)
{
	Oid type = index->opcintype[column];
	Oid support = get_opfamily_proc(index->opfamily[column], type, type, RF_KEYCLASS_PROC);

	return (const RfKeyClass *) DatumGetPointer(OidFunctionCall1(support, PointerGetDatum(NULL)));
}

/* The server's statistics say all that there is to say of such a column. */
static inline bool
rf_is_scalar_class(const RfKeyClass *keyclass)
{
	return keyclass->naxes == 1 && keyclass->kind == RF_KEY_POINT;
}

#endif /* RF_INDEX_COLUMNS_H */
