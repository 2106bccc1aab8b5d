/*
 * subject.h
 *	  Opens the index that an inspection function was given, or says why it cannot be inspected.
 */
#ifndef RF_SUBJECT_H
#define RF_SUBJECT_H

#include "storage/index.h"

typedef struct RfSubject
{
	Relation table;
	RfIndex index;
} RfSubject;

/* Locks the table and the index as a query would, and reads the metapage afresh. */
extern void rf_subject_open(RfSubject *subject, Oid index_oid);
extern void rf_subject_close(RfSubject *subject);

#endif /* RF_SUBJECT_H */
