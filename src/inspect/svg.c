/*
 * svg.c
 *	  rfamily_svg: a picture of the main tree's boxes on their first two axes, a colour a level.
 */
#include "postgres.h"

#include "fmgr.h"
#include "lib/stringinfo.h"
#include "utils/builtins.h"
#include "utils/geo_decls.h"

#include "definition/options.h"
#include "inspect/inspection.h"
#include "storage/page.h"

#define MIN_WIDTH 100
#define MAX_WIDTH 10000
#define MAX_NODES 100000 /* about 6 MB of text */

/* In pixels. */
#define MARGIN 6
#define LINE_HEIGHT 16
#define LEAST_SIDE 0.5 /* so that a box without area shows */

/* A view that is more oblong than this is stretched. */
#define MAX_ASPECT 4.0

static const char *const level_colours[] = {"#0072b2", "#d55e00", "#009e73",
											"#cc79a7", "#e69f00", "#444444"};

typedef struct Level
{
	int64 count;   /* of the nodes in view */
	RfRect *boxes; /* of the first max_nodes of them */
} Level;

typedef struct Picture
{
	MemoryContext memory;
	int max_nodes;
	RfRect view;
	int top_level;
	int lowest_drawn;
	Level levels[RF_MAX_LEVEL + 1];
	double size[RF_DIMS]; /* of the view, in pixels */
	StringInfoData text;
} Picture;

static void
collect_boxes(const RfOutlineNode *siblings, int count, void *state)
{
	Picture *picture = state;
	Level *level = &picture->levels[siblings[0].level];

	picture->top_level = Max(picture->top_level, siblings[0].level);
	if (level->boxes == NULL)
		level->boxes = MemoryContextAlloc(picture->memory, sizeof(RfRect) * picture->max_nodes);
	for (int i = 0; i < count; i++)
	{
		RfRect box = rf_rect_of(siblings[i].box.lo, siblings[i].box.hi);

		if (!siblings[i].has_box || !rf_rect_meets(&box, &picture->view))
			continue;
		if (level->count < picture->max_nodes)
			level->boxes[level->count] = box;
		level->count++;
	}
}

/* Part of a level would look like a tree with holes, so draw whole levels from the top. */
static void
choose_levels(Picture *picture)
{
	int64 room = picture->max_nodes;
	int level = picture->top_level;

	for (; level >= 0 && picture->levels[level].count <= room; level--)
		room -= picture->levels[level].count;
	picture->lowest_drawn = level + 1;
}

static void
include_if_finite(double coordinate, double *lo, double *hi)
{
	if (!isfinite(coordinate))
		return;
	*lo = Min(*lo, coordinate);
	*hi = Max(*hi, coordinate);
}

/* Draws in the view's infinite sides to the outermost finite edge of a box. */
static void
bound_view(Picture *picture, int axis)
{
	RfRect *view = &picture->view;
	double lo = INFINITY;
	double hi = -INFINITY;

	for (int number = picture->lowest_drawn; number <= picture->top_level; number++)
	{
		const Level *level = &picture->levels[number];

		for (int64 i = 0; i < level->count; i++)
		{
			include_if_finite(level->boxes[i].lo[axis], &lo, &hi);
			include_if_finite(level->boxes[i].hi[axis], &lo, &hi);
		}
	}
	if (lo > hi)
	{
		lo = -1;
		hi = 1;
	}
	if (!isfinite(view->lo[axis]))
		view->lo[axis] = lo;
	if (!isfinite(view->hi[axis]))
		view->hi[axis] = hi;
}

/* Half of it, since the whole distance between two doubles can overflow. */
static double
half_span(double from, double to)
{
	return to / 2 - from / 2;
}

static void
choose_size(Picture *picture, int width)
{
	const RfRect *view = &picture->view;
	double aspect = half_span(view->lo[1], view->hi[1]) / half_span(view->lo[0], view->hi[0]);

	aspect = isnan(aspect) ? 1 : Max(1 / MAX_ASPECT, Min(aspect, MAX_ASPECT));
	picture->size[0] = width - 2 * MARGIN;
	picture->size[1] = rint(picture->size[0] * aspect);
}

/* Pixels from the view's lower edge, within the view. */
static double
to_pixels(const Picture *picture, int axis, double coordinate)
{
	const RfRect *view = &picture->view;
	double share =
		half_span(view->lo[axis], coordinate) / half_span(view->lo[axis], view->hi[axis]);

	return picture->size[axis] * (isnan(share) ? 0.5 : Max(0.0, Min(share, 1.0)));
}

static void
append_escaped(StringInfo text, const char *name)
{
	for (; *name != '\0'; name++)
	{
		if (strchr("&<>\"'", *name) != NULL)
			appendStringInfo(text, "&#%d;", *name);
		else if ((unsigned char) *name < ' ')
			appendStringInfoChar(text, ' '); /* XML cannot carry most control characters */
		else
			appendStringInfoChar(text, *name);
	}
}

