/*
 * page.h
 *	  The format on disk.  docs/internals/format.md gives the reasons.
 *
 * Block 0 is the metapage and block 1 the root of the main tree.  Every page starts with
 * RfPageHeader, and none has line pointers or special space.  A node with B bundles goes on:
 *
 *		uint16	used[B]				a bit for each lane that holds an entry
 *		double	origin[D]			of the summary, if the width D is over 2; aligned to 8
 *		float	bounds[2 * D][B]	the summary (see kernel.h), aligned to 4
 *		char	payloads[B * 16][]	see below
 *									pd_lower; zeros; pd_upper
 *		...							INCLUDE columns, growing down
 *				keys[B]				see kernel.h; they end with the page, and so are aligned
 *
 * A leaf's payload is a heap TID and, in an index with INCLUDE columns, their uint16 offset.  An
 * inner node's is a uint32 block number, a uint32 epoch, a uint8 load, and a Hilbert value or a
 * cell if its variant routes by one.  Payloads are not aligned.
 */
#ifndef RF_PAGE_H
#define RF_PAGE_H

#include "access/transam.h"
#include "storage/bufpage.h"

#include "definition/key_format.h"
#include "geom/scales.h"

#define RF_MAGIC 0x52464D59 /* "RFMY" */
#define RF_FORMAT_VERSION 1

/* A reader refuses an index with a feature bit that it does not know. */
#define RF_FEATURE_INCLUDE 0x0001
#define RF_FEATURE_DEAD_MARKS 0x0002
#define RF_FEATURE_TRAITS 0x0004	  /* the metapage's traits cover every row */
#define RF_FEATURE_AXES 0x0008		  /* the key is not one planar column */
#define RF_FEATURE_SECOND_AXES 0x0010 /* a column of a class of one axis has two */
#define RF_KNOWN_FEATURES                                                                          \
	(RF_FEATURE_INCLUDE | RF_FEATURE_DEAD_MARKS | RF_FEATURE_TRAITS | RF_FEATURE_AXES |            \
	 RF_FEATURE_SECOND_AXES)

/* In the offset number of an entry's TID: no snapshot on the primary can see the row. */
#define RF_DEAD_MARK 0x8000

#define RF_META_BLOCK 0
#define RF_ROOT_BLOCK 1

/* Splits leave two entries or more on each side, and a table has under 2^48 rows. */
#define RF_MAX_LEVEL 48

/*
 * An index is a main tree and up to five side trees, all run by the same code.  A side tree gets
 * its root with its first row, and no root ever moves.  The last four have no use for geometry:
 * they are Hilbert trees in which every row lies at the origin, which orders them by TID.
 */
typedef enum RfTreeId
{
	RF_TREE_MAIN = 0,
	RF_TREE_SHELF = 1, /* an R*-tree of what an R+-tree will not copy, or point keys cannot hold */
	RF_TREE_NAN = 2,
	RF_TREE_INSIDE_OUT = 3, /* the other irregular keys, which far more searches must look at */
	RF_TREE_EMPTY = 4,
	RF_TREE_NULL = 5,
} RfTreeId;

#define RF_NTREES 6
#define RF_TREE_BIT(id) (1U << (id))
#define RF_ALL_TREES (RF_TREE_BIT(RF_NTREES) - 1)

/*
 * Distance operators round by a fraction of a key's extent, so an ordered scan must allow for the
 * longest key that a box could hold.  Were that the box's own extent, one far outlier would bring
 * its whole path near to everything.  So the main root says whether there has ever been a long key.
 */
#define RF_HAS_LONG_KEYS 0x80
#define RF_LONGEST_SHORT_KEY 0x1p30

