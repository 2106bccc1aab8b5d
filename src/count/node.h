/*
 * node.h
 *	  The plan node that answers count(*).
 *
 * It has one child, which scans a table or appends the scans of its partitions, and no relation of
 * its own.  Every entry of its custom_scan_tlist is an aggregate that gives the number of rows.
 */
#ifndef RF_COUNT_NODE_H
#define RF_COUNT_NODE_H

#include "nodes/extensible.h"

#define RF_COUNT_NODE_NAME "rfamily count"

/* Must be registered, for a parallel worker to find them. */
extern const CustomScanMethods rf_count_node_methods;

#endif /* RF_COUNT_NODE_H */
