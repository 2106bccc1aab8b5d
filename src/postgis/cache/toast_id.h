/*
 * toast_id.h
 *	  Tells whether a TOAST pointer still stands for the value that it once did.
 */
#ifndef RF_TOAST_ID_H
#define RF_TOAST_ID_H

#include "access/transam.h"
#include "storage/itemptr.h"

/* While none of this changes, no value that the active snapshot sees is removed. */
typedef struct RfToastEpoch
{
	uint64 transaction;
	SubTransactionId subtransaction;
	CommandId command;

	/* The transactions before a given xmax can only end, so their number tells which are left. */
	TransactionId xmax;
	uint32 running;
	int32 running_subtransactions; /* on a standby, all are counted here */
} RfToastEpoch;

/* Where a value's first chunk is, and who wrote it. */
typedef struct RfToastId
{
	RfToastEpoch seen; /* zeros if the active snapshot did not see the chunk */
	Oid file;		   /* invalid if the chunk could not be examined */
	ItemPointerData tid;
	TransactionId xmin;
	CommandId cmin;
	FullTransactionId later_writers; /* no other chunk with that xmin can come from before this */
} RfToastId;

/* Both take a pointer to a value on disk, and fetch one chunk; the second only in a new epoch. */
extern void rf_toast_identify(RfToastId *id, const struct varlena *pointer);
extern bool rf_toast_unchanged(RfToastId *id, const struct varlena *pointer);

#endif /* RF_TOAST_ID_H */
