/*
 * spool.c
 *	  Tapes of rows, in memory and in temporary files.
 *
 * This uses plain temporary files, not BufFile, which would cut each chunk into 8 kB system calls
 * and cannot be written to once it is shared.
 */
#include "postgres.h"

#include <fcntl.h>

#include "commands/tablespace.h"
#include "miscadmin.h"
#include "utils/wait_event.h"

#include "build/spool.h"
#include "storage/included.h"

/* Chunks are numbered from 1. */
#define NO_CHUNK 0

/* A row's INCLUDE columns lie at the end of the chunk, and its last word has their offset. */
typedef struct Chunk
{
	int previous;
	int count;
	RfWord words[FLEXIBLE_ARRAY_MEMBER];
} Chunk;

struct RfSpool
{
	MemoryContext context;
	size_t chunk_size;
	bool has_included;
	Chunk *read_buffer;

	int nchunks;
	List *free_chunks;
	int max_resident; /* the chunks up to this one are in memory */
	List *resident;

	SharedFileSet *fileset;
	int self;
	int nprocesses;
	File files[FLEXIBLE_ARRAY_MEMBER]; /* 0 until opened */
};

RfSpool *
rf_spool_create(size_t chunk_size, size_t memory, bool has_included, SharedFileSet *files, int self,
				int nprocesses)
{
	RfSpool *spool = palloc0(offsetof(RfSpool, files) + nprocesses * sizeof(File));

	spool->context = CurrentMemoryContext;
	spool->chunk_size = chunk_size;
	spool->has_included = has_included;
	spool->read_buffer = palloc(chunk_size);
	spool->max_resident = files != NULL ? 0 : (int) (memory / chunk_size);
	spool->fileset = files;
	spool->self = self;
	spool->nprocesses = nprocesses;
	return spool;
}

void
rf_spool_close(RfSpool *spool)
{
	for (int i = 0; i < spool->nprocesses; i++)
		if (spool->files[i] > 0)
			FileClose(spool->files[i]);
}

static File
file_of(RfSpool *spool, int owner)
{
	File *file = &spool->files[owner];
	char name[32];

	if (*file > 0)
		return *file;

	snprintf(name, sizeof(name), "rfamily%d", owner);
	if (spool->fileset == NULL)
	{
		PrepareTempTablespaces();
		*file = OpenTemporaryFile(false);
	}
	else if (owner == spool->self)
		*file = FileSetCreate(&spool->fileset->fs, name);
	else
		*file = FileSetOpen(&spool->fileset->fs, name, O_RDONLY);
	if (*file <= 0)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not open temporary file \"%s\": %m", name)));
	return *file;
}

static inline off_t
file_offset(const RfSpool *spool, int chunk)
{
	return (off_t) (chunk - spool->max_resident - 1) * (off_t) spool->chunk_size;
}

static int
allocate_chunk(RfSpool *spool)
{
	MemoryContext outer;

	if (spool->free_chunks != NIL)
	{
		int chunk = llast_int(spool->free_chunks);

		spool->free_chunks = list_delete_last(spool->free_chunks);
		return chunk;
	}
	if (spool->nchunks < spool->max_resident)
	{
		outer = MemoryContextSwitchTo(spool->context);
		spool->resident = lappend(spool->resident, palloc(spool->chunk_size));
		MemoryContextSwitchTo(outer);
	}
	return ++spool->nchunks;
}

static void
free_chunk(RfSpool *spool, int chunk)
{
	MemoryContext outer = MemoryContextSwitchTo(spool->context);

	spool->free_chunks = lappend_int(spool->free_chunks, chunk);
	MemoryContextSwitchTo(outer);
}

static void
write_chunk(RfSpool *spool, int chunk, char *bytes)
{
	int size = (int) spool->chunk_size;
	File file;

	if (chunk <= spool->max_resident)
	{
		memcpy(list_nth(spool->resident, chunk - 1), bytes, size);
		return;
	}

	/* After a short write, errno is ENOSPC. */
	file = file_of(spool, spool->self);
	if (FileWrite(file, bytes, size, file_offset(spool, chunk), WAIT_EVENT_BUFFILE_WRITE) != size)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not write to file \"%s\": %m", FilePathName(file))));
}

static void
read_chunk(RfSpool *spool, int owner, int chunk, char *bytes)
{
	int size = (int) spool->chunk_size;
	ssize_t got;
	File file;

	if (chunk <= spool->max_resident)
	{
		memcpy(bytes, list_nth(spool->resident, chunk - 1), size);
		return;
	}
	file = file_of(spool, owner);
	got = FileRead(file, bytes, size, file_offset(spool, chunk), WAIT_EVENT_BUFFILE_READ);
	if (got < 0)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not read file \"%s\": %m", FilePathName(file))));
	if (got != size)
		ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED),
						errmsg("could not read file \"%s\": read only %zd of %d bytes",
							   FilePathName(file), got, size)));
}