/* In the plane a side at infinity counts as long.  Elsewhere that is where NULLs are. */
static inline bool
rf_key_is_long(const RfKeyFormat *format, const RfRect *key)
{
	uint32 long_axes = 0;

	for (int axis = 0; axis < RF_DIMS; axis++)
	{
		double side = key->hi[axis] - key->lo[axis];

		long_axes |= (uint32) (format->is_planar ? !(side <= RF_LONGEST_SHORT_KEY)
												 : side > RF_LONGEST_SHORT_KEY)
					 << axis;
	}
	return (long_axes & format->ordered_axes) != 0;
}

typedef enum RfPageRole
{
	RF_ROLE_META = 1,
	RF_ROLE_FREE = 2,	 /* was a leaf; may be reused at once */
	RF_ROLE_RETIRED = 3, /* was an inner node; see RfRetiredPage */
	RF_ROLE_NODE = 16,	 /* plus the RfTreeId */
} RfPageRole;

typedef struct RfPageHeader
{
	char standard[SizeOfPageHeaderData];
	double origin[2]; /* of the summary, if the width is 2 */
	uint32 epoch;	  /* repeated by the downlink; only ever rises, through reuse too */
	uint32 revision;  /* rises when entries go or change bundles, or children change */
	uint8 role;
	uint8 level; /* leaves are 0 */
	uint8 nbundles;
	uint8 side_trees; /* in the main root: an RF_TREE_BIT for each, and RF_HAS_LONG_KEYS */
	uint16 used[FLEXIBLE_ARRAY_MEMBER];
} RfPageHeader;

#define RfPageGetHeader(page) ((RfPageHeader *) (page))

/* What the metapage and retired pages hold after the header. */
#define RF_BODY_OFFSET 56

typedef struct RfMetaPage
{
	uint32 magic;
	uint32 version;
	uint32 features;
	uint8 dimensions; /* the width */
	uint8 key_columns;
	uint8 key_kind;
	uint8 packed; /* was it built by packing?  For information only */
	uint8 variant;
	uint8 split;
	uint8 overflow;
	uint8 packing;
	uint32 max_entries;			  /* 0 for as many as fit */
	BlockNumber roots[RF_NTREES]; /* InvalidBlockNumber for a side tree that does not exist */

	/* A planar index has the first traits at most.  The rest is past pd_lower, and so zeros. */
	RfSeen seen;
	RfKeyChoice key;
	RfScales scales;
} RfMetaPage;

#define RF_SHORT_META_END (RF_BODY_OFFSET + offsetof(RfMetaPage, seen))
#define RF_PLANAR_META_END (RF_SHORT_META_END + sizeof(RfTraits))
#define RF_META_END (RF_BODY_OFFSET + sizeof(RfMetaPage))

#define RfPageGetMeta(page) ((RfMetaPage *) ((char *) (page) + RF_BODY_OFFSET))

/* A page as a downlink or a forwarder names it. */
typedef struct RfPageId
{
	BlockNumber block;
	uint32 epoch;
} RfPageId;

/*
 * An inner node that has left the tree keeps its epoch and level for the scans on their way to it.
 * If it was split it is a forwarder to both halves; if the root took over its content, to the root,
 * whose epoch is not checked.  If it was empty it has no links.
 */
typedef struct RfRetiredPage
{
	FullTransactionId retired_at; /* reusable once every snapshot is newer */
	uint32 nlinks;
	RfPageId links[2];
} RfRetiredPage;

#define RfPageGetRetired(page) ((RfRetiredPage *) ((char *) (page) + RF_BODY_OFFSET))

/* Each block starts from an epoch of its own, so that a page in the wrong place is noticed. */
static inline uint32
rf_first_epoch(BlockNumber block)
{
	return block * 0x9E3779B1U;
}

/* Clears a page, leaving used bytes for the header and body. */
static inline void
rf_page_init(Page page, int role, uint32 epoch, int used)
{
	PageInit(page, BLCKSZ, 0);
	((PageHeader) page)->pd_lower = (LocationIndex) used;
	RfPageGetHeader(page)->role = (uint8) role;
	RfPageGetHeader(page)->epoch = epoch;
}

#endif /* RF_PAGE_H */
