/*
 * token.h
 *	  The right side of the operators @@, @@@ and @@?: a number that names a prepared predicate.
 *
 * The executor would detoast a geometry in a scan key at each rescan, but leaves a token alone.
 * Each call of rfamily_within(g) or one of its like owns a prepared predicate.  Its token is good
 * until that call is evaluated with another argument, or its query ends.
 *
 * In SQL a token has the type rfamily_relation.  For a geography it has rfamily_vicinity, and so
 * gets to no function of geometry.
 */
#ifndef RF_TOKEN_H
#define RF_TOKEN_H

#include "postgis/predicate/prepared.h"

/* Raises an error if the token is stale, or is not this backend's. */
extern RfPrepared *rf_prepared_of_token(Datum token);

/* For a predicate that is not prepared again.  Good until its memory context is reset. */
extern Datum rf_token_for(RfPrepared *prepared);

#endif /* RF_TOKEN_H */
