/*
 * axes.h
 *	  What is the same for any number of axes.
 */
#ifndef RF_AXES_H
#define RF_AXES_H

#define RF_MAX_AXES 8

/* A coordinate of this size or more stands for "no bound", and counts for no spread of the data. */
#define RF_UNBOUNDED 1e300

/* Stored in the metapage. */
typedef enum RfKeyKind
{
	RF_KEY_POINT = 0,	  /* a double an axis */
	RF_KEY_BOX = 1,		  /* two doubles an axis */
	RF_KEY_FLOAT_BOX = 2, /* two floats an axis */
} RfKeyKind;

#define RF_KEY_KINDS 3

/* How the gaps on the axes make one distance. */
typedef enum RfNorm
{
	RF_EUCLIDEAN = 0,
	RF_TAXICAB,	  /* their sum */
	RF_CHEBYSHEV, /* the greatest */
} RfNorm;

/* A rectangle with room for any index's axes. */
typedef struct RfWideRect
{
	double lo[RF_MAX_AXES];
	double hi[RF_MAX_AXES];
} RfWideRect;

#endif /* RF_AXES_H */
