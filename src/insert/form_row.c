/*
 * form_row.c
 *	  Makes one key of a row's columns, and picks the tree for it.
 */
#include "postgres.h"

#include "geom/measure.h"
#include "insert/insert.h"
#include "storage/included.h"

static inline RfKeyState
extract(RfIndex *index, const RfColumn *column, Datum value, RfRect *key)
{
	return column->keyclass->extract(column, value, key->lo + column->first_axis,
									 key->hi + column->first_axis,
									 &index->seen.traits[column->number]);
}

static inline RfTreeId
tree_for_regular(const RfKeyFormat *format, const RfRect *key)
{
	bool is_point = true;

	if (likely(format->kind == format->shelf_kind))
		return RF_TREE_MAIN;

	/* A point key would give back 0 and -0 as the same. */
	for (int axis = 0; axis < RF_DIMS; axis++)
		is_point &=
			key->lo[axis] == key->hi[axis] && !signbit(key->lo[axis]) == !signbit(key->hi[axis]);
	return is_point ? RF_TREE_MAIN : RF_TREE_SHELF;
}

static inline RfTreeId
key_of_one_column(RfIndex *index, Datum value, bool isnull, RfRect *key)
{
	RfKeyState state;

	if (isnull)
		return RF_TREE_NULL;
	state = extract(index, &index->format.columns[0], value, key);
	if (likely(state == RF_KEY_REGULAR))
		return tree_for_regular(&index->format, key);
	if (state == RF_KEY_IRREGULAR)
		return rf_rect_has_nan(key) ? RF_TREE_NAN : RF_TREE_INSIDE_OUT;

	*key = rf_rect_filled(0, 0);
	return RF_TREE_EMPTY;
}

static inline void
put_column_at(const RfColumn *column, double place, RfRect *key)
{
	for (int axis = column->first_axis; axis < column->first_axis + column->naxes; axis++)
		key->lo[axis] = key->hi[axis] = place;
}

static inline void
clamp_column(const RfColumn *column, RfRect *key)
{
	for (int axis = column->first_axis; axis < column->first_axis + column->naxes; axis++)
	{
		key->lo[axis] = rf_clamp(key->lo[axis], -DBL_MAX, DBL_MAX);
		key->hi[axis] = rf_clamp(key->hi[axis], -DBL_MAX, DBL_MAX);
	}
}

/* One irregular value is enough to leave the whole row to the operators. */
static RfTreeId
key_of_columns(RfIndex *index, const Datum *values, const bool *isnull, RfRect *key)
{
	for (int i = 0; i < index->format.ncolumns; i++)
	{
		const RfColumn *column = &index->format.columns[i];
		RfKeyState state = isnull[i] ? RF_KEY_EMPTY : extract(index, column, values[i], key);

		if (likely(state == RF_KEY_REGULAR))
			clamp_column(column, key);
		else if (state == RF_KEY_EMPTY)
		{
			put_column_at(column, isnull[i] ? RF_NULL_PLACE : RF_EMPTY_PLACE, key);
			index->seen.empty_columns |= (uint32) !isnull[i] << i;
		}
		else
		{
			*key = rf_rect_filled(NAN, NAN);
			return RF_TREE_NAN;
		}
	}
	return tree_for_regular(&index->format, key);
}

RfTreeId
rf_form_row(RfIndex *index, const Datum *values, const bool *isnull, ItemPointer tid, RfRow *row)
{
	row->key = rf_rect_filled(0, 0);
	row->tid = *tid;
	row->is_dead = false;
	row->included = index->has_included ? rf_included_form(index, values, isnull) : NULL;

	/* A check of the index forms rows too, and must pass the wider ones that 1.1 has let in. */
	if (row->included != NULL && (index->building || index->table != NULL))
		rf_included_require_room(index, row->included);

	if (rf_has_several_columns(&index->format))
		return key_of_columns(index, values, isnull, &row->key);
	return key_of_one_column(index, values[0], isnull[0], &row->key);
}
