#include "daemon/touchosc/pages.h"

#include <stdlib.h>

#include "dsp/base/maths.h"

// Past these, channels get one fader between them, and a matrix none.
enum { MOST_CHANNELS = 8, MOST_CELLS = 64, RADIOS_ABOVE_FADERS = 2 };

typedef struct {
    Pages *pages;
    Page page;
    bool failed;
} Planner;

static void turn_page(Planner *planner)
{
    Pages *pages = planner->pages;
    const Page *page = &planner->page;
    if (!page->width && !page->radio_count)
        return;
    Page *more = reallocarray(pages->pages, pages->count + 1, sizeof(Page));
    planner->failed |= !more;
    if (more) {
        pages->pages = more;
        more[pages->count++] = *page;
    }
    planner->page = (Page){page->module, page->type, page->module_number, .part = page->part + 1};
}

static void make_room(Planner *planner, int width)
{
    if (planner->page.width + width > PAGE_WIDTH)
        turn_page(planner);
}

static void place_bank(Planner *planner, Bank bank)
{
    make_room(planner, bank_width(&bank));
    planner->page.banks[planner->page.bank_count++] = bank;
    planner->page.width += bank_width(&bank) + BANK_GAP;
}

static bool is_driven(const json_t *parameter, unsigned row)
{
    const json_t *rows = json_object_get(parameter, "drivenRows");
    for (size_t i = 0; i < json_array_size(rows); i++)
        if (json_integer_value(json_array_get(rows, i)) == larger(row, 1))
            return true;
    return false;
}

static void place_banks(Planner *planner, const json_t *parameter, bool is_on_pad)
{
    const unsigned columns = (unsigned)number_of(parameter, "columns");
    const bool is_table = is_of(parameter, "shape", "table");
    const unsigned rows = is_table || is_of(parameter, "shape", "list of each")
                              ? (unsigned)number_of(parameter, "rows")
                              : 0;
    const bool has_all = !is_table && !is_on_pad && !is_of(parameter, "shape", "list") &&
                         is_of(parameter, "access", "live");
    const bool shows_each = columns * larger(rows, 1) <= MOST_CELLS &&
                            (has_all || is_on_pad ? columns > 1 && columns <= MOST_CHANNELS : true);
    for (unsigned row = rows ? 1 : 0; row <= rows && row <= MOST_CELLS; row++) {
        if (is_driven(parameter, row) || (rows && columns * rows > MOST_CELLS))
            continue;
        if (has_all)
            place_bank(planner, (Bank){parameter, row, 1, shows_each ? columns : 0, true});
        for (unsigned first = 1; !has_all && shows_each && first <= columns; first += MOST_CHANNELS)
            place_bank(planner, (Bank){parameter, row, first,
                                       smaller(columns + 1 - first, MOST_CHANNELS), false});
    }
}

static const json_t *find(const json_t *own, const char *key, const char *text)
{
    for (size_t i = 0; i < json_array_size(own); i++)
        if (is_of(json_array_get(own, i), key, text) && !is_driven(json_array_get(own, i), 1))
            return json_array_get(own, i);
    return NULL;
}

// A fader on a raw coefficient would mostly be refused, or make a howl.
static bool has_control(const json_t *parameter)
{
    if (is_of(parameter, "access", "read"))
        return flag_of(parameter, "decibels");
    return is_of(parameter, "access", "live") && !flag_of(parameter, "precise");
}

static void place_radios(Planner *planner, const json_t *radios)
{
    for (size_t i = 0; i < json_array_size(radios); i++) {
        if (planner->page.radio_count == MOST_RADIOS)
            turn_page(planner);
        planner->page.radios[planner->page.radio_count++] = json_array_get(radios, i);
    }
}

static void place_module(Planner *planner, const json_t *own)
{
    Page *page = &planner->page;
    const Pages *pages = planner->pages;
    json_t *radios = json_array();
    *page = (Page){text_of(json_array_get(own, 0), "module"),
                   text_of(json_array_get(own, 0), "moduleType"),
                   pages->count ? pages->pages[pages->count - 1].module_number + 1 : 0,
                   1,
                   .bypass = find(own, "name", "bypass"),
                   .smoothing = find(own, "name", "smoothing")};
    const json_t *low =
        find(own, "purpose", "upperEdge") ? find(own, "purpose", "lowerEdge") : NULL;
    const json_t *high = low ? find(own, "purpose", "upperEdge") : NULL;
    page->low = low;
    page->high = high;
    page->width = low ? PAD_WIDTH + BANK_GAP : 0;

    for (size_t i = 0; i < json_array_size(own); i++)
        if (has_control(json_array_get(own, i)) && is_of(json_array_get(own, i), "type", "choice"))
            json_array_append(radios, json_array_get(own, i));
    if (json_array_size(radios) <= RADIOS_ABOVE_FADERS)
        place_radios(planner, radios);
    for (size_t i = 0; i < json_array_size(own); i++) {
        const json_t *parameter = json_array_get(own, i);
        if (is_of(parameter, "purpose", "modeChoice")) // a band's three faders stay on one page
            make_room(planner, 3 * bank_width(&(Bank){parameter, .has_all = true}) + 2 * BANK_GAP);
        if (has_control(parameter) && !is_of(parameter, "type", "choice") &&
            !is_of(parameter, "name", "bypass") && !is_of(parameter, "name", "smoothing"))
            place_banks(planner, parameter, parameter == low || parameter == high);
    }
    turn_page(planner);
    if (json_array_size(radios) > RADIOS_ABOVE_FADERS)
        place_radios(planner, radios);
    turn_page(planner);
    json_decref(radios);
}

bool pages_plan(Pages *pages, const json_t *parameters)
{
    Planner planner = {.pages = pages};
    json_t *own = json_array();
    *pages = (Pages){0};
    for (size_t i = 0; i < json_array_size(parameters); i++) {
        json_t *parameter = json_array_get(parameters, i);
        json_array_append(own, parameter);
        if (!is_of(json_array_get(parameters, i + 1), "module", text_of(parameter, "module"))) {
            place_module(&planner, own);
            json_array_clear(own);
        }
    }
    json_decref(own);
    return !planner.failed;
}
