/*
 * validate.c
 *	  Checks the catalog entries of an operator class.
 *
 * As with the built-in access methods, each fault is an INFO message, so that all are reported.
 */
#include "postgres.h"

#include "access/amvalidate.h"
#include "access/htup_details.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_amproc.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_type.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
#include "utils/syscache.h"

#include "am/validate.h"
#include "opclass/keyclass.h"

static bool
complain(Form_pg_opclass opclass, const char *fault)
{
	ereport(INFO, (errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
				   errmsg("operator class \"%s\" of access method rfamily %s",
						  NameStr(opclass->opcname), fault)));
	return false;
}

static bool
validate_function(Form_pg_opclass opclass, Form_pg_amproc member)
{
	const char *name = format_procedure(member->amproc);

	if (member->amprocnum != RF_KEYCLASS_PROC && member->amprocnum != RF_OPTIONS_PROC)
		return complain(opclass, psprintf("contains function %s with invalid support number %d",
										  name, member->amprocnum));
	if (member->amproclefttype != member->amprocrighttype)
		return complain(
			opclass,
			psprintf("contains function %s with different left and right input types", name));
	if (member->amprocnum == RF_OPTIONS_PROC
			? !check_amoptsproc_signature(member->amproc)
			: !check_amproc_signature(member->amproc, INTERNALOID, true, 1, 1, INTERNALOID))
		return complain(opclass, psprintf("contains function %s with wrong signature", name));
	return true;
}

static bool
validate_operator(Form_pg_opclass opclass, Form_pg_amop member)
{
	const char *name = format_operator(member->amopopr);
	bool orders = member->amoppurpose == AMOP_ORDER;
	Oid result = orders ? get_op_rettype(member->amopopr) : BOOLOID;

	if (!check_amop_signature(member->amopopr, result, member->amoplefttype, member->amoprighttype))
		return complain(opclass, psprintf("contains operator %s with wrong signature", name));
	if (orders && !opfamily_can_sort_type(member->amopsortfamily, result))
		return complain(opclass,
						psprintf("contains operator %s with incorrect ORDER BY opfamily", name));
	if (!SearchSysCacheExists4(
			AMPROCNUM, ObjectIdGetDatum(opclass->opcfamily), ObjectIdGetDatum(member->amoplefttype),
			ObjectIdGetDatum(member->amoplefttype), Int16GetDatum(RF_KEYCLASS_PROC)))
		return complain(opclass,
						psprintf("contains operator %s for a type with no support function", name));
	return true;
}

static bool
validate_members(Form_pg_opclass opclass)
{
	CatCList *functions = SearchSysCacheList1(AMPROCNUM, ObjectIdGetDatum(opclass->opcfamily));
	CatCList *operators = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(opclass->opcfamily));
	bool valid = true;

	for (int i = 0; i < functions->n_members; i++)
		valid &=
			validate_function(opclass, (Form_pg_amproc) GETSTRUCT(&functions->members[i]->tuple));
	for (int i = 0; i < operators->n_members; i++)
		valid &=
			validate_operator(opclass, (Form_pg_amop) GETSTRUCT(&operators->members[i]->tuple));

	ReleaseCatCacheList(operators);
	ReleaseCatCacheList(functions);
	return valid;
}

bool
rf_validate(Oid opclass)
{
	HeapTuple tuple = SearchSysCache1(CLAOID, ObjectIdGetDatum(opclass));
	Form_pg_opclass form;
	bool valid;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for operator class %u", opclass);
	form = (Form_pg_opclass) GETSTRUCT(tuple);

	valid = validate_members(form);
	if (!OidIsValid(
			get_opfamily_proc(form->opcfamily, form->opcintype, form->opcintype, RF_KEYCLASS_PROC)))
		valid = complain(form, psprintf("is missing support function %d", RF_KEYCLASS_PROC));

	ReleaseSysCache(tuple);
	return valid;
}
