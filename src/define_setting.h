/*
 * define_setting.h
 *	  Defines a configuration parameter, unless an earlier attempt to load the library has done so.
 */
#ifndef RF_DEFINE_SETTING_H
#define RF_DEFINE_SETTING_H

#include "utils/guc.h"

#include "testing.h"

/* Only the server knows, since a definition can fail after it has taken effect. */
static inline bool
rf_setting_is_defined(const char *name)
{
	return GetConfigOption(name, true, false) != NULL &&
		   !(GetConfigOptionFlags(name, true) & GUC_CUSTOM_PLACEHOLDER);
}

/* Type is Bool, Int, Real, String or Enum.  The other arguments are DefineCustomTypeVariable's. */
#define RF_DEFINE_SETTING(Type, name, ...)                                                         \
	(rf_test_load_step(),                                                                          \
	 rf_setting_is_defined(name) ? (void) 0 : DefineCustom##Type##Variable(name, __VA_ARGS__))

#endif /* RF_DEFINE_SETTING_H */
