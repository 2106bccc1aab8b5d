/*
 * build_spool.h
 *	  Where a build keeps its rows until they are packed.
 *
 * A pile is a chain of chunks, in no particular order.  Each process has one spool, which holds its
 * first chunks in memory and the rest in a temporary file.  The chunks of a pile that has been used
 * up are used again, so dividing a pile takes hardly any more space.  In a parallel build all
 * chunks are in the files, and a process may read another's pile once that has been closed.
 */
#ifndef RF_BUILD_SPOOL_H
#define RF_BUILD_SPOOL_H

#include "access/itup.h"
#include "storage/sharedfileset.h"

#include "policy/pack_rows.h"

typedef struct RfSpool RfSpool;

/* All zeros is an empty pile.  It may be kept in shared memory. */
typedef struct RfPile
{
	int owner; /* the process whose spool has it */
	int last_chunk;
	int64 count;
	int64 included_bytes;
	bool has_long_keys; /* known only of the piles that the table scan makes */
} RfPile;

/* Some piles of the same kind of rows that count as one. */
typedef struct RfPiles
{
	const RfPile *piles;
	int npiles;
} RfPiles;

typedef struct RfPileWriter
{
	RfSpool *spool;
	RfPile pile;
	RfPackRows rows; /* those not yet in a chunk */
	char *buffer;
	char *included; /* the start of their INCLUDE columns, which end with the buffer */
} RfPileWriter;

typedef struct RfPileReader
{
	RfSpool *spool;
	RfPiles rest;
	bool uses_up;
	int owner;
	int next_chunk;
	RfPackRows rows; /* the caller may reorder them; they last until the spool's next read */
} RfPileReader;

/* files is NULL in a serial build.  Memory and files last as long as the current context. */
extern RfSpool *rf_spool_create(size_t chunk_size, size_t memory, bool has_included,
								SharedFileSet *files, int self, int nprocesses);
extern void rf_spool_close(RfSpool *spool);

/* The words of format do not matter.  buffer has the size of a chunk. */
extern void rf_pile_begin(RfPileWriter *writer, RfSpool *spool, RfPackRows format, char *buffer);

/* Returns the new row, for the caller to fill in all but the pointer to the INCLUDE columns. */
extern RfWord *rf_pile_add(RfPileWriter *writer, IndexTuple included);
extern void rf_pile_add_rows(RfPileWriter *writer, const RfPackRows *rows);
extern RfPile rf_pile_close(RfPileWriter *writer);

/* The result names no chunks. */
extern RfPile rf_piles_total(RfPiles piles);

extern RfPileReader rf_piles_open(RfSpool *spool, RfPiles piles, RfPackRows format, bool uses_up);

/* Puts the next chunk in reader->rows, or returns false.  Checks for interrupts. */
extern bool rf_piles_read(RfPileReader *reader);

#endif /* RF_BUILD_SPOOL_H */
