/*
 * options.h
 *	  The WITH options of CREATE INDEX.  Only a build reads them; a live tree follows its metapage.
 */
#ifndef RF_OPTIONS_H
#define RF_OPTIONS_H

#include "definition/key_format.h"
#include "geom/scales.h"
#include "policy/variant.h"

/* What a tree is built with.  All but the scales stay as they are until the next REINDEX. */
typedef struct RfSettings
{
	RfPolicyIds policies; /* resolved */
	int max_entries;	  /* 0 for as many as fit */
	bool packed;
	RfKeyChoice key;
	RfScales scales;
} RfSettings;

extern bytea *rf_options_parse(Datum reloptions, bool validate);

/* Leaves the key and the scales zeros. */
extern RfSettings rf_options_settings(Relation rel);

/* The most axes that the policies can work on.  The second raises an error if there are more. */
extern int rf_options_most_axes(const RfSettings *settings);
extern void rf_options_require_axes(const RfSettings *settings, int naxes);

/* A column's option "dimensions", or 0 if it is not given. */
extern int rf_options_dimensions(const RfColumn *column);
extern int rf_options_fillfactor(Relation rel);

/* The value of the build option. */
extern const char *rf_build_name(bool packed);

#endif /* RF_OPTIONS_H */
