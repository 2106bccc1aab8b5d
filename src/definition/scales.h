/*
 * scales.h
 *	  Works out an index's scales from a sample of its keys.
 */
#ifndef RF_DEFINITION_SCALES_H
#define RF_DEFINITION_SCALES_H

#include "storage/block.h"

#include "definition/key_format.h"
#include "geom/scales.h"

/* A sample needs no more keys than this. */
#define RF_SCALES_SAMPLE 512

/*
 * There may be no keys.  Each comes with the block that it was found in.  Coordinates that are
 * unbounded or NaN do not count.
 */
extern RfScales rf_scales_of_sample(const RfKeyFormat *format, const RfWideRect *keys,
									const BlockNumber *blocks, int count);

/* Could rf_scales_of_sample have made these? */
extern bool rf_scales_are_sound(const RfScales *scales, const RfKeyFormat *format);

#endif /* RF_DEFINITION_SCALES_H */
