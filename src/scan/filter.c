/*
 * filter.c
 *	  Judges a leaf's matches all at once if it can, else in quarters, and so on down to single
 *	  rows.
 *
 * Matches come in the order of their bundles, so neighbours in the list mostly lie together.
 */
#include "postgres.h"

#include "counters.h"
#include "scan/filter.h"

/* The box round so few rows is hardly easier to judge than they are. */
#define FEWEST_TOGETHER 4
#define PARTS 4

typedef struct Sieve
{
	const RfSearch *search;
	RfMatch *kept; /* where the next match that is not dropped goes */
} Sieve;

static inline void
keep(Sieve *sieve, RfMatch *match, RfVerdict verdict)
{
	if (match->doubtful && (verdict == RF_FAILS || verdict == RF_PASSES))
	{
		rf_counters.rows_by_shape += sieve->search->has_shape;
		if (verdict == RF_FAILS)
			return;
		match->doubtful = false;
	}
	if (sieve->kept != match)
		*sieve->kept = *match;
	sieve->kept++;
}

static void
sift(Sieve *sieve, RfMatch *matches, int count)
{
	RfRect box = rf_rect_empty();
	RfVerdict verdict;

	if (count < FEWEST_TOGETHER)
	{
		for (int i = 0; i < count; i++)
			keep(sieve, &matches[i],
				 matches[i].doubtful ? rf_search_judge(sieve->search, &matches[i].row.key, true)
									 : RF_PASSES);
		return;
	}

	for (int i = 0; i < count; i++)
		if (matches[i].doubtful)
			rf_rect_extend(&box, &matches[i].row.key);
	verdict = rf_rect_is_regular(&box) ? rf_search_judge(sieve->search, &box, false) : RF_PASSES;
	if (verdict != RF_IN_DOUBT)
		for (int i = 0; i < count; i++)
			keep(sieve, &matches[i], verdict);
	else
		for (int part = 0; part < PARTS; part++)
			sift(sieve, matches + count * part / PARTS,
				 count * (part + 1) / PARTS - count * part / PARTS);
}

int
rf_filter_matches(RfSearch *search, RfMatch *matches, int count)
{
	Sieve sieve = {search, matches};

	rf_search_note_doubts(search, count);
	if (!search->can_judge)
		return count;
	sift(&sieve, matches, count);
	return (int) (sieve.kept - matches);
}
