/*
 * queue.h
 *	  The priority queue of an ordered scan: a binary heap on integer keys.
 *
 * lib/binaryheap.h has a fixed size and calls a function for each comparison, which would be most
 * of the time of a nearest-neighbour search.
 */
#ifndef RF_QUEUE_H
#define RF_QUEUE_H

#include <math.h>

typedef struct RfQueueItem
{
	uint64 key;
	uint16 rank; /* breaks ties; the lower comes first */
	uint16 kind;
	void *what;
} RfQueueItem;

typedef struct RfQueue
{
	RfQueueItem *items;
	size_t length;
	size_t size;
} RfQueue;

#define RF_QUEUE_SIGN (UINT64CONST(1) << 63)
#define RF_QUEUE_NAN (PG_UINT64_MAX - 1)
#define RF_QUEUE_NULL PG_UINT64_MAX

/* Keys sort as ORDER BY sorts distances: NaN after infinity, and NULL last. */
static inline uint64
rf_queue_key(double distance)
{
	uint64 bits;

	if (isnan(distance))
		return RF_QUEUE_NAN;
	distance += 0.0; /* -0 becomes 0 */
	memcpy(&bits, &distance, sizeof(bits));
	return bits & RF_QUEUE_SIGN ? ~bits : bits | RF_QUEUE_SIGN;
}

static inline double
rf_queue_distance(uint64 key)
{
	uint64 bits = key & RF_QUEUE_SIGN ? key & ~RF_QUEUE_SIGN : ~key;
	double distance;

	memcpy(&distance, &bits, sizeof(distance));
	return key == RF_QUEUE_NAN ? NAN : distance;
}

static inline void
rf_queue_init(RfQueue *queue)
{
	queue->length = 0;
	queue->size = 64;
	queue->items = palloc(sizeof(RfQueueItem) * queue->size);
}

static inline bool
rf_queue_precedes(const RfQueueItem *a, const RfQueueItem *b)
{
	return (a->key < b->key) | ((a->key == b->key) & (a->rank < b->rank));
}

/* Among equals the newest comes first, so that ties are searched in depth. */
static inline void
rf_queue_push(RfQueue *queue, RfQueueItem item)
{
	size_t hole = queue->length;

	if (unlikely(queue->length == queue->size))
	{
		queue->items = repalloc_huge(queue->items, sizeof(RfQueueItem) * queue->size * 2);
		queue->size *= 2;
	}
	queue->length++;
	for (; hole > 0 && !rf_queue_precedes(&queue->items[(hole - 1) / 2], &item);
		 hole = (hole - 1) / 2)
		queue->items[hole] = queue->items[(hole - 1) / 2];
	queue->items[hole] = item;
}

static inline void
rf_queue_replace_first(RfQueue *queue, RfQueueItem item)
{
	RfQueueItem *items = queue->items;
	size_t hole = 0;

	for (size_t child = 1; child < queue->length; child = 2 * hole + 1)
	{
		if (child + 1 < queue->length)
			child += rf_queue_precedes(&items[child + 1], &items[child]);
		if (!rf_queue_precedes(&items[child], &item))
			break;
		items[hole] = items[child];
		hole = child;
	}
	items[hole] = item;
}

static inline void
rf_queue_remove_first(RfQueue *queue)
{
	Assert(queue->length > 0);
	queue->length--;
	rf_queue_replace_first(queue, queue->items[queue->length]);
}

#endif /* RF_QUEUE_H */
