/*
 * string.c
 *	  The operator classes for text, char(n), bytea and uuid.  Indexes store the coordinates.
 *
 * The first axis has the value's hash, which finds it however much it has in common with others.
 * The second has its place in the order, as far as its first six characters decide that.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/uuid.h"
#include "utils/varlena.h"

#include "opclass/comparison.h"

PG_FUNCTION_INFO_V1(rfamily_hashed_keyclass);

#define HASH_AXIS 0
#define ORDER_AXIS 1

#define PREFIX_LENGTH 6

/* The characters of the rungs, for collations that keep the cases apart and for all others. */
#define ASCII_ALPHABET                                                                             \
	" !\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghijklmnopqrstuvwxyz{|}~"
#define CASELESS_ALPHABET "0123456789abcdefghijklmnopqrstuvwxyz"

typedef struct Bytes
{
	Datum value; /* that they are the contents of */
	PGFunction hash;
	const char *data;
	int length;
	Oid collation; /* invalid unless they are text */
} Bytes;

static Bytes
varlena_bytes(Datum value, PGFunction hash, Oid collation)
{
	struct varlena *whole = PG_DETOAST_DATUM_PACKED(value);

	return (Bytes){PointerGetDatum(whole), hash, VARDATA_ANY(whole), (int) VARSIZE_ANY_EXHDR(whole),
				   collation};
}

static Bytes
bytes_of(const RfColumn *column, Datum value)
{
	Oid collation = column->index->rd_indcollation[column->number];

	switch (rf_class_type(column))
	{
		case TEXTOID:
			return varlena_bytes(value, hashtextextended, collation);
		case BPCHAROID:
			/* Its own hash counts the padding under some collations, in PostgreSQL 15. */
			return varlena_bytes(DirectFunctionCall1(rtrim1, value), hashtextextended, collation);
		case BYTEAOID:
			return varlena_bytes(value, hashvarlenaextended, InvalidOid);
		case UUIDOID:
			return (Bytes){value, uuid_hash_extended, DatumGetPointer(value), UUID_LEN, InvalidOid};
		default:
			ereport(ERROR,
					(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					 errmsg("rfamily cannot hash type %s", format_type_be(rf_class_type(column)))));
	}
}

static inline double
hash_of(const Bytes *bytes)
{
	return rf_hash_coordinate(bytes->hash, bytes->collation, bytes->value);
}

/* The first bytes as a number, padded with zeros, and then the length as far as they show it. */
static RfPlace
place_by_bytes(const Bytes *bytes)
{
	uint64 prefix = 0;

	for (int i = 0; i < PREFIX_LENGTH; i++)
		prefix = prefix << 8 | (i < bytes->length ? (uint8) bytes->data[i] : 0);
	return rf_place_at((double) (prefix << 3 | Min(bytes->length, PREFIX_LENGTH + 1)),
					   bytes->length <= PREFIX_LENGTH);
}

/* Each digit of the number stands for a character, and 0 ends the rung.  Returns its length. */
static int
spell_rung(int64 number, const char *alphabet, int base, char *rung)
{
	int length = PREFIX_LENGTH;

	for (int i = PREFIX_LENGTH - 1; i >= 0; i--, number /= base)
		if (number % base == 0)
			length = i;
		else
			rung[i] = alphabet[number % base - 1];
	return length;
}

/*
 * A binary search on a ladder of all the short words of an alphabet, in a dictionary's order.  It
 * asks the collation only to compare, as a B-tree does: the C library's sort keys are not reliable.
 *
 * The collation need not sort the rungs as they are numbered.  Two values take the same turns until
 * a rung parts them, and there the smaller goes down.  So a larger one never ends up lower.
 */
static RfPlace
place_by_collation(const Bytes *bytes)
{
	bool parts_cases = varstr_cmp("Z", 1, "a", 1, bytes->collation) < 0;
	const char *alphabet = parts_cases ? ASCII_ALPHABET : CASELESS_ALPHABET;
	int base = (int) strlen(alphabet) + 1;
	int64 first = 0;
	int64 end = 1;

	for (int i = 0; i < PREFIX_LENGTH; i++)
		end *= base;
	while (first < end)
	{
		int64 middle = first + (end - first) / 2;
		char rung[PREFIX_LENGTH];
		int length = spell_rung(middle, alphabet, base, rung);
		int order = varstr_cmp(bytes->data, bytes->length, rung, length, bytes->collation);

		if (order == 0)
			return rf_place_at((double) middle, true);
		if (order < 0)
			end = middle;
		else
			first = middle + 1;
	}
	return rf_place_at((double) first - 0.5, false);
}

static RfPlace
place_in_order(const Bytes *bytes)
{
	bool is_bytewise = !OidIsValid(bytes->collation) || rf_collation_is_c(bytes->collation);
	RfPlace place = is_bytewise ? place_by_bytes(bytes) : place_by_collation(bytes);

	place.axis = ORDER_AXIS;
	return place;
}

static bool
string_wants_second_axis(const RfColumn *column)
{
	return true;
}

static RfKeyState
string_extract(const RfColumn *column, Datum value, double *lo, double *hi, RfTraits *traits)
{
	Bytes bytes = bytes_of(column, value);

	lo[HASH_AXIS] = hi[HASH_AXIS] = hash_of(&bytes);
	if (rf_has_second_axis(column))
		lo[ORDER_AXIS] = hi[ORDER_AXIS] = place_in_order(&bytes).lo;
	return RF_KEY_REGULAR;
}

static void
string_condition(const RfColumn *column, ScanKey scankey, RfCondition *condition)
{
	Bytes bytes = bytes_of(column, scankey->sk_argument);
	bool has_order = rf_has_second_axis(column);
	RfPlace in_order = has_order ? place_in_order(&bytes) : rf_place_at(0, false);

	/* Where the place in the order proves equality, the hash must not put it in doubt again. */
	RfPlace hash = rf_place_at(hash_of(&bytes), in_order.is_exact);

	if (scankey->sk_strategy == RF_NOT_EQUAL_STRATEGY)
	{
		rf_compare(column, scankey, in_order.is_exact ? in_order : hash, condition);
		return;
	}
	if (has_order)
		rf_compare(column, scankey, in_order, condition);
	else
		rf_leave_to_operator(condition);
	if (scankey->sk_strategy == BTEqualStrategyNumber)
		rf_compare(column, scankey, hash, condition);
}

static RfNarrowing
string_narrows(const RfColumn *column, StrategyNumber strategy, const Datum *argument)
{
	Bytes bytes;

	if (strategy == BTEqualStrategyNumber)
		return RF_NARROWS_WELL;
	if (!rf_has_second_axis(column))
		return RF_NARROWS_NOTHING;
	if (strategy != RF_NOT_EQUAL_STRATEGY)
		return RF_NARROWS_ROUGHLY;
	if (argument == NULL)
		return RF_NARROWS_NOTHING;
	bytes = bytes_of(column, *argument);
	return place_in_order(&bytes).is_exact ? RF_NARROWS_WELL : RF_NARROWS_NOTHING;
}

Datum
rfamily_hashed_keyclass(PG_FUNCTION_ARGS)
{
	static const RfKeyClass keyclass = {
		.kind = RF_KEY_POINT,
		.naxes = 1,
		.is_discrete = true,
		.wants_second_axis = string_wants_second_axis,
		.fine_axis = HASH_AXIS,
		.extract = string_extract,
		.condition = string_condition,
		.narrows = string_narrows,
	};

	PG_RETURN_POINTER(&keyclass);
}
