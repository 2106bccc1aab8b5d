/*
 * layout.c
 *	  Works out how many entries a node holds.
 */
#include "postgres.h"

#include "storage/layout.h"

StaticAssertDecl(offsetof(RfPageHeader, used) == 52, "the page header is part of the format");
StaticAssertDecl(sizeof(RfMetaPage) == 328, "the metapage is part of the format");

static RfLayout
layout_for(RfKeyKind key_kind, size_t payload_size, int max_entries)
{
	size_t coordinate_size = key_kind == RF_KEY_FLOAT_BOX ? sizeof(float) : sizeof(double);
	RfLayout layout = {
		.key_kind = key_kind,
		.key_size = (int) coordinate_size * (key_kind == RF_KEY_POINT ? RF_DIMS : 2 * RF_DIMS),
		.payload_size = (int) payload_size,
		.max_bundles = RF_MAX_BUNDLES,
	};

	while (layout.max_bundles > 0 && rf_layout_room(&layout, layout.max_bundles) < 0)
		layout.max_bundles--;
	layout.capacity = layout.max_bundles * RF_LANES;
	if (max_entries > 0)
		layout.capacity = Min(layout.capacity, max_entries);
	layout.slots = layout.capacity;
	layout.max_bundles = rf_layout_bundles_for(layout.slots);
	return layout;
}

RfLayout
rf_leaf_layout(RfKeyKind key_kind, bool has_included, int max_entries)
{
	size_t row_size = sizeof(ItemPointerData) + (has_included ? sizeof(uint16) : 0);

	return layout_for(key_kind, row_size, max_entries);
}

RfLayout
rf_inner_layout(RfRouting routing, int max_entries)
{
	size_t downlink_size = RF_ROUTE_OFFSET + rf_layout_route_size(routing);
	RfLayout layout;

	if (routing != RF_ROUTE_BY_CELL)
		return layout_for(RF_KEY_BOX, downlink_size, max_entries);

	/* Each child that a cut crosses needs a spare slot: keep a quarter or more of them free. */
	layout = layout_for(RF_KEY_BOX, downlink_size, 2 * Min(max_entries, RF_MAX_ENTRIES));
	layout.capacity = layout.slots * 3 / 4;
	if (max_entries > 0)
		layout.capacity = Min(layout.capacity, max_entries);
	return layout;
}
