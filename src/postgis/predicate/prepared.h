/*
 * prepared.h
 *	  A predicate with its argument, against which rows are tested.
 *
 * The answer is always that of PostGIS's function.  Where the predicate's judge leaves any doubt,
 * or PostGIS may have an error to raise, that function is called.
 */
#ifndef RF_PREPARED_H
#define RF_PREPARED_H

#include "fmgr.h"

#include "postgis/predicate/operand.h"
#include "postgis/predicate/table.h"
#include "postgis/predicate/vicinity.h"

/* Up to about 45 vertices, a tree would not repay its making. */
#define RF_SMALL_ARGUMENT 768

/* What the caller promises of the arguments that it will pass to rf_prepare. */
#define RF_ARGUMENT_IS_CONSTANT 0x1
#define RF_ARGUMENT_LASTS 0x2 /* for as long as rows are tested against it, so it needs no copy */

typedef struct RfPrepared
{
	const RfPredicate *predicate;
	bool has_argument;
	RfOperand argument;
	double distance; /* any double; 0 for a predicate that takes none */
	bool use_spheroid;

	/* The judge's own. */
	RfOperand row;
	RfVicinity vicinity;
	RfTraits vicinity_rows; /* that the vicinity allows for; none if it has to be made again */

	/* The rest is private. */
	Oid type;
	int promises;
	MemoryContext context;
	MemoryContextCallback on_reset;
	const RfPredicate *called; /* the predicate whose function is in postgis, or NULL */
	FmgrInfo postgis;		   /* which keeps its own caches here */
	double small_argument[RF_SMALL_ARGUMENT / sizeof(double)];
} RfPrepared;

/*
 * type is geometry or geography.  The result, and the shapes that it has pinned, are released when
 * the memory context is reset, whatever the cache evicts before that.
 */
extern RfPrepared *rf_open_predicate(const RfPredicate *predicate, Oid type, int promises,
									 MemoryContext context);

/* Returns false if it had those arguments already.  No shape is made until one is needed. */
extern bool rf_prepare(RfPrepared *prepared, Datum argument, double distance, bool use_spheroid);

/* row_is_second says which way round the user's call had them. */
extern bool rf_test(RfPrepared *prepared, Datum row, bool row_is_second);

/* As rf_geometry_extent of the argument, but fetches nothing where its head is enough. */
extern RfKeyState rf_argument_extent(const RfPrepared *prepared, RfRect *extent);

#endif /* RF_PREPARED_H */
