/*
 * family.c
 *	  Answers from the catalog, since another extension may have added to a family.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_amop.h"
#include "utils/catcache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "am/family.h"

static inline Form_pg_amop
member_at(const CatCList *members, int i)
{
	return (Form_pg_amop) GETSTRUCT(&members->members[i]->tuple);
}

bool
rf_family_orders(Oid family, Oid type)
{
	CatCList *members =
		SearchSysCacheList2(AMOPSTRATEGY, ObjectIdGetDatum(family), ObjectIdGetDatum(type));
	bool orders = false;

	for (int i = 0; i < members->n_members; i++)
		orders |= member_at(members, i)->amoppurpose == AMOP_ORDER;
	ReleaseCatCacheList(members);
	return orders;
}

/* It must be the equality by which the server compares the rows that it finds. */
StrategyNumber
rf_family_strategy(CompareType comparison, Oid family)
{
	StrategyNumber strategy = InvalidStrategy;
	CatCList *members;

	if (comparison != COMPARE_EQ)
		return InvalidStrategy;
	members = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(family));
	for (int i = 0; i < members->n_members && strategy == InvalidStrategy; i++)
	{
		Form_pg_amop member = member_at(members, i);

		if (member->amopopr == lookup_type_cache(member->amoplefttype, TYPECACHE_EQ_OPR)->eq_opr)
			strategy = member->amopstrategy;
	}
	ReleaseCatCacheList(members);
	return strategy;
}
