/*
 * shim.h
 *	  The little of the server that src/geom and src/policy use: palloc, Assert and interrupts.
 *
 * Each allocation is a malloc of its own, so that AddressSanitizer sees an overrun.
 */
#ifndef RF_SHIM_H
#define RF_SHIM_H

/* Counts each CHECK_FOR_INTERRUPTS while InterruptPending is set.  None raises an error. */
extern uint64 shim_interrupt_checks;

/* Frees everything allocated so far, as resetting a memory context does. */
extern void shim_reset(void);

#endif /* RF_SHIM_H */
