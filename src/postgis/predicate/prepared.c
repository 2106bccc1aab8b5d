/*
 * prepared.c
 *	  Prepares a predicate, tests rows against it, and releases it.
 */
#include "postgres.h"

#include <float.h>

#include "utils/memutils.h"

#include "counters.h"
#include "opclass/condition.h"
#include "postgis/predicate/prepared.h"

static void
release(void *arg)
{
	RfPrepared *prepared = arg;

	rf_operand_release(&prepared->argument);
	rf_operand_release(&prepared->row);
}

RfPrepared *
rf_open_predicate(const RfPredicate *predicate, Oid type, int promises, MemoryContext context)
{
	RfPrepared *prepared = MemoryContextAllocZero(context, sizeof(RfPrepared));

	prepared->predicate = predicate;
	prepared->type = type;
	prepared->promises = promises;
	prepared->context = context;
	prepared->on_reset = (MemoryContextCallback){.func = release, .arg = prepared};
	MemoryContextRegisterResetCallback(context, &prepared->on_reset);
	return prepared;
}

static inline bool
has_same_argument(RfPrepared *prepared, Datum argument)
{
	const struct varlena *value = (const struct varlena *) DatumGetPointer(argument);
	RfOperand *operand = &prepared->argument;

	if (!prepared->has_argument)
		return false;

	/* The same TOAST pointer may have come to mean another value. */
	if ((prepared->promises & RF_ARGUMENT_IS_CONSTANT) && !VARATT_IS_EXTERNAL(value))
		return true;
	if (operand->value == PointerGetDatum(prepared->small_argument))
		return rf_fits_in_place(argument, RF_SMALL_ARGUMENT) &&
			   memcmp(prepared->small_argument, value, VARSIZE_ANY(value)) == 0;
	return operand->cached != NULL && operand->value == PointerGetDatum(operand->cached->value) &&
		   rf_cache_holds(operand->cached, argument);
}

static void
set_argument(RfPrepared *prepared, Datum argument)
{
	const struct varlena *value = (const struct varlena *) DatumGetPointer(argument);
	RfOperand *operand = &prepared->argument;
	bool is_small = rf_fits_in_place(argument, RF_SMALL_ARGUMENT);

	if (!(prepared->promises & RF_ARGUMENT_LASTS))
	{
		if (is_small)
			argument = PointerGetDatum(memcpy(prepared->small_argument, value, VARSIZE_ANY(value)));
		rf_operand_set(operand, argument, is_small);
	}
	else if (prepared->promises & RF_ARGUMENT_IS_CONSTANT)
	{
		rf_operand_set(operand, argument, rf_fits_in_place(argument, MaxAllocSize));
		operand->needs_trees = !is_small;
	}
	else
		rf_operand_set(operand, argument, rf_fits_in_place(argument, RF_LARGEST_ROW_IN_PLACE));
}

bool
rf_prepare(RfPrepared *prepared, Datum argument, double distance, bool use_spheroid)
{
	if (!has_same_argument(prepared, argument))
	{
		/* An error must not leave half of the old argument behind. */
		prepared->has_argument = false;
		set_argument(prepared, argument);
		prepared->has_argument = true;
	}
	else if (distance == prepared->distance && use_spheroid == prepared->use_spheroid)
		return false;

	prepared->distance = distance;
	prepared->use_spheroid = use_spheroid;
	prepared->vicinity_rows = (RfTraits){0};
	return true;
}

static bool
call_postgis(RfPrepared *prepared, const RfPredicate *predicate, Datum first, Datum second)
{
	FmgrInfo *function = &prepared->postgis;
	Datum distance = Float8GetDatum(prepared->distance);

	if (prepared->called != predicate)
	{
		prepared->called = NULL;
		fmgr_info_cxt(rf_postgis_function(predicate, prepared->type), function, prepared->context);
		prepared->called = predicate;
	}
	rf_counters.rows_by_postgis++;
	if (predicate->nargs == 2)
		return DatumGetBool(FunctionCall2(function, first, second));
	if (predicate->nargs == 3)
		return DatumGetBool(FunctionCall3(function, first, second, distance));
	return DatumGetBool(
		FunctionCall4(function, first, second, distance, BoolGetDatum(prepared->use_spheroid)));
}

static bool
ask_postgis(RfPrepared *prepared, Datum row, bool row_is_second)
{
	const RfPredicate *predicate = prepared->predicate;
	Datum argument = rf_operand_for_postgis(&prepared->argument);

	if (row_is_second || predicate->is_mirror_only)
	{
		const RfPredicate *mirror = rf_mirror(predicate);

		if (!mirror->is_mirror_only)
			return call_postgis(prepared, mirror, argument, row);
	}
	return call_postgis(prepared, predicate, row, argument);
}

bool
rf_test(RfPrepared *prepared, Datum row, bool row_is_second)
{
	RfVerdict verdict;

	Assert(prepared->has_argument && prepared->predicate->judge != NULL);
	if (!rf_enable_shapes)
		return ask_postgis(prepared, row, row_is_second);

	verdict = prepared->predicate->judge(prepared, row);
	if (verdict == RF_IN_DOUBT)
	{
		/* The judge may have detoasted the row already. */
		if (prepared->row.cached != NULL)
			row = rf_operand_for_postgis(&prepared->row);
		return ask_postgis(prepared, row, row_is_second);
	}

	rf_counters.rows_by_shape++;
	prepared->argument.just_detoasted = false;
	return verdict == RF_PASSES;
}

RfKeyState
rf_argument_extent(const RfPrepared *prepared, RfRect *extent)
{
	const RfOperand *argument = &prepared->argument;
	RfRect floats = rf_rect_filled(-FLT_MAX / 2, FLT_MAX / 2);
	const RfCached *cached = argument->cached;

	if (argument->head.is_point && !argument->head.has_box)
	{
		*extent = rf_rect_of_point(&argument->head.point);
		if (rf_rect_covers(&floats, extent))
			return RF_KEY_REGULAR;
	}
	if (cached != NULL && cached->plain != NULL)
		return rf_geometry_extent(PointerGetDatum(cached->plain), extent);
	return rf_geometry_extent(argument->value, extent);
}
