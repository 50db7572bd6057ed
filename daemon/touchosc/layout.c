// Pages of modules on the left; meters and presets always in reach on the right.
#include "daemon/touchosc/layout.h"

#include <stdlib.h>
#include <zlib.h>

#include "daemon/touchosc/pages.h"
#include "dsp/base/maths.h"

enum { WIDTH = 1024, HEIGHT = 768, MARGIN = 16, PAGER_WIDTH = PAGE_WIDTH + 2 * MARGIN };
enum { ROW = 44, MOST_TABS = 9, PRESETS = 6, MOST_BARS = 3 };

static const Colour BACKGROUND = {0.07, 0.075, 0.09, 1}, PANEL = {0.11, 0.12, 0.145, 1};
static const Colour GREEN = {0.3, 0.85, 0.5, 1}, RED = {0.95, 0.35, 0.3, 1},
                    STEEL = {0.5, 0.62, 0.8, 1};
static const Colour PALETTE[] = {{1, 0.68, 0.2, 1},    {0.3, 0.78, 0.95, 1},
                                 {0.95, 0.45, 0.6, 1}, {0.55, 0.85, 0.35, 1},
                                 {0.7, 0.58, 1, 1},    {0.25, 0.85, 0.75, 1}};

typedef struct {
    Tosc tosc;
    Pages pages;
    const json_t *parameters;
    char presets[PRESETS][MAX_NAME + 1];
} Layout;

static Colour colour_of(const Page *page)
{
    return PALETTE[page->module_number % COUNT_OF(PALETTE)];
}

static void fill_page(Tosc *tosc, const Page *page, int height)
{
    const Colour colour = colour_of(page);
    char title[200];
    snprintf(title, sizeof title,
             strcmp(page->module, page->type) == 0 ? "%.63s" : "%.63s  (%.63s)", page->module,
             page->type);
    add_heading(tosc, (Box){MARGIN, MARGIN, 420, ROW}, title, colour);
    if (page->smoothing)
        add_slider(tosc, (Box){PAGER_WIDTH - MARGIN - 380, MARGIN, 250, ROW}, page->smoothing,
                   STEEL);
    if (page->bypass)
        add_toggle(tosc, (Box){PAGER_WIDTH - MARGIN - 120, MARGIN, 120, ROW}, page->bypass, RED);

    int top = 2 * MARGIN + ROW;
    for (unsigned i = 0; i < page->radio_count; i++, top += ROW + GAP)
        add_radio(tosc, (Box){MARGIN, top, PAGE_WIDTH, ROW}, page->radios[i], colour);
    top += page->radio_count ? GAP : 0;

    // Spare room goes to the pad if there is one; else faders widen, up to a point.
    const int spare = PAGE_WIDTH + BANK_GAP - page->width;
    const int gaps = BANK_GAP * (int)page->bank_count;
    const double stretch =
        page->low || !page->bank_count ? 1 : fmin(1 + (double)spare / (page->width - gaps), 1.9);
    Box box = {MARGIN, top, 0, height - top - GAP};
    if (page->low) {
        box.w = PAD_WIDTH + spare;
        add_pad(tosc, box, page->low, page->high, colour);
        box.x += box.w + BANK_GAP;
    } else {
        box.x += (PAGE_WIDTH + BANK_GAP - gaps - (int)((page->width - gaps) * stretch)) / 2;
    }
    for (const Bank *bank = page->banks; bank < page->banks + page->bank_count; bank++) {
        box.w = (int)(bank_width(bank) * stretch);
        add_bank(tosc, box, bank, colour);
        box.x += box.w + BANK_GAP;
    }
}

// Saving and resetting lose something, so they are not among the buttons that are always there.
static void fill_presets_page(Layout *layout)
{
    Tosc *tosc = &layout->tosc;
    enum { COLUMNS = 3, CELL = (PAGE_WIDTH + MARGIN) / COLUMNS, TALL = 120 };
    add_heading(tosc, (Box){MARGIN, MARGIN, PAGE_WIDTH, ROW}, "save the present sound as a preset",
                STEEL);
    for (int i = 0; i <= PRESETS; i++) {
        char text[100];
        char address[100];
        const Box box = {MARGIN + i % COLUMNS * CELL,
                         2 * MARGIN + ROW + i / COLUMNS * (TALL + MARGIN), CELL - MARGIN, TALL};
        if (i == PRESETS) {
            add_command(tosc, (Box){box.x, box.y + ROW, box.w, ROW * 3 / 2},
                        "back to the configuration", "/weft/reset", STEEL);
            break;
        }
        snprintf(text, sizeof text, "save %s", layout->presets[i]);
        snprintf(address, sizeof address, "/weft/preset/save/%s", layout->presets[i]);
        add_command(tosc, box, text, address, RED);
    }
}

