/*
 * build.h
 *	  CREATE INDEX.
 */
#ifndef RF_BUILD_H
#define RF_BUILD_H

#include "access/genam.h"
#include "nodes/execnodes.h"

#include "definition/options.h"

extern IndexBuildResult *rf_build(Relation heap, Relation rel, IndexInfo *info,
								  const RfSettings *settings);
extern void rf_build_empty(Relation rel);
extern char *rf_build_phase_name(int64 phase);

#endif /* RF_BUILD_H */
