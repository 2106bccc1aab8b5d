/*
 * split_optimal.c
 *	  The bipartition of least total area (García, López and Leutenegger, 1998).
 *
 * There are exponentially many bipartitions but few pairs of bounding boxes, since each side of the
 * node is also a side of one of the two.  So a pair is given by saying, for each side, which box
 * draws back from it, and past how many entries.  The pair is feasible if no entry is left out of
 * both boxes, and each box holds a minimum group.
 *
 * Drawing back further can only lower the cost and only spoil feasibility.  That lets a search by
 * bisection discard a whole range of pairs after a look at its two ends.
 */
#include "postgres.h"

#include "policy/rank.h"
#include "policy/split.h"
#include "port/pg_bitutils.h"

/* The lower side of each axis, then the upper ones. */
#define SIDES (2 * RF_DIMS)
#define WORD_BITS 64

/* Pages are locked meanwhile, so the search settles for its best pair after this many ranges. */
#define MAX_STEPS 200000

typedef struct Pair
{
	unsigned owners; /* a bit a side: the box that draws back from it */
	int depth[SIDES];
} Pair;

typedef struct Search
{
	int max_left_out;
	int nwords;
	RfRanked *order[SIDES];	 /* outermost first; an upper side's keys are negated */
	uint64 *left_out[SIDES]; /* for each depth, the set of the entries before it in order */
	int steps;
	Pair best;
	RfSize least_cost;
} Search;

static inline int
owner_of(const Pair *pair, int side)
{
	return (pair->owners >> side) & 1;
}

static void
prepare_side(Search *search, const RfRect *rects, int count, int side)
{
	size_t nwords = search->nwords;
	RfRanked *order = palloc(count * sizeof(RfRanked));
	uint64 *sets = palloc0((search->max_left_out + 1) * nwords * sizeof(uint64));

	for (int i = 0; i < count; i++)
		order[i] = (RfRanked){side < RF_DIMS ? rects[i].lo[side] : -rects[i].hi[side - RF_DIMS], i};
	rf_rank(order, count);
	for (int depth = 0; depth < search->max_left_out; depth++)
	{
		uint64 *next = sets + (depth + 1) * nwords;

		memcpy(next, next - nwords, nwords * sizeof(uint64));
		next[order[depth].index / WORD_BITS] |= UINT64CONST(1) << (order[depth].index % WORD_BITS);
	}
	search->order[side] = order;
	search->left_out[side] = sets;
}

static RfSize
cost_of(const Search *search, const Pair *pair)
{
	RfRect boxes[2];

	for (int side = 0; side < SIDES; side++)
	{
		int owner = owner_of(pair, side);
		double drawn_back = search->order[side][pair->depth[side]].key;
		double outermost = search->order[side][0].key;

		if (side < RF_DIMS)
		{
			boxes[owner].lo[side] = drawn_back;
			boxes[1 - owner].lo[side] = outermost;
		}
		else
		{
			boxes[owner].hi[side - RF_DIMS] = -drawn_back;
			boxes[1 - owner].hi[side - RF_DIMS] = -outermost;
		}
	}
	return rf_size_sum(rf_rect_size(&boxes[0]), rf_rect_size(&boxes[1]));
}

/* One word of the set of entries that each box leaves out. */
static inline void
left_out_word(const Search *search, const Pair *pair, int word, uint64 *sets)
{
	sets[0] = sets[1] = 0;
	for (int side = 0; side < SIDES; side++)
		sets[owner_of(pair, side)] |=
			search->left_out[side][pair->depth[side] * search->nwords + word];
}

static bool
is_feasible(const Search *search, const Pair *pair)
{
	int left_out[2] = {0, 0};

	for (int word = 0; word < search->nwords; word++)
	{
		uint64 sets[2];

		left_out_word(search, pair, word, sets);
		if ((sets[0] & sets[1]) != 0)
			return false;
		left_out[0] += pg_popcount64(sets[0]);
		left_out[1] += pg_popcount64(sets[1]);
	}
	return Max(left_out[0], left_out[1]) <= search->max_left_out;
}

/* The side on which a range's cost is least certain. */
static int
side_to_bisect(const Search *search, const Pair *shallow, const Pair *deep)
{
	RfSize highest = {-1.0, -1.0};
	int chosen = 0;

	for (int side = 0; side < SIDES; side++)
	{
		Pair pair = *deep;
		RfSize cost;

		if (shallow->depth[side] == deep->depth[side])
			continue;
		pair.depth[side] = shallow->depth[side];
		cost = cost_of(search, &pair);
		if (rf_size_less(highest, cost))
		{
			highest = cost;
			chosen = side;
		}
	}
	return chosen;
}

/* Looks for a better pair from shallow, which is feasible, to deep. */
static void
search_range(Search *search, Pair shallow, Pair deep)
{
	for (; search->steps < MAX_STEPS; search->steps++)
	{
		RfSize cost = cost_of(search, &deep);
		Pair middle = shallow;
		int side;

		if (!rf_size_less(cost, search->least_cost))
			return;
		if (is_feasible(search, &deep))
		{
			search->best = deep;
			search->least_cost = cost;
			return;
		}
		side = side_to_bisect(search, &shallow, &deep);
		middle.depth[side] = (shallow.depth[side] + deep.depth[side] + 1) / 2;
		if (is_feasible(search, &middle))
			search_range(search, middle, deep);
		deep.depth[side] = middle.depth[side] - 1;
	}
}

static void
search_owners(Search *search, unsigned owners)
{
	Pair shallow = {.owners = owners};
	Pair deep = shallow;

	for (int side = 0; side < SIDES; side++)
		deep.depth[side] = search->max_left_out;
	search_range(search, shallow, deep);
}

/* Entries that lie in both boxes go to the group with fewer. */
static void
assign_entries(const Search *search, int count, uint8 *groups)
{
	const uint8 undecided = 2;
	int sizes[3] = {0, 0, 0};

	memset(groups, undecided, count);
	for (int side = 0; side < SIDES; side++)
		for (int i = 0; i < search->best.depth[side]; i++)
			groups[search->order[side][i].index] = (uint8) (1 - owner_of(&search->best, side));
	for (int i = 0; i < count; i++)
		sizes[groups[i]]++;
	for (int i = 0; i < count; i++)
	{
		if (groups[i] != undecided)
			continue;
		groups[i] = sizes[1] < sizes[0];
		sizes[groups[i]]++;
	}
}

static int
optimal_split(const RfSplitInput *input, uint8 *groups)
{
	int count = input->count;
	const RfRect *rects = input->rects;
	Search search = {.max_left_out = count - rf_min_group(count, RF_MIN_FILL),
					 .nwords = (count + WORD_BITS - 1) / WORD_BITS,
					 .least_cost = {INFINITY, INFINITY}};

	for (int side = 0; side < SIDES; side++)
		prepare_side(&search, rects, count, side);

	/*
	 * The boxes are interchangeable, so the last side is always box 0's.  One box inside the other
	 * is the largest search and the least promising, and comes last.
	 */
	for (int owners = (1 << (SIDES - 1)) - 1; owners >= 0; owners--)
		search_owners(&search, owners);
	assign_entries(&search, count, groups);
	return 2;
}

int
rf_split_optimal(const RfSplitInput *input, uint8 *groups)
{
	return rf_split_measurably(input, groups, optimal_split);
}
