/*
 * as_owner.h
 *	  The table's owner wrote the index's expressions: they must not run with our privileges.
 */
#ifndef RF_AS_OWNER_H
#define RF_AS_OWNER_H

#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/rel.h"

#include "compat.h"

static inline void
rf_run_as_owner(Relation table, void (*run)(void *state), void *state)
{
	Oid caller;
	int security;
	int settings_level;

	GetUserIdAndSecContext(&caller, &security);
	SetUserIdAndSecContext(table->rd_rel->relowner, security | SECURITY_RESTRICTED_OPERATION);
	settings_level = NewGUCNestLevel();
	rf_restrict_search_path();

	run(state);

	AtEOXact_GUC(false, settings_level);
	SetUserIdAndSecContext(caller, security);
}

#endif /* RF_AS_OWNER_H */
