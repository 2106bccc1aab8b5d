/*
 * survey.h
 *	  Decides at CREATE INDEX, from a sample of the table, on the axes, the kind of keys and the
 *	  scales.
 */
#ifndef RF_SURVEY_H
#define RF_SURVEY_H

#include "nodes/execnodes.h"

#include "definition/options.h"

/* Gives the unchecked choice of the index that a build replaces, or returns false. */
typedef bool (*RfPredecessorFn)(Relation heap, Relation rel, const IndexInfo *info,
								RfKeyChoice *choice);

/* What a new index is to be built with.  Raises an error if its columns or options are refused. */
extern RfSettings rf_survey(Relation heap, Relation rel, const IndexInfo *info,
							RfPredecessorFn find_predecessor, RfKeyFormat *format);

#endif /* RF_SURVEY_H */
