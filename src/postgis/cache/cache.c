/*
 * cache.c
 *	  This backend's prepared shapes.
 *
 * The key is the datum as it is stored: all the bytes of an inline value, or a TOAST pointer, which
 * toast_id.c has to vouch for.  Whatever is being built belongs to the caller's memory context
 * until it is complete, so that an error leaves nothing behind.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/htup_details.h"
#include "common/hashfn.h"
#include "utils/memutils.h"

#include "postgis/cache/cache.h"

/* Of a long value only so many bytes are hashed, at its start, middle and end. */
#define HASHED_BYTES 64

typedef struct Slot
{
	struct varlena *value;
	RfCached *entry;
	uint32 hash;
	char status;
} Slot;

static uint32
hash_value(const struct varlena *value)
{
	const unsigned char *bytes = (const unsigned char *) value;
	Size size = VARSIZE_ANY(value);
	uint32 hash = hash_bytes(bytes, Min(size, HASHED_BYTES));

	if (size <= HASHED_BYTES)
		return hash;
	hash = hash_combine(hash, hash_bytes(bytes + (size - HASHED_BYTES) / 2, HASHED_BYTES));
	return hash_combine(hash, hash_bytes(bytes + size - HASHED_BYTES, HASHED_BYTES));
}

static inline bool
same_bytes(const struct varlena *a, const struct varlena *b)
{
	return a == b || (VARSIZE_ANY(a) == VARSIZE_ANY(b) && memcmp(a, b, VARSIZE_ANY(a)) == 0);
}

#define SH_PREFIX slots
#define SH_ELEMENT_TYPE Slot
#define SH_KEY_TYPE struct varlena *
#define SH_KEY value
#define SH_HASH_KEY(table, key) hash_value(key)
#define SH_EQUAL(table, a, b) same_bytes(a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, slot) (slot)->hash
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

int rf_shape_cache_size;

static MemoryContext cache_context;
static slots_hash *slots;
static dlist_head unpinned = DLIST_STATIC_INIT(unpinned); /* the most recently used first */
static uint64 total_charge;

static void
unlist(RfCached *entry)
{
	if (entry->listed)
		slots_delete_item(slots, slots_lookup_hash(slots, entry->value, entry->hash));
	entry->listed = false;
	total_charge -= entry->charge;
	entry->charge = 0;
}

static void
discard(RfCached *entry)
{
	unlist(entry);
	MemoryContextDelete(entry->context);
}

void
rf_cache_trim(int kilobytes)
{
	while (total_charge > (uint64) kilobytes * 1024 && !dlist_is_empty(&unpinned))
	{
		RfCached *oldest = dlist_tail_element(RfCached, lru, &unpinned);

		dlist_delete(&oldest->lru);
		discard(oldest);
	}
}

/*
 * A plain value is quick to prepare again.  One that cannot fit must not push out all the others.
 */
static void
charge(RfCached *entry)
{
	Size size = MemoryContextMemAllocated(entry->context, true) + 2 * sizeof(Slot);
	bool toasted = VARATT_IS_EXTERNAL(entry->value) || VARATT_IS_COMPRESSED(entry->value);

	total_charge -= entry->charge;
	entry->charge =
		entry->listed && toasted && size <= (uint64) rf_shape_cache_size * 1024 ? size : 0;
	total_charge += entry->charge;
	rf_cache_trim(rf_shape_cache_size);
}

static RfCached *
add_entry(const struct varlena *value, uint32 hash)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily shape", ALLOCSET_SMALL_SIZES);
	RfCached *entry = MemoryContextAllocZero(context, sizeof(RfCached));
	bool found;

	entry->context = context;
	entry->value =
		memcpy(MemoryContextAlloc(context, VARSIZE_ANY(value)), value, VARSIZE_ANY(value));
	entry->hash = hash;
	entry->pins = 1;
	entry->is_oversize =
		toast_raw_datum_size(PointerGetDatum(value)) > (uint64) rf_shape_cache_size * 1024;
	if (VARATT_IS_EXTERNAL(value))
		rf_toast_identify(&entry->toast_id, value);
	rf_geometry_head(PointerGetDatum(value), &entry->head);

	slots_insert_hash(slots, entry->value, hash, &found)->entry = entry;
	Assert(!found);
	MemoryContextSetParent(context, cache_context);
	entry->listed = true;
	charge(entry);
	return entry;
}

/* A stale entry is found no more, and goes with its last pin. */
static bool
still_valid(RfCached *entry)
{
	if (!VARATT_IS_EXTERNAL(entry->value) || rf_toast_unchanged(&entry->toast_id, entry->value))
		return true;
	unlist(entry);
	if (entry->pins == 0)
	{
		dlist_delete(&entry->lru);
		discard(entry);
	}
	return false;
}

RfCached *
rf_cache_pin(Datum geometry)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(geometry);
	RfCached *entry;
	uint32 hash;
	Slot *slot;

	if (cache_context == NULL)
		cache_context =
			AllocSetContextCreate(TopMemoryContext, "rfamily shape cache", ALLOCSET_SMALL_SIZES);
	if (slots == NULL)
		slots = slots_create(cache_context, 16, NULL);

	/* A pointer into memory says nothing once that memory is freed. */
	if (VARATT_IS_EXTERNAL(value) && !VARATT_IS_EXTERNAL_ONDISK(value))
		value = detoast_external_attr(value);

	hash = hash_value(value);
	slot = slots_lookup_hash(slots, value, hash);
	entry = slot != NULL ? slot->entry : NULL;
	if (entry == NULL || !still_valid(entry))
		return add_entry(value, hash);
	if (entry->pins++ == 0)
		dlist_delete(&entry->lru);
	return entry;
}

void
rf_cache_unpin(RfCached *entry)
{
	Assert(entry->pins > 0);
	if (--entry->pins > 0)
		return;
	if (entry->charge == 0 || entry->charge > (uint64) rf_shape_cache_size * 1024)
		discard(entry);
	else
		dlist_push_head(&unpinned, &entry->lru);
	rf_cache_trim(rf_shape_cache_size);
}

bool
rf_cache_holds(RfCached *entry, Datum geometry)
{
	return entry->listed &&
		   same_bytes(entry->value, (struct varlena *) DatumGetPointer(geometry)) &&
		   still_valid(entry);
}

static void
build_shape(RfCached *entry)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "rfamily shape data", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	struct varlena *plain = pg_detoast_datum_packed(entry->value);
	RfShape *shape = palloc(sizeof(RfShape));
	bool has_shape;

	has_shape = rf_read_shape(shape, plain, &entry->head, true);
	MemoryContextSwitchTo(caller);
	if (!has_shape)
	{
		MemoryContextDelete(context);
		return;
	}
	MemoryContextSetParent(context, entry->context);
	entry->plain = plain;
	entry->shape = shape;
	charge(entry);
}

void
rf_cache_prepare(RfCached *entry)
{
	if (!entry->prepared && rf_may_have_shape(&entry->head))
		build_shape(entry);
	entry->prepared = true;
}
