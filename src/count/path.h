/*
 * path.h
 *	  Offers the planner the count node in place of an Aggregate.
 */
#ifndef RF_COUNT_PATH_H
#define RF_COUNT_PATH_H

extern bool rf_enable_count;

/* May be called again. */
extern void rf_install_count_node(void);

#endif /* RF_COUNT_PATH_H */
