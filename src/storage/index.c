/*
 * index.c
 *	  Opens an index, and checks the block numbers and TIDs that its pages hold.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "access/tableam.h"

#include "definition/scales.h"
#include "storage/index.h"

void
rf_corrupt(const RfIndex *index, BlockNumber block, const char *format, ...)
{
	char detail[256];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(detail, sizeof(detail), format, arguments);
	va_end(arguments);

	ereport(ERROR, (errcode(ERRCODE_INDEX_CORRUPTED),
					errmsg("index \"%s\" is corrupted at block %u",
						   RelationGetRelationName(index->rel), block),
					errdetail_internal("%s", detail), errhint("Please REINDEX it.")));
}

static RfPolicy
policy_of_variant(RfVariantId variant)
{
	RfPolicyIds ids = {.variant = variant};
	RfRefusal refusal;

	if (!rf_resolve_policies(&ids, &refusal))
		elog(ERROR, "rfamily variant %d refuses its own policies", variant);
	return rf_policy_for(&ids);
}

static void
init_index(RfIndex *index, Relation rel)
{
	memset(index, 0, sizeof(RfIndex));
	index->rel = rel;
	index->has_included =
		IndexRelationGetNumberOfAttributes(rel) > IndexRelationGetNumberOfKeyAttributes(rel);
	index->spare_block = InvalidBlockNumber;
	for (int axis = 0; axis < RF_DIMS; axis++)
		index->rising[axis].furthest = index->falling[axis].furthest = -INFINITY;
}

static RfKeyKind
kind_of_tree(const RfKeyFormat *format, RfTreeId id)
{
	if (id == RF_TREE_EMPTY || id == RF_TREE_NULL)
		return RF_KEY_POINT;
	return id == RF_TREE_MAIN ? format->kind : format->shelf_kind;
}

static void
init_trees(RfIndex *index)
{
	for (int id = 0; id < RF_NTREES; id++)
	{
		RfTree *tree = &index->trees[id];

		tree->id = id;
		tree->root = id == RF_TREE_MAIN ? RF_ROOT_BLOCK : InvalidBlockNumber;
		tree->spatial = id == RF_TREE_MAIN || id == RF_TREE_SHELF;
		tree->is_scaled = tree->spatial && !index->format.is_planar;
		if (id == RF_TREE_MAIN)
			tree->policy = rf_policy_for(&index->settings.policies);
		else
			tree->policy = policy_of_variant(tree->spatial ? RF_VARIANT_RSTAR : RF_VARIANT_HILBERT);
		tree->leaf = rf_leaf_layout(kind_of_tree(&index->format, id), index->has_included,
									index->settings.max_entries);
		tree->inner = rf_inner_layout(tree->policy.routing, index->settings.max_entries);
	}
}

void
rf_index_create(RfIndex *index, Relation rel, const RfSettings *settings)
{
	init_index(index, rel);
	if (!rf_key_format_init(&index->format, rel, &settings->key) || index->format.width != RF_DIMS)
		elog(ERROR, "rfamily build was given a key that does not suit it");
	index->settings = *settings;
	index->building = true;
	init_trees(index);

	for (int id = 0; id < RF_NTREES; id++)
		if (Min(index->trees[id].leaf.capacity, index->trees[id].inner.capacity) == 0)
			ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
							errmsg("the block size is too small for an index with %d axes",
								   index->format.naxes)));
}

static size_t
meta_end(uint32 features, bool has_traits)
{
	if (features & RF_FEATURE_AXES)
		return RF_META_END;
	return has_traits ? RF_PLANAR_META_END : RF_SHORT_META_END;
}

void
rf_meta_init(const RfIndex *index, Page page)
{
	const RfPolicyIds *policies = &index->settings.policies;
	RfMetaPage *meta = RfPageGetMeta(page);
	const RfKeyFormat *format = &index->format;
	uint32 features = (index->has_included ? RF_FEATURE_INCLUDE : 0) |
					  (format->has_traits ? RF_FEATURE_TRAITS : 0) |
					  (format->is_planar ? 0 : RF_FEATURE_AXES) |
					  (format->has_second_axes ? RF_FEATURE_SECOND_AXES : 0);

	rf_page_init(page, RF_ROLE_META, 0, (int) meta_end(features, format->has_traits));
	meta->magic = RF_MAGIC;
	meta->version = RF_FORMAT_VERSION;
	meta->features = features;
	meta->dimensions = format->width;
	meta->key_columns = format->ncolumns;
	meta->key_kind = (uint8) format->kind;
	meta->seen = index->seen;
	if (!format->is_planar)
	{
		meta->key = index->settings.key;
		meta->scales = index->settings.scales;
	}
	meta->packed = index->settings.packed;
	meta->variant = (uint8) policies->variant;
	meta->split = (uint8) policies->split;
	meta->overflow = (uint8) policies->overflow;
	meta->packing = (uint8) policies->packing;
	meta->max_entries = index->settings.max_entries;
	for (int id = 0; id < RF_NTREES; id++)
		meta->roots[id] = index->trees[id].root;
}

static RF_NORETURN void
report_newer_format(const RfIndex *index, const RfMetaPage *meta)
{
	ereport(
		ERROR,
		(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
		 errmsg("index \"%s\" was written by a newer version of rfamily",
				RelationGetRelationName(index->rel)),
		 errdetail(
			 "It has format version %u and feature bits 0x%x; this library reads up to version %d and bits 0x%x.",
			 meta->version, meta->features, RF_FORMAT_VERSION, RF_KNOWN_FEATURES),
		 errhint("Upgrade rfamily, or REINDEX the index.")));
}

RfMetaPage
rf_read_meta(RfIndex *index)
{
	Buffer buffer;
	RfMetaPage meta;
	bool header_is_sound;
	Page page;

	if (!rf_block_exists(index, RF_ROOT_BLOCK))
		rf_corrupt(index, RF_META_BLOCK, "The file is too short for a metapage and a root.");
	buffer = ReadBuffer(index->rel, RF_META_BLOCK);
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	page = BufferGetPage(buffer);
	meta = *RfPageGetMeta(page);

	/* What lies beyond pd_lower would not survive the page's next WAL record. */
	header_is_sound =
		RfPageGetHeader(page)->role == RF_ROLE_META &&
		((PageHeader) page)->pd_lower >= meta_end(meta.features, meta.seen.traits[0].types != 0);
	UnlockReleaseBuffer(buffer);

	if (meta.magic != RF_MAGIC || meta.version == 0)
		rf_corrupt(index, RF_META_BLOCK, "The page is not an rfamily metapage.");
	if (meta.version > RF_FORMAT_VERSION || (meta.features & ~RF_KNOWN_FEATURES) != 0)
		report_newer_format(index, &meta);
	if (!header_is_sound)
		rf_corrupt(index, RF_META_BLOCK, "The page's header is not that of a metapage.");
	return meta;
}

