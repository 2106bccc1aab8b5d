/*
 * included.h
 *	  A row's INCLUDE columns as a leaf stores them.
 *
 * They are an index tuple of all columns in which the keys are NULL.  Its TID field holds a
 * checksum instead, because nothing else can tell whether a value of an unknown type is safe to
 * read.
 */
#ifndef RF_INCLUDED_H
#define RF_INCLUDED_H

#include "access/itup.h"

#include "storage/index.h"

extern IndexTuple rf_included_form(const RfIndex *index, const Datum *values, const bool *isnull);

/* Raises an error unless the tuple fits a leaf of every tree. */
extern void rf_included_require_room(const RfIndex *index, IndexTuple included);

/* Raises an error if a tuple read from block source is damaged. */
extern void rf_included_verify(const RfIndex *index, IndexTuple included, BlockNumber source);

static inline size_t
rf_included_size(IndexTuple included)
{
	return included == NULL ? 0 : MAXALIGN(IndexTupleSize(included));
}

#endif /* RF_INCLUDED_H */
