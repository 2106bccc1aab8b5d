/*
 * planner.h
 *	  Lets ST_Intersects and its like use an rfamily index.
 */
#ifndef RF_PLANNER_H
#define RF_PLANNER_H

/* Call once, when the library is loaded.  That may be in the middle of planning a query. */
extern void rf_postgis_install_hooks(void);

#endif /* RF_PLANNER_H */