void
rf_tape_begin(RfTapeWriter *writer, RfSpool *spool, RfPackRows format, char *buffer)
{
	*writer = (RfTapeWriter){
		.spool = spool,
		.tape = {.owner = spool->self, .last_chunk = NO_CHUNK},
		.rows = {((Chunk *) buffer)->words, 0, format.width, format.upper, format.scales},
		.included = buffer + spool->chunk_size,
	};
	writer->buffer = buffer;
}

static inline size_t
room_left(const RfTapeWriter *writer)
{
	return writer->included - (char *) rf_pack_row(&writer->rows, writer->rows.count);
}

static void
flush_rows(RfTapeWriter *writer)
{
	Chunk *chunk = (Chunk *) writer->buffer;
	char *end = writer->buffer + writer->spool->chunk_size;

	chunk->previous = writer->tape.last_chunk;
	chunk->count = writer->rows.count;
	memset(rf_pack_row(&writer->rows, chunk->count), 0, room_left(writer));
	writer->tape.last_chunk = allocate_chunk(writer->spool);
	write_chunk(writer->spool, writer->tape.last_chunk, writer->buffer);

	writer->tape.count += chunk->count;
	writer->tape.included_bytes += end - writer->included;
	writer->rows.count = 0;
	writer->included = end;
}

RfWord *
rf_tape_add(RfTapeWriter *writer, IndexTuple included)
{
	size_t included_size = rf_included_size(included);
	RfWord *row;

	if (room_left(writer) < writer->rows.width * sizeof(RfWord) + included_size)
		flush_rows(writer);
	row = rf_pack_row(&writer->rows, writer->rows.count++);
	if (included != NULL)
	{
		writer->included -= included_size;
		memcpy(writer->included, included, included_size);
		row[writer->rows.width - 1].number = writer->included - writer->buffer;
	}
	return row;
}

void
rf_tape_add_rows(RfTapeWriter *writer, const RfPackRows *rows)
{
	size_t row_size = rows->width * sizeof(RfWord);

	for (int done = 0; done < rows->count;)
	{
		const RfWord *row = rf_pack_row(rows, done);
		int n = 1;

		if (writer->spool->has_included)
			memcpy(rf_tape_add(writer, row[rows->width - 1].pointer), row,
				   row_size - sizeof(RfWord));
		else
		{
			if (room_left(writer) < row_size)
				flush_rows(writer);
			n = Min(rows->count - done, (int) (room_left(writer) / row_size));
			memcpy(rf_pack_row(&writer->rows, writer->rows.count), row, n * row_size);
			writer->rows.count += n;
		}
		done += n;
	}
}

RfTape
rf_tape_close(RfTapeWriter *writer)
{
	if (writer->rows.count > 0)
		flush_rows(writer);
	return writer->tape;
}

RfTape
rf_tapes_total(RfTapes tapes)
{
	RfTape total = {0};

	for (int i = 0; i < tapes.ntapes; i++)
	{
		total.count += tapes.tapes[i].count;
		total.included_bytes += tapes.tapes[i].included_bytes;
		total.has_long_keys |= tapes.tapes[i].has_long_keys;
	}
	return total;
}

RfTapeReader
rf_tapes_open(RfSpool *spool, RfTapes tapes, RfPackRows format, bool uses_up)
{
	return (RfTapeReader){
		.spool = spool,
		.rest = tapes,
		.uses_up = uses_up,
		.next_chunk = NO_CHUNK,
		.rows = {spool->read_buffer->words, 0, format.width, format.upper, format.scales},
	};
}

bool
rf_tapes_read(RfTapeReader *reader)
{
	RfSpool *spool = reader->spool;
	Chunk *chunk = spool->read_buffer;

	CHECK_FOR_INTERRUPTS();
	for (; reader->next_chunk == NO_CHUNK; reader->rest.tapes++, reader->rest.ntapes--)
	{
		if (reader->rest.ntapes == 0)
			return false;
		reader->owner = reader->rest.tapes->owner;
		reader->next_chunk = reader->rest.tapes->last_chunk;
	}
	read_chunk(spool, reader->owner, reader->next_chunk, (char *) chunk);
	if (reader->uses_up && reader->owner == spool->self)
		free_chunk(spool, reader->next_chunk);
	reader->next_chunk = chunk->previous;
	reader->rows.count = chunk->count;

	for (int i = 0; spool->has_included && i < chunk->count; i++)
	{
		RfWord *included = rf_pack_row(&reader->rows, i + 1) - 1;

		included->pointer = (char *) chunk + included->number;
	}
	return true;
}
