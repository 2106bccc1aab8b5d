/*
 * idset.c
 *	  The hashed part of a set of numbers.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "tree/idset.h"

typedef struct Member
{
	uint64 id;
	char status;
} Member;

#define SH_PREFIX rf_idtable
#define SH_ELEMENT_TYPE Member
#define SH_KEY_TYPE uint64
#define SH_KEY id
#define SH_HASH_KEY(table, id) murmurhash32(murmurhash32((uint32) ((id) >> 32)) ^ (uint32) (id))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline pg_attribute_unused()
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

#define FIRST_SIZE 32

void
rf_idset_grow(RfIdSet *set)
{
	size_t size = Max(FIRST_SIZE, 2 * set->size);

	if (set->list == NULL)
		set->list = MemoryContextAlloc(set->context, sizeof(uint64) * size);
	else
		set->list = repalloc_huge(set->list, sizeof(uint64) * size);
	set->size = size;
}

void
rf_idset_drop_table(RfIdSet *set)
{
	rf_idtable_destroy(set->table);
	set->table = NULL;
}

bool
rf_idset_contains(RfIdSet *set, uint64 id)
{
	if (set->table == NULL)
		set->table = rf_idtable_create(set->context, FIRST_SIZE, NULL);
	for (; set->length > 0; set->length--)
	{
		bool found;

		rf_idtable_insert(set->table, set->list[set->length - 1], &found);
	}
	return rf_idtable_lookup(set->table, id) != NULL;
}
