/*
 * key_format.c
 *	  Gives each key column its class and its axes.
 */
#include "postgres.h"

#include "access/genam.h"
#include "utils/rel.h"

#include "definition/key_format.h"

const RfKeyClass *
rf_general_class(Relation rel, int number)
{
	FmgrInfo *support = index_getprocinfo(rel, (AttrNumber) (number + 1), RF_KEYCLASS_PROC);

	return (const RfKeyClass *) DatumGetPointer(FunctionCall1(support, PointerGetDatum(NULL)));
}

RfColumn
rf_widest_column(Relation rel, int number)
{
	const RfKeyClass *keyclass = rf_general_class(rel, number);
	RfColumn column = {rel, keyclass, .number = (uint8) number, .naxes = keyclass->naxes};

	if (keyclass->special != NULL && keyclass->suits_special(&column))
		column.keyclass = keyclass->special;
	return column;
}

/* Part of the format.  The Makefile and engine/select.c list the same widths. */
static int
width_for(int naxes)
{
	return naxes <= 5 ? Max(naxes, 2) : RF_MAX_AXES;
}

static bool
add_column(RfKeyFormat *format, Relation rel, const RfKeyChoice *choice)
{
	uint8 number = format->ncolumns++;
	uint8 naxes = choice->axes[number];
	const RfKeyClass *keyclass = rf_general_class(rel, number);

	if (choice->special_columns & 1U << number)
		keyclass = keyclass->special;
	if (keyclass == NULL || naxes < (keyclass->axes_of != NULL ? 1 : keyclass->naxes) ||
		naxes > Min(keyclass->naxes + (keyclass->wants_second_axis != NULL),
					RF_MAX_AXES - format->naxes))
		return false;

	format->columns[number] = (RfColumn){rel, keyclass, number, format->naxes, .naxes = naxes};
	format->has_traits |= keyclass->declared_traits != NULL;
	format->has_second_axes |= rf_has_second_axis(&format->columns[number]);
	if (keyclass->ordering != NULL)
		format->ordered_axes |= ((1U << naxes) - 1) << format->naxes;
	format->naxes += naxes;
	return true;
}

/* The kind that holds every key. */
static RfKeyKind
general_kind(const RfKeyFormat *format)
{
	for (int i = 0; rf_has_several_columns(format) && i < format->ncolumns; i++)
		if (format->columns[i].keyclass->kind != RF_KEY_POINT)
			return RF_KEY_BOX;
	return format->columns[0].keyclass->kind;
}

bool
rf_key_format_init(RfKeyFormat *format, Relation rel, const RfKeyChoice *choice)
{
	*format = (RfKeyFormat){.kind = choice->kind};
	while (format->ncolumns < IndexRelationGetNumberOfKeyAttributes(rel))
		if (format->ncolumns == RF_MAX_AXES || !add_column(format, rel, choice))
			return false;

	format->width = (uint8) width_for(format->naxes);
	format->is_planar = format->ncolumns == 1 && format->columns[0].keyclass->is_planar;
	format->shelf_kind = general_kind(format);
	return format->kind == format->shelf_kind ||
		   (format->kind == RF_KEY_POINT && format->shelf_kind == RF_KEY_BOX && !format->is_planar);
}
