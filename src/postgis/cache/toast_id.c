/*
 * toast_id.c
 *	  Tells whether a TOAST pointer still stands for the value that it once did.
 *
 * A value never changes, but its OID can be given to another once its chunks are gone.  The new
 * value is written by another command than the old, or to another file.  docs/internals/shapes.md
 * has the argument in full.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relscan.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/toast_internals.h"
#include "access/xact.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "postgis/cache/toast_id.h"
#include "testing.h"

#define CHUNK_ID_COLUMN 1

/* Counts from 1, once the callback is registered. */
static uint64 transactions;

static void
count_transaction(XactEvent event, void *arg)
{
	transactions++;
}

/* NULL if there is none that holds VACUUM off. */
static inline Snapshot
active_snapshot(void)
{
	Snapshot snapshot = ActiveSnapshotSet() ? GetActiveSnapshot() : NULL;

	return snapshot != NULL && snapshot->snapshot_type == SNAPSHOT_MVCC ? snapshot : NULL;
}

/*
 * The snapshot's xmin would not do.  A transaction in another database can keep that the same from
 * one statement to the next, and VACUUM does not wait for such a one.
 */
static inline RfToastEpoch
epoch_of(Snapshot snapshot)
{
	return (RfToastEpoch){
		.transaction = transactions,
		.subtransaction = GetCurrentSubTransactionId(),
		.command = GetCurrentCommandId(false),
		.xmax = snapshot->xmax,
		.running = snapshot->xcnt,
		.running_subtransactions = snapshot->subxcnt,
	};
}

static inline bool
is_current(const RfToastEpoch *epoch)
{
	Snapshot snapshot = active_snapshot();
	RfToastEpoch now;

	if (snapshot == NULL)
		return false;
	now = epoch_of(snapshot);
	return epoch->transaction == now.transaction && epoch->subtransaction == now.subtransaction &&
		   epoch->command == now.command && epoch->xmax == now.xmax &&
		   epoch->running == now.running &&
		   epoch->running_subtransactions == now.running_subtransactions;
}

/* A frozen chunk keeps an xmin that may be in use again, even by a transaction now running. */
static void
describe_chunk(RfToastId *id, Relation toast, HeapTuple chunk)
{
	uint64 next = U64FromFullTransactionId(ReadNextFullTransactionId());

	id->file = rf_relation_file_number(toast);
	id->tid = chunk->t_self;
	id->xmin = HeapTupleHeaderGetRawXmin(chunk->t_data);
	id->cmin = HeapTupleHeaderGetRawCommandId(chunk->t_data);
	if (HeapTupleHeaderXminFrozen(chunk->t_data))
		next -= (uint32) ((uint32) next - TransactionXmin);
	id->later_writers = FullTransactionIdFromU64(next);
}

void
rf_toast_identify(RfToastId *id, const struct varlena *pointer)
{
	struct varatt_external external;
	Relation toast;

	if (transactions == 0)
	{
		RegisterXactCallback(count_transaction, NULL);
		transactions = 1;
	}
	*id = (RfToastId){.file = InvalidOid};

	VARATT_EXTERNAL_GET_POINTER(external, pointer);
	toast = table_open(external.va_toastrelid, AccessShareLock);
	if (toast->rd_tableam == GetHeapamTableAmRoutine())
	{
		Oid index = toast_get_valid_index(external.va_toastrelid, AccessShareLock);
		Snapshot snapshot = active_snapshot();
		ScanKeyData key;
		SysScanDesc scan;
		HeapTuple chunk;

		/* An OID is not given out while even a dead chunk has it, so any snapshot will do. */
		ScanKeyInit(&key, CHUNK_ID_COLUMN, BTEqualStrategyNumber, F_OIDEQ,
					ObjectIdGetDatum(external.va_valueid));
		scan = systable_beginscan(toast, index, true, SnapshotAny, 1, &key);
		if (HeapTupleIsValid(chunk = systable_getnext(scan)))
		{
			describe_chunk(id, toast, chunk);
			if (snapshot != NULL && table_tuple_satisfies_snapshot(toast, scan->slot, snapshot))
				id->seen = epoch_of(snapshot);
		}
		systable_endscan(scan);
	}
	table_close(toast, AccessShareLock);
}

/* Has the counter of transactions come round to the old chunk's xmin since that was seen? */
static bool
xmin_given_again(const RfToastId *old)
{
	uint64 then = U64FromFullTransactionId(old->later_writers);
	uint64 now = U64FromFullTransactionId(ReadNextFullTransactionId());

	return (uint32) (old->xmin - (uint32) then) < now - then;
}

bool
rf_toast_unchanged(RfToastId *id, const struct varlena *pointer)
{
	RfToastId now;

	if (is_current(&id->seen) || rf_test_broken(RF_BREAK_TOAST_CHECK))
		return true;
	rf_toast_identify(&now, pointer);
	if (!OidIsValid(now.file) || now.file != id->file || !ItemPointerEquals(&now.tid, &id->tid) ||
		now.xmin != id->xmin || now.cmin != id->cmin || xmin_given_again(id))
		return false;
	*id = now;
	return true;
}