static const char *
colour_of(int level)
{
	return level_colours[level % lengthof(level_colours)];
}

static void
draw_level(Picture *picture, int number)
{
	const Level *level = &picture->levels[number];

	/* Leaves are tinted, so that their overlap shows as a darker shade. */
	appendStringInfo(&picture->text,
					 "<g class=\"level-%d\" stroke=\"%s\" stroke-width=\"%.1f\" fill=\"%s\" "
					 "fill-opacity=\"0.12\">\n",
					 number, colour_of(number), 0.5 + 0.5 * Min(number, 2),
					 number == 0 ? colour_of(number) : "none");
	for (int64 i = 0; i < level->count; i++)
	{
		double left = to_pixels(picture, 0, level->boxes[i].lo[0]);
		double right = to_pixels(picture, 0, level->boxes[i].hi[0]);
		double bottom = to_pixels(picture, 1, level->boxes[i].lo[1]);
		double top = to_pixels(picture, 1, level->boxes[i].hi[1]);

		appendStringInfo(&picture->text,
						 "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/>\n",
						 MARGIN + left, MARGIN + picture->size[1] - top,
						 Max(right - left, LEAST_SIDE), Max(top - bottom, LEAST_SIDE));
	}
	appendStringInfoString(&picture->text, "</g>\n");
}

static void
draw_caption(Picture *picture, const RfInspection *index)
{
	StringInfo text = &picture->text;
	double baseline = MARGIN + picture->size[1] + LINE_HEIGHT;

	appendStringInfoString(text, "<g font-family=\"sans-serif\" font-size=\"12\">\n");
	appendStringInfo(text, "<text x=\"%d\" y=\"%.0f\" font-weight=\"bold\">", MARGIN, baseline);
	append_escaped(text, RelationGetRelationName(index->rel));
	appendStringInfo(text, " (variant = %s, build = %s)</text>\n",
					 rf_variant_name(index->settings.policies.variant),
					 rf_build_name(index->settings.packed));
	appendStringInfo(text, "<text x=\"%d\" y=\"%.0f\">nodes by level:", MARGIN,
					 baseline + LINE_HEIGHT);
	for (int level = picture->top_level; level >= 0; level--)
	{
		bool is_drawn = level >= picture->lowest_drawn;

		appendStringInfo(text, " <tspan fill=\"%s\">%lld%s</tspan>%s",
						 is_drawn ? colour_of(level) : "grey",
						 (long long) picture->levels[level].count, is_drawn ? "" : " (not drawn)",
						 level > 0 ? "," : "");
	}
	appendStringInfoString(text, "</text>\n</g>\n");
}

static void
draw(Picture *picture, const RfInspection *index, int width)
{
	int height;

	choose_levels(picture);
	for (int axis = 0; axis < RF_DIMS; axis++)
		bound_view(picture, axis);
	choose_size(picture, width);
	height = (int) picture->size[1] + 2 * MARGIN + 2 * LINE_HEIGHT;

	initStringInfo(&picture->text);
	appendStringInfo(&picture->text,
					 "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
					 "viewBox=\"0 0 %d %d\">\n<path d=\"M0 0H%dV%dH0z\" fill=\"white\"/>\n",
					 width, height, width, height, width, height);
	for (int level = picture->lowest_drawn; level <= picture->top_level; level++)
		draw_level(picture, level);
	draw_caption(picture, index);
	appendStringInfoString(&picture->text, "</svg>");
}

static int
argument_within(const char *name, int value, int least, int most)
{
	if (value < least || value > most)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("%s %d is out of range", name, value),
						errhint("Give a value from %d to %d.", least, most)));
	return value;
}

static RfRect
view_argument(const BOX *box)
{
	RfRect view = {.lo = {box->low.x, box->low.y}, .hi = {box->high.x, box->high.y}};

	if (!rf_rect_is_regular(&view))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("viewport cannot have a NaN coordinate"),
						errhint("Leave it out to see the whole tree.")));
	return view;
}

PG_FUNCTION_INFO_V1(rfamily_svg);

Datum
rfamily_svg(PG_FUNCTION_ARGS)
{
	int width = argument_within("width", PG_GETARG_INT32(1), MIN_WIDTH, MAX_WIDTH);
	Picture picture = {.memory = CurrentMemoryContext};
	RfInspection inspection;

	picture.max_nodes = argument_within("max_nodes", PG_GETARG_INT32(2), 1, MAX_NODES);
	picture.view = view_argument(PG_GETARG_BOX_P(3));

	rf_inspection_open(&inspection, PG_GETARG_OID(0));
	inspection.engine->outline(inspection.rel, collect_boxes, &picture);
	draw(&picture, &inspection, width);
	rf_inspection_close(&inspection);
	PG_RETURN_TEXT_P(cstring_to_text_with_len(picture.text.data, picture.text.len));
}
