/*
 * tap.c
 *	  Reports tests in the Test Anything Protocol.
 */
#include "postgres.h"

#include "shim.h"
#include "tap.h"

#define MAX_REPORTED 3

static int ntests = 0;
static int nfailed_tests = 0;

/* Of the test under way. */
static bool has_expectation = false;
static int nfailures = 0;

bool
tap_expect(bool holds, const char *text, const char *file, int line)
{
	has_expectation = true;
	if (!holds && nfailures++ < MAX_REPORTED)
		fprintf(stderr, "# %s:%d: expected %s\n", file, line, text);
	return holds;
}

void
tap_test(const char *format, ...)
{
	bool passed = has_expectation && nfailures == 0;
	char name[200];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(name, sizeof(name), format, arguments);
	va_end(arguments);
	printf("%s %d - %s\n", passed ? "ok" : "not ok", ++ntests, name);
	fflush(stdout);
	if (!passed)
		fprintf(stderr, "# failed: %s\n", name);

	nfailed_tests += !passed;
	has_expectation = false;
	nfailures = 0;
	shim_reset();
}

void
tap_skip(const char *reason)
{
	printf("ok %d # SKIP %s\n", ++ntests, reason);
}

int
tap_done(void)
{
	/* Nothing else would report these, if they have failed. */
	if (has_expectation)
		tap_test("the expectations after the last test");
	printf("1..%d\n", ntests);
	return nfailed_tests > 0;
}