// Pages first to end, where the one past the modules' is for presets. Too many for a row of tabs
// go into pagers within pagers.
static void add_pager(Layout *layout, unsigned first, unsigned end, int height)
{
    Tosc *tosc = &layout->tosc;
    unsigned step = 1;
    while (step * MOST_TABS < end - first)
        step *= MOST_TABS;
    tosc_open(tosc,
              &(Control){NODE_PAGER, {0, 0, PAGER_WIDTH, height}, BACKGROUND, .name = "pages"});
    for (unsigned i = first; i < end; i += step) {
        const Page *page = i < layout->pages.count ? &layout->pages.pages[i] : NULL;
        const unsigned last = smaller(i + step, end);
        char tab[100] = "presets";
        if (page)
            snprintf(tab, sizeof tab, page->part > 1 ? "%.63s %u" : "%.63s", page->module,
                     page->part);
        if (last > i + 1)
            snprintf(tab + strlen(tab), 5, " ...");
        tosc_open(tosc, &(Control){NODE_PAGE,
                                   {0, TAB_HEIGHT, PAGER_WIDTH, height - TAB_HEIGHT},
                                   page ? colour_of(page) : STEEL,
                                   .text = tab});
        if (last > i + 1)
            add_pager(layout, i, last, height - TAB_HEIGHT);
        else if (page)
            fill_page(tosc, page, height - TAB_HEIGHT);
        else
            fill_presets_page(layout);
        tosc_close(tosc);
    }
    tosc_close(tosc);
}

static void add_side(Layout *layout)
{
    enum {
        SIDE = WIDTH - PAGER_WIDTH,
        INNER = SIDE - 2 * MARGIN,
        BUTTONS = HEIGHT - MARGIN - (PRESETS + 1) * (ROW + GAP)
    };
    Tosc *tosc = &layout->tosc;
    const json_t *meter = NULL;
    for (size_t i = 0; i < json_array_size(layout->parameters); i++)
        if (is_of(json_array_get(layout->parameters, i), "purpose", "peakLevel"))
            meter = json_array_get(layout->parameters, i);

    tosc_open(tosc, &(Control){NODE_GROUP, {PAGER_WIDTH, 0, SIDE, HEIGHT}, PANEL, .name = "side"});
    if (meter)
        add_bank(
            tosc, (Box){MARGIN, GAP, INNER, BUTTONS - LINE - 2 * GAP},
            &(Bank){meter, 0, 1, smaller((unsigned)number_of(meter, "columns"), MOST_BARS), false},
            GREEN);
    add_label(tosc, (Box){MARGIN, BUTTONS - LINE - GAP / 2, INNER, LINE}, "load preset", 16, STEEL);
    for (int i = 0; i < PRESETS; i++) {
        char address[100];
        snprintf(address, sizeof address, "/weft/preset/load/%s", layout->presets[i]);
        add_command(tosc, (Box){MARGIN, BUTTONS + i * (ROW + GAP), INNER, ROW}, layout->presets[i],
                    address, STEEL);
    }
    add_command(tosc, (Box){MARGIN, HEIGHT - MARGIN - ROW, INNER, ROW}, "sync", "/weft/sync",
                GREEN);
    tosc_close(tosc);
}

// The daemon's first presets, then numbers that it does not have yet.
static void name_presets(Layout *layout, const json_t *names)
{
    unsigned count = 0;
    for (unsigned i = 0; count < PRESETS; i++) {
        char *name = layout->presets[count];
        if (i < json_array_size(names))
            snprintf(name, MAX_NAME + 1, "%s", json_string_value(json_array_get(names, i)));
        else
            snprintf(name, MAX_NAME + 1, "%u", i + 1 - (unsigned)json_array_size(names));
        bool is_new = true;
        for (unsigned k = 0; k < count; k++)
            is_new &= strcmp(layout->presets[k], name) != 0;
        count += is_new;
    }
}

static char *write_xml(Layout *layout, size_t *size)
{
    char *xml = NULL;
    layout->tosc.out = open_memstream(&xml, size);
    if (!layout->tosc.out)
        return NULL;
    fputs("<?xml version='1.0' encoding='UTF-8'?><lexml version='6'>", layout->tosc.out);
    tosc_open(&layout->tosc,
              &(Control){NODE_GROUP, {0, 0, WIDTH, HEIGHT}, BACKGROUND, .name = "weft"});
    add_pager(layout, 0, layout->pages.count + 1, HEIGHT);
    add_side(layout);
    tosc_close(&layout->tosc);
    fputs("</lexml>", layout->tosc.out);
    if (fclose(layout->tosc.out) == 0)
        return xml;
    free(xml);
    return NULL;
}

void *layout_make(const json_t *parameters, const json_t *presets, size_t *size)
{
    Layout layout = {.parameters = parameters};
    size_t xml_size = 0;
    name_presets(&layout, presets);
    char *xml = pages_plan(&layout.pages, parameters) ? write_xml(&layout, &xml_size) : NULL;
    uLongf packed_size = compressBound(xml_size);
    Bytef *packed = xml ? malloc(packed_size) : NULL;
    if (packed && compress(packed, &packed_size, (const Bytef *)xml, xml_size) != Z_OK) {
        free(packed);
        packed = NULL;
    }
    free(xml);
    free(layout.pages.pages);
    *size = packed_size;
    return packed;
}
