/*
 * comparison.c
 *	  Compares keys with an argument's place.
 */
#include "postgres.h"

#include "opclass/comparison.h"

static RfVerdict
judge_not_equal(const void *state, const double *lo, const double *hi)
{
	const RfPlace *place = state;

	if (hi[place->axis] < place->lo || lo[place->axis] > place->hi)
		return RF_PASSES;
	return lo[place->axis] == hi[place->axis] && place->is_exact ? RF_FAILS : RF_IN_DOUBT;
}

void
rf_compare(const RfColumn *column, ScanKey scankey, RfPlace place, RfCondition *condition)
{
	switch (scankey->sk_strategy)
	{
		case BTLessStrategyNumber:
		case BTLessEqualStrategyNumber:
			rf_precedes(condition, RF_LO, place, scankey->sk_strategy != BTLessStrategyNumber);
			break;
		case BTEqualStrategyNumber:
			rf_precedes(condition, RF_LO, place, true);
			rf_follows(condition, RF_HI, place, true);
			break;
		case BTGreaterEqualStrategyNumber:
		case BTGreaterStrategyNumber:
			rf_follows(condition, RF_HI, place, scankey->sk_strategy != BTGreaterStrategyNumber);
			break;
		case RF_NOT_EQUAL_STRATEGY:
			rf_leave_to_operator(condition);
			condition->filter = (RfFilter){
				.judge = judge_not_equal,
				.state = memcpy(palloc(sizeof(RfPlace)), &place, sizeof(RfPlace)),
				.is_quick = true,
			};
			break;
		default:
			rf_unknown_strategy(column->index, scankey);
	}
}
