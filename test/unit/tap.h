/*
 * tap.h
 *	  Reports tests in the Test Anything Protocol.
 *
 * A test is any number of expect() calls, closed by tap_test(), which names it.
 */
#ifndef RF_TAP_H
#define RF_TAP_H

/* Yields the condition.  The first failures of a test are printed with their line. */
#define expect(condition) tap_expect((condition), #condition, __FILE__, __LINE__)

extern bool tap_expect(bool holds, const char *text, const char *file, int line);

/* Fails if an expectation has failed, or if there was none.  Frees all that was palloc'd. */
extern void tap_test(const char *format, ...) pg_attribute_printf(1, 2);
extern void tap_skip(const char *reason);

/* Prints the plan, and returns the exit status. */
extern int tap_done(void);

#endif /* RF_TAP_H */
