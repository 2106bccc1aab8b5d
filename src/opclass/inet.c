/*
 * inet.c
 *	  The operator class for inet and cidr.  Indexes store the coordinates.
 *
 * The key reaches from the network's first address to its last, with IPv4 below zero and IPv6
 * above.  Values are ordered by their networks first, so the lower end serves the comparisons.  Of
 * an IPv6 address only the first bits fit, so a second axis has the value's hash.
 */
#include "postgres.h"

#include <sys/socket.h>

#include "utils/builtins.h"
#include "utils/inet.h"

#include "opclass/comparison.h"

PG_FUNCTION_INFO_V1(rfamily_inet_keyclass);

/* The number that GiST has for && is a B-tree's for =.  The other operators have GiST's. */
#define OVERLAPS_STRATEGY 28

#define HASH_AXIS 1

/* Each family of addresses is spread over so many bits. */
#define KEPT_BITS 52

typedef struct Network
{
	double first;
	double last;
	bool is_exact; /* do keys show which networks lie in it and round it? */
} Network;

static Network
network_of(Datum value)
{
	inet *address = DatumGetInetPP(value);
	bool is_v4 = ip_family(address) == PGSQL_AF_INET;
	int nbits = is_v4 ? 32 : KEPT_BITS;
	uint64 hosts = (UINT64CONST(1) << Max(nbits - ip_bits(address), 0)) - 1;
	double origin = is_v4 ? -ldexp(1, KEPT_BITS) : 0;
	uint64 bits = 0;

	for (int i = 0; i < (int) sizeof(bits); i++)
		bits = bits << 8 | (i < ip_addrsize(address) ? ip_addr(address)[i] : 0);
	bits >>= 64 - nbits;
	return (Network){origin + (double) ((bits & ~hosts) << (KEPT_BITS - nbits)),
					 origin + (double) ((bits | hosts) << (KEPT_BITS - nbits)),
					 is_v4 || hosts != 0};
}

static RfPlace
place_of_hash(Datum value)
{
	RfPlace place = rf_place_at(rf_hash_coordinate(hashinetextended, InvalidOid, value), false);

	place.axis = HASH_AXIS;
	return place;
}

static bool
inet_wants_second_axis(const RfColumn *column)
{
	return true;
}

static RfKeyState
inet_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	Network network = network_of(value);

	*lo = network.first;
	*hi = network.last;
	if (rf_has_second_axis(column))
		lo[HASH_AXIS] = hi[HASH_AXIS] = place_of_hash(value).lo;
	return RF_KEY_REGULAR;
}

static void
inet_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	StrategyNumber strategy = scankey->sk_strategy;
	Network network = network_of(scankey->sk_argument);

	/* For these three, a key with the same ends as the argument's passes. */
	bool ends_decide = strategy == RTSubEqualStrategyNumber ||
					   strategy == RTSuperEqualStrategyNumber || strategy == OVERLAPS_STRATEGY;
	RfPlace first = rf_place_at(network.first, network.is_exact && ends_decide);
	RfPlace last = rf_place_at(network.last, first.is_exact);

	switch (strategy)
	{
		case BTLessStrategyNumber:
		case BTLessEqualStrategyNumber:
			rf_precedes(condition, RF_LO, first, true);
			break;
		case BTGreaterEqualStrategyNumber:
		case BTGreaterStrategyNumber:
			rf_follows(condition, RF_LO, first, true);
			break;
		case BTEqualStrategyNumber:
			rf_coincides(condition, RF_LO, first);
			rf_coincides(condition, RF_HI, last);
			break;
		case RF_NOT_EQUAL_STRATEGY:
			rf_leave_to_operator(condition);
			break;
		case RTSubStrategyNumber:
		case RTSubEqualStrategyNumber:
			rf_follows(condition, RF_LO, first, true);
			rf_precedes(condition, RF_HI, last, true);
			break;
		case RTSuperStrategyNumber:
		case RTSuperEqualStrategyNumber:
			rf_precedes(condition, RF_LO, first, true);
			rf_follows(condition, RF_HI, last, true);
			break;
		case OVERLAPS_STRATEGY:
			rf_precedes(condition, RF_LO, last, true);
			rf_follows(condition, RF_HI, first, true);
			break;
		default:
			rf_unknown_strategy(column->index, scankey);
	}
	if (rf_has_second_axis(column) &&
		(strategy == BTEqualStrategyNumber || strategy == RF_NOT_EQUAL_STRATEGY))
		rf_compare(column, scankey, place_of_hash(scankey->sk_argument), condition);
}

static RfNarrowing
inet_narrows(const RfColumn *column, StrategyNumber strategy, const Datum *argument)
{
	if (strategy == RF_NOT_EQUAL_STRATEGY)
		return RF_NARROWS_NOTHING;
	if ((strategy == BTEqualStrategyNumber && rf_has_second_axis(column)) ||
		(argument != NULL && network_of(*argument).is_exact))
		return RF_NARROWS_WELL;
	return RF_NARROWS_ROUGHLY;
}

Datum
rfamily_inet_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_BOX,
		.naxes = 1,
		.wants_second_axis = inet_wants_second_axis,
		.fine_axis = HASH_AXIS,
		.extract = inet_extract,
		.condition = inet_condition,
		.narrows = inet_narrows,
	};

	PG_RETURN_POINTER(&keyclass);
}
