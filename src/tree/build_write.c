/*
 * build_write.c
 *	  Page output for the packed build.
 *
 * The server's bulk_write.c, from version 17, is for one writer only.  This follows the same rules:
 * log, then checksum, then write, and leave the fsync to the checkpointer unless a checkpoint has
 * started meanwhile.
 */
#include "postgres.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "access/xloginsert.h"
#include "miscadmin.h"
#include "storage/smgr.h"

#include "testing.h"
#include "tree/build_write.h"

/* Direct I/O needs aligned pages.  The space must have one to spare. */
static inline char *
align_for_io(char *space)
{
	return space + (TYPEALIGN(BLCKSZ, space) - (uintptr_t) space);
}

void
rf_writer_begin(RfPageWriter *writer, Relation rel)
{
	char *space = align_for_io(palloc((size_t) (RF_WRITE_BATCH + 1) * BLCKSZ));

	writer->rel = rel;
	writer->first_redo = GetRedoRecPtr();
	writer->npages = 0;
	for (int i = 0; i < RF_WRITE_BATCH; i++)
		writer->pages[i] = space + (size_t) i * BLCKSZ;
}

BlockNumber
rf_reserve_blocks(Relation rel, int count)
{
	static char zeros[2 * BLCKSZ];
	bool shared = IsInParallelMode();
	BlockNumber first;

	rf_test_extension();
	if (shared)
		LockRelationForExtension(rel, ExclusiveLock);
	first = smgrnblocks(RelationGetSmgr(rel), MAIN_FORKNUM);
	if ((uint64) first + count > MaxBlockNumber)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("cannot extend index \"%s\" beyond %u blocks",
							   RelationGetRelationName(rel), MaxBlockNumber)));

	/* Only the last block is written now.  The hole before it saves writing each block twice. */
	smgrextend(RelationGetSmgr(rel), MAIN_FORKNUM, first + count - 1, align_for_io(zeros), true);
	if (shared)
		UnlockRelationForExtension(rel, ExclusiveLock);
	return first;
}

static void
flush_batch(RfPageWriter *writer)
{
	Relation rel = writer->rel;

	if (RelationNeedsWAL(rel))
		log_newpages(rf_relation_locator(rel), MAIN_FORKNUM, writer->npages, writer->blocks,
					 writer->pages, true);
	for (int i = 0; i < writer->npages; i++)
	{
		PageSetChecksumInplace(writer->pages[i], writer->blocks[i]);
		smgrwrite(RelationGetSmgr(rel), MAIN_FORKNUM, writer->blocks[i], writer->pages[i], false);
	}
	writer->npages = 0;
}

Page
rf_writer_page(RfPageWriter *writer, BlockNumber block)
{
	CHECK_FOR_INTERRUPTS();
	if (writer->npages == RF_WRITE_BATCH)
		flush_batch(writer);
	writer->blocks[writer->npages] = block;
	return writer->pages[writer->npages++];
}

void
rf_writer_finish(RfPageWriter *writer)
{
	flush_batch(writer);

	/*
	 * Every write has asked the checkpointer for an fsync, so a checkpoint that starts from now on
	 * covers them all.  One that started earlier may have moved the start of replay past a page's
	 * record, and yet have collected its requests before that page was written.
	 */
	if (RelationNeedsWAL(writer->rel) && GetRedoRecPtr() != writer->first_redo)
		smgrimmedsync(RelationGetSmgr(writer->rel), MAIN_FORKNUM);
}
