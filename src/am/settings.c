/*
 * settings.c
 *	  Defines the configuration parameters.  Each is kept by the module that reads it.
 */
#include "postgres.h"

#include <limits.h>

#include "utils/guc.h"

#include "am/settings.h"
#include "define_setting.h"
#include "count/path.h"
#include "engine/engine.h"
#include "geom/kernel.h"
#include "planner/row_counts.h"
#include "postgis/cache/cache.h"
#include "shape/shape.h"
#include "testing.h"

/* In kB.  The world's countries, with 7 million vertices, take about half of it. */
#define DEFAULT_CACHE_SIZE (256 * 1024)

typedef enum KernelChoice
{
	KERNEL_AUTO,
	KERNEL_PORTABLE,
	KERNEL_AVX2,
} KernelChoice;

static const struct config_enum_entry kernel_choices[] = {
	{"auto", KERNEL_AUTO, false},
	{"portable", KERNEL_PORTABLE, false},
	{"avx2", KERNEL_AVX2, false},
	{NULL, 0, false},
};

static int kernel_choice = KERNEL_AUTO;

static bool
check_kernel(int *choice, void **extra, GucSource source)
{
	if (*choice != KERNEL_AVX2 || rf_avx2_kernel() != NULL)
		return true;
	GUC_check_errdetail("This processor has no AVX2.");
	return false;
}

static void
assign_kernel(int choice, void *extra)
{
	for (size_t width = 0; width < lengthof(rf_engines); width++)
		if (rf_engines[width] != NULL)
			rf_engines[width]->use_kernel(choice == KERNEL_PORTABLE);
}

static void
assign_cache_size(int kilobytes, void *extra)
{
	rf_cache_trim(kilobytes);
}

void
rf_define_settings(void)
{
	RF_DEFINE_SETTING(Enum, "rfamily.kernel", "Selects the code that searches a page.",
					  "All choices give the same answers.", &kernel_choice, KERNEL_AUTO,
					  kernel_choices, PGC_USERSET, 0, check_kernel, assign_kernel, NULL);
	RF_DEFINE_SETTING(Bool, "rfamily.enable_shapes",
					  "Lets rfamily answer spatial predicates from the shapes themselves.",
					  "The answers are the same either way.", &rf_enable_shapes, true, PGC_USERSET,
					  GUC_EXPLAIN, NULL, NULL, NULL);
	RF_DEFINE_SETTING(Bool, "rfamily.enable_count", "Lets rfamily answer count(*) in the index.",
					  "The answers are the same either way.", &rf_enable_count, true, PGC_USERSET,
					  GUC_EXPLAIN, NULL, NULL, NULL);
	RF_DEFINE_SETTING(Bool, "rfamily.enable_estimates",
					  "Lets the planner ask an rfamily index how many rows a condition passes.",
					  "When off, it goes by the operators' own estimates.", &rf_enable_estimates,
					  true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL, NULL);
	RF_DEFINE_SETTING(Int, "rfamily.shape_cache_size",
					  "Sets the memory in which a connection keeps prepared shapes.", NULL,
					  &rf_shape_cache_size, DEFAULT_CACHE_SIZE, 0, MAX_KILOBYTES, PGC_USERSET,
					  GUC_UNIT_KB, NULL, assign_cache_size, NULL);
	rf_test_define_settings();
	MarkGUCPrefixReserved("rfamily");
}