/* Of a planar index the metapage says only which kind of keys it has. */
static RfKeyChoice
planar_choice(Relation rel, uint8 kind)
{
	const RfKeyClass *special = rf_general_class(rel, 0)->special;

	return (RfKeyChoice){
		.axes = {2}, .special_columns = special != NULL && special->kind == kind, .kind = kind};
}

static void
read_scales(RfIndex *index, const RfMetaPage *meta)
{
	if (!rf_scales_are_sound(&meta->scales, &index->format))
		rf_corrupt(index, RF_META_BLOCK, "The metapage's scales are not sound.");
	index->settings.scales = meta->scales;
}

static void
read_key_format(RfIndex *index, const RfMetaPage *meta)
{
	RfKeyFormat *format = &index->format;
	bool is_planar = !(meta->features & RF_FEATURE_AXES);

	index->settings.key = is_planar ? planar_choice(index->rel, meta->key_kind) : meta->key;
	if (!rf_key_format_init(format, index->rel, &index->settings.key) ||
		format->is_planar != is_planar || format->width != RF_DIMS || meta->dimensions != RF_DIMS ||
		meta->key_columns != format->ncolumns || meta->key_kind != format->kind ||
		((meta->features & RF_FEATURE_SECOND_AXES) != 0) != format->has_second_axes ||
		((meta->features & RF_FEATURE_INCLUDE) != 0) != index->has_included)
		rf_corrupt(index, RF_META_BLOCK, "The metapage does not match the index's columns.");
	if (!is_planar)
		read_scales(index, meta);
}

