/*
 * rank.h
 *	  Puts numbered things in the order of a key.  Keys must not be NaN.
 */
#ifndef RF_RANK_H
#define RF_RANK_H

typedef struct RfRanked
{
	double key;
	int index;
} RfRanked;

/* Ascending; equal keys keep their order. */
extern void rf_rank(RfRanked *items, int count);

/* Offers an item to a sorted list of the limit least ones, and returns the list's new length. */
static inline int
rf_rank_offer(RfRanked *least, int count, int limit, RfRanked item)
{
	int position;

	if (count == limit && item.key >= least[count - 1].key)
		return count;
	for (position = Min(count, limit - 1); position > 0; position--)
	{
		if (item.key >= least[position - 1].key)
			break;
		least[position] = least[position - 1];
	}
	least[position] = item;
	return Min(count + 1, limit);
}

#endif /* RF_RANK_H */
