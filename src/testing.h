/*
 * testing.h
 *	  Pause points and fault switches.  Only a build with RFAMILY_TESTING has any of them.
 */
#ifndef RF_TESTING_H
#define RF_TESTING_H

/* The safeguards that rfamily.test_break can turn off, to show that the tests notice. */
typedef enum RfSafeguard
{
	RF_BREAK_NOTHING,
	RF_BREAK_EPOCH_CHECK,
	RF_BREAK_RETURNED_ROWS,
	RF_BREAK_INDEX_ONLY_GUARD,
	RF_BREAK_UNCHANGED_LEAF,
	RF_BREAK_STANDBY_IGNORES_MARKS,
	RF_BREAK_REMOVAL_CONFLICT,
	RF_BREAK_SHAPE_MARGIN,
	RF_BREAK_TOAST_CHECK,
	RF_BREAK_ROW_LIMIT,
	RF_BREAK_OWN_DELTAS, /* no safeguard: takes the way of the majors that wal.c is not proven on */
	RF_BREAK_UNLOCKED_LOOK, /* nor this: a child shows zeros until locked, as it can in replay */
	RF_BREAK_INTERNALS,		/* nor this: takes the ways of the majors without RF_INTERNALS_PROVEN */

	/* The occasions on which a page inherits predicate locks. */
	RF_BREAK_LOCKS_GROWTH,
	RF_BREAK_LOCKS_NEW_CHILD,
	RF_BREAK_LOCKS_LEAF_SPLIT,
	RF_BREAK_LOCKS_REGROUP,
	RF_BREAK_LOCKS_INNER_SPLIT,
	RF_BREAK_LOCKS_RAISED_ROOT,
	RF_BREAK_LOCKS_MERGE,
	RF_BREAK_LOCKS_SIDE_TREE,
} RfSafeguard;

#ifdef RFAMILY_TESTING

extern void rf_test_define_settings(void);

/* If rfamily.test_pause_at names this point, waits until advisory lock 1 is free. */
extern void rf_test_pause(const char *point);

/* Fails as if memory had run out, once _PG_init has taken rfamily_test.load_steps steps. */
extern void rf_test_load_step(void);

/* Fails as a full disk would, once rfamily.test_extensions_left has run out. */
extern void rf_test_extension(void);

extern bool rf_test_broken(RfSafeguard safeguard);

#else

#define rf_test_define_settings() ((void) 0)
#define rf_test_pause(point) ((void) 0)
#define rf_test_load_step() ((void) 0)
#define rf_test_extension() ((void) 0)
#define rf_test_broken(safeguard) false

#endif

#endif /* RF_TESTING_H */
