/*
 * testing.c
 *	  The settings behind the pause points and fault switches of a test build.
 */
#include "postgres.h"

#include "testing.h"

#ifdef RFAMILY_TESTING

#include "access/transam.h"
#include "storage/lwlock.h"
#include "utils/builtins.h"
#include "utils/guc.h"

#include "compat.h"
#include "define_setting.h"

#define PAUSE_LOCK 1

static char *pause_at;
static int extensions_left = -1;
static int next_oid;
static int broken = RF_BREAK_NOTHING;

static const struct config_enum_entry safeguards[] = {
	{"nothing", RF_BREAK_NOTHING, false},
	{"epoch_check", RF_BREAK_EPOCH_CHECK, false},
	{"returned_rows", RF_BREAK_RETURNED_ROWS, false},
	{"index_only_guard", RF_BREAK_INDEX_ONLY_GUARD, false},
	{"shape_margin", RF_BREAK_SHAPE_MARGIN, false},
	{"toast_check", RF_BREAK_TOAST_CHECK, false},
	{"row_limit", RF_BREAK_ROW_LIMIT, false},
	{"unchanged_leaf", RF_BREAK_UNCHANGED_LEAF, false},
	{"standby_ignores_marks", RF_BREAK_STANDBY_IGNORES_MARKS, false},
	{"removal_conflict", RF_BREAK_REMOVAL_CONFLICT, false},
	{"own_deltas", RF_BREAK_OWN_DELTAS, false},
	{"unlocked_look", RF_BREAK_UNLOCKED_LOOK, false},
	{"internals", RF_BREAK_INTERNALS, false},
	{"locks_growth", RF_BREAK_LOCKS_GROWTH, false},
	{"locks_new_child", RF_BREAK_LOCKS_NEW_CHILD, false},
	{"locks_leaf_split", RF_BREAK_LOCKS_LEAF_SPLIT, false},
	{"locks_regroup", RF_BREAK_LOCKS_REGROUP, false},
	{"locks_inner_split", RF_BREAK_LOCKS_INNER_SPLIT, false},
	{"locks_raised_root", RF_BREAK_LOCKS_RAISED_ROOT, false},
	{"locks_merge", RF_BREAK_LOCKS_MERGE, false},
	{"locks_side_tree", RF_BREAK_LOCKS_SIDE_TREE, false},
	{NULL, 0, false},
};

static void
assign_next_oid(int oid, void *extra)
{
	if (oid == 0)
		return;
	LWLockAcquire(OidGenLock, LW_EXCLUSIVE);
	rf_transam_variables->nextOid = (Oid) oid;
	rf_transam_variables->oidCount = 0;
	LWLockRelease(OidGenLock);
}

void
rf_test_define_settings(void)
{
	RF_DEFINE_SETTING(String, "rfamily.test_pause_at", "The pause point to stop at.", NULL,
					  &pause_at, "", PGC_SUSET, 0, NULL, NULL, NULL);
	RF_DEFINE_SETTING(Int, "rfamily.test_extensions_left",
					  "How often an index can still be extended; -1 for no limit.", NULL,
					  &extensions_left, -1, -1, PG_INT32_MAX, PGC_SUSET, 0, NULL, NULL, NULL);
	RF_DEFINE_SETTING(Int, "rfamily.test_next_oid", "Moves the OID counter, unless it is 0.", NULL,
					  &next_oid, 0, 0, PG_INT32_MAX, PGC_SUSET, 0, NULL, assign_next_oid, NULL);
	RF_DEFINE_SETTING(Enum, "rfamily.test_break", "The safeguard to turn off.", NULL, &broken,
					  RF_BREAK_NOTHING, safeguards, PGC_SUSET, 0, NULL, NULL, NULL);
}

/* A heavyweight lock, because that is a wait which the isolation tester can see. */
void
rf_test_pause(const char *point)
{
	if (strcmp(pause_at, point) != 0)
		return;
	DirectFunctionCall1(pg_advisory_lock_shared_int8, Int64GetDatum(PAUSE_LOCK));
	DirectFunctionCall1(pg_advisory_unlock_shared_int8, Int64GetDatum(PAUSE_LOCK));
}

/* The parameter is never defined, since it has to work before any of ours is. */
void
rf_test_load_step(void)
{
	static int steps_taken;
	const char *limit = GetConfigOption("rfamily_test.load_steps", true, false);

	if (limit == NULL || limit[0] == '\0' || steps_taken++ < pg_strtoint32(limit))
		return;
	steps_taken = 0;
	ereport(ERROR, (errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory: test fault")));
}

void
rf_test_extension(void)
{
	if (extensions_left == 0)
		ereport(ERROR,
				(errcode(ERRCODE_DISK_FULL), errmsg("could not extend the index: test fault")));
	if (extensions_left > 0)
		extensions_left--;
}

bool
rf_test_broken(RfSafeguard safeguard)
{
	return broken == (int) safeguard;
}

#endif
