/*
 * tally.h
 *	  What a scan has counted instead of returning it.
 */
#ifndef RF_TALLY_H
#define RF_TALLY_H

/* A scan adds to these.  They are right only once it has returned its last row. */
typedef struct RfTally
{
	int64 rows;
	int64 heap_fetches; /* entries looked up in the table, visible or not */
} RfTally;

#endif /* RF_TALLY_H */