static void
read_settings(RfIndex *index, const RfMetaPage *meta)
{
	RfPolicyIds *ids = &index->settings.policies;
	RfRefusal refusal;

	read_key_format(index, meta);

	*ids = (RfPolicyIds){meta->variant, meta->split, meta->overflow, meta->packing};
	if (rf_variant_name(ids->variant) == NULL || rf_split_name(ids->split) == NULL ||
		rf_overflow_name(ids->overflow) == NULL || rf_packing_name(ids->packing) == NULL ||
		!rf_resolve_policies(ids, &refusal))
		rf_corrupt(index, RF_META_BLOCK, "The metapage names unknown or conflicting policies.");

	if (meta->max_entries > PG_INT32_MAX || (meta->max_entries != 0 && meta->max_entries < 4))
		rf_corrupt(index, RF_META_BLOCK, "The metapage has max_entries %u.", meta->max_entries);
	index->settings.max_entries = (int) meta->max_entries;
	index->settings.packed = meta->packed != 0;
	index->features = meta->features;
	index->recorded = meta->seen;
}

void
rf_index_open(RfIndex *index, Relation rel)
{
	RfMetaPage meta;

	if (rel->rd_amcache != NULL)
	{
		*index = *(RfIndex *) rel->rd_amcache;
		Assert(index->rel == rel && index->format.width == RF_DIMS);
		return;
	}
	init_index(index, rel);
	meta = rf_read_meta(index);
	read_settings(index, &meta);
	init_trees(index);

	rel->rd_amcache = MemoryContextAlloc(rel->rd_indexcxt, sizeof(RfIndex));
	*(RfIndex *) rel->rd_amcache = *index;
}

RfIndex *
rf_cached_index(RfIndex *index)
{
	return index->rel->rd_amcache != NULL && !index->building ? index->rel->rd_amcache : index;
}

void
rf_reread_scales(RfIndex *index)
{
	RfMetaPage meta = rf_read_meta(index);

	read_scales(index, &meta);
	rf_cached_index(index)->settings.scales = meta.scales;
}

BlockNumber
rf_tree_root(RfIndex *index, RfTree *tree)
{
	if (tree->root == InvalidBlockNumber)
	{
		tree->root = rf_read_meta(index).roots[tree->id];
		rf_cached_index(index)->trees[tree->id].root = tree->root;
	}
	return tree->root;
}

bool
rf_block_exists(RfIndex *index, BlockNumber block)
{
	/* The file never shrinks, but by commands that also reset the relation cache. */
	if (block >= index->known_blocks)
	{
		index->known_blocks = RelationGetNumberOfBlocks(index->rel);
		rf_cached_index(index)->known_blocks = index->known_blocks;
	}
	return block < index->known_blocks;
}

Buffer
rf_pin_page(RfIndex *index, BlockNumber block, BlockNumber source)
{
	if (unlikely(block == RF_META_BLOCK || !rf_block_exists(index, block)))
		rf_corrupt(index, source, "The page links to block %u, where no node can be.", block);
	return ReadBufferExtended(index->rel, MAIN_FORKNUM, block, RBM_NORMAL, index->strategy);
}

void
rf_check_tid_in(RfIndex *index, Relation table, ItemPointer tid, BlockNumber source)
{
	BlockNumber block = ItemPointerGetBlockNumberNoCheck(tid);
	OffsetNumber offset = ItemPointerGetOffsetNumberNoCheck(tid);

	/* What a TID means in another kind of table is that table's business. */
	bool is_heap = table->rd_tableam == GetHeapamTableAmRoutine();

	if (rf_tid_is_known(index, tid))
		return;
	index->known_heap_blocks = is_heap ? RelationGetNumberOfBlocks(table) : InvalidBlockNumber;
	rf_cached_index(index)->known_heap_blocks = index->known_heap_blocks;

	if (block >= index->known_heap_blocks || offset == InvalidOffsetNumber ||
		(is_heap && offset > MaxHeapTuplesPerPage))
		rf_corrupt(index, source, "An entry points to row (%u,%u), which the table cannot have.",
				   block, offset);
}

void
rf_check_tid_slowly(RfIndex *index, ItemPointer tid, BlockNumber source)
{
	Relation table = table_open(index->rel->rd_index->indrelid, NoLock);

	rf_check_tid_in(index, table, tid, source);
	table_close(table, NoLock);
}
