/*
 * extent.c
 *	  rfamily_extent: the bounds of an index's keys, from its roots.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/geo_decls.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"

#include "inspect/inspection.h"

/* The columns that decide the extent, offset as by pull_varattnos. */
static Bitmapset *
columns_shown(Relation rel)
{
	AttrNumber key = rel->rd_index->indkey.values[0];
	Bitmapset *columns = NULL;

	if (key != InvalidAttrNumber)
		columns = bms_make_singleton(key - FirstLowInvalidHeapAttributeNumber);
	pull_varattnos((Node *) RelationGetIndexExpressions(rel), 1, &columns);
	pull_varattnos((Node *) RelationGetIndexPredicate(rel), 1, &columns);
	return columns;
}

static bool
may_select(Oid table, const Bitmapset *columns)
{
	Oid user = GetUserId();
	int member = -1;

	if (pg_class_aclcheck(table, user, ACL_SELECT) == ACLCHECK_OK)
		return true;
	while ((member = bms_next_member(columns, member)) >= 0)
	{
		AttrNumber column = (AttrNumber) (member + FirstLowInvalidHeapAttributeNumber);
		AclResult result = column == InvalidAttrNumber
							   ? pg_attribute_aclcheck_all(table, user, ACL_SELECT, ACLMASK_ALL)
							   : pg_attribute_aclcheck(table, column, user, ACL_SELECT);

		if (result != ACLCHECK_OK)
			return false;
	}

	/* Even a constant key shows whether there are rows. */
	return pg_attribute_aclcheck_all(table, user, ACL_SELECT, ACLMASK_ANY) == ACLCHECK_OK;
}

/* As in a query, the rights on a partitioned table hold for its partitions. */
static void
require_right_to_read(Relation table, Relation rel)
{
	if (!may_select(RelationGetRelid(table), columns_shown(rel)))
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(table->rd_rel->relkind),
					   RelationGetRelationName(table));
	if (check_enable_rls(RelationGetRelid(table), InvalidOid, true) == RLS_ENABLED)
		ereport(
			ERROR,
			(errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			 errmsg("permission denied for the extent of index \"%s\"",
					RelationGetRelationName(rel)),
			 errdetail("Table \"%s\" has row-level security, and the extent covers all its rows.",
					   RelationGetRelationName(table))));
}

static void
add_extent(const RfInspection *part, RfWideRect *extent)
{
	const uint8 *axes = part->settings.key.axes;

	if (axes[0] != 2 || axes[1] != 0)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("index \"%s\" has no extent that a box can hold",
							   RelationGetRelationName(part->rel)),
						errdetail("Its key is not one column with two axes.")));
	part->engine->add_extent(part->rel, extent);
}

PG_FUNCTION_INFO_V1(rfamily_extent);

Datum
rfamily_extent(PG_FUNCTION_ARGS)
{
	RfRect bounds = rf_rect_empty();
	RfWideRect extent = rf_rect_widened(&bounds);
	RfInspection named;
	ListCell *cell;
	BOX *box;

	rf_inspection_lock(&named, PG_GETARG_OID(0));
	require_right_to_read(named.table, named.rel);

	/* Each index is locked below, after its table. */
	foreach(cell, find_all_inheritors(PG_GETARG_OID(0), NoLock, NULL))
	{
		RfInspection part;

		CHECK_FOR_INTERRUPTS();
		if (get_rel_relkind(lfirst_oid(cell)) != RELKIND_INDEX)
			continue;
		rf_inspection_open(&part, lfirst_oid(cell));
		add_extent(&part, &extent);
		rf_inspection_close(&part);
	}
	rf_inspection_close(&named);

	bounds = rf_rect_of(extent.lo, extent.hi);
	if (!rf_rect_is_regular(&bounds))
		PG_RETURN_NULL();
	box = palloc(sizeof(BOX));
	*box = (BOX){.high = {extent.hi[0], extent.hi[1]}, .low = {extent.lo[0], extent.lo[1]}};
	PG_RETURN_BOX_P(box);
}
