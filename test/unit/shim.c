/*
 * shim.c
 *	  Stand-ins for the server's functions.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "miscadmin.h"
#include "shim.h"

typedef struct Chunk
{
	dlist_node link;
	Size size;
	char data[] pg_attribute_aligned(16);
} Chunk;

static dlist_head chunks = DLIST_STATIC_INIT(chunks);

volatile sig_atomic_t InterruptPending = false;
uint64 shim_interrupt_checks;

static Chunk *
chunk_of(void *pointer)
{
	return (Chunk *) ((char *) pointer - offsetof(Chunk, data));
}

void *
palloc(Size size)
{
	Chunk *chunk = malloc(offsetof(Chunk, data) + size);

	if (chunk == NULL)
		abort();
	chunk->size = size;
	memset(chunk->data, 0x7F, size);
	dlist_push_head(&chunks, &chunk->link);
	return chunk->data;
}

void *
palloc0(Size size)
{
	return memset(palloc(size), 0, size);
}

void *
repalloc(void *pointer, Size size)
{
	void *moved = memcpy(palloc(size), pointer, Min(size, chunk_of(pointer)->size));

	pfree(pointer);
	return moved;
}

void
pfree(void *pointer)
{
	dlist_delete(&chunk_of(pointer)->link);
	free(chunk_of(pointer));
}

void
shim_reset(void)
{
	dlist_mutable_iter iter;

	dlist_foreach_modify(iter, &chunks)
	{
		free(dlist_container(Chunk, link, iter.cur));
	}
	dlist_init(&chunks);
}

void
ProcessInterrupts(void)
{
	shim_interrupt_checks++;
}

void
check_stack_depth(void)
{
}

void
#if PG_VERSION_NUM >= 160000
ExceptionalCondition(const char *conditionName, const char *fileName, int lineNumber)
#else
ExceptionalCondition(const char *conditionName, const char *errorType, const char *fileName,
					 int lineNumber)
#endif
{
	printf("Bail out! %s:%d: assertion failed: %s\n", fileName, lineNumber, conditionName);
	fflush(stdout);
	abort();
}
