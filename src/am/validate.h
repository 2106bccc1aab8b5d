/*
 * validate.h
 *	  Checks the catalog entries of an operator class.
 */
#ifndef RF_VALIDATE_H
#define RF_VALIDATE_H

extern bool rf_validate(Oid opclass);

#endif /* RF_VALIDATE_H */
