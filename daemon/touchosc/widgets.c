#include "daemon/touchosc/widgets.h"

#include "dsp/module/param.h"

const Colour BRIGHT = {0.95, 0.95, 0.95, 1};
const Colour DIM = {0.62, 0.64, 0.68, 1};

enum { WIDE = 64, NARROW = 44 };

typedef struct {
    char text[256];
} Text;

static Text address_of(const json_t *parameter, unsigned row, unsigned column, bool norm)
{
    Text result;
    char *end = result.text + snprintf(result.text, 200, "%.190s", text_of(parameter, "address"));
    if (row)
        end += sprintf(end, "/%u", row);
    if (column && !is_of(parameter, "shape", "single"))
        end += sprintf(end, "/%u", column);
    stpcpy(end, norm ? "/norm" : "");
    return result;
}

// "freq", "3 freq" for a band's, or "matrix 2" for a row.
static Text title_of(const json_t *parameter, unsigned row)
{
    Text result;
    snprintf(result.text, sizeof result.text, row ? "%.200s %u" : "%.200s",
             strchrnul(text_of(parameter, "address") + 1, '/') + 1, row);
    for (char *slash = strchr(result.text, '/'); slash; slash = strchr(slash, '/'))
        *slash = ' ';
    return result;
}

static const json_t *value_of(const json_t *parameter, unsigned row, unsigned column)
{
    const size_t index =
        (row ? row - 1 : 0) * (size_t)number_of(parameter, "columns") + (column ? column - 1 : 0);
    return json_array_get(json_object_get(parameter, "values"), index);
}

// A level has none: it would be stale by the time that the layout is opened.
static double position_of(const json_t *parameter, unsigned row, unsigned column)
{
    const Param curve = {.flags = flag_of(parameter, "logarithmic") ? LOGARITHMIC : 0};
    if (is_of(parameter, "access", "read"))
        return 0;
    return param_to_position(&curve, number_of(parameter, "low"), number_of(parameter, "high"),
                             json_number_value(value_of(parameter, row, column)));
}

void add_label(Tosc *tosc, Box box, const char *text, int size, Colour colour)
{
    tosc_add(tosc, &(Control){NODE_LABEL, box, colour, .text = text, .text_size = size});
}

void add_heading(Tosc *tosc, Box box, const char *text, Colour colour)
{
    tosc_add(tosc,
             &(Control){NODE_LABEL, box, colour, .text = text, .text_size = 24, .is_left = true});
}

static void add_readout(Tosc *tosc, Box box, const json_t *parameter, unsigned row, unsigned column)
{
    char text[32] = "";
    if (!column && !is_of(parameter, "shape", "single") && number_of(parameter, "columns") <= 64)
        column = 1; // a label shows one value
    if (!is_of(parameter, "access", "read"))
        snprintf(text, sizeof text, "%.5g", json_number_value(value_of(parameter, row, column)));
    const Text address = address_of(parameter, row, column, false);
    tosc_add(tosc,
             &(Control){NODE_LABEL, box, BRIGHT, address.text, text,
                        .text_size = box.w < WIDE ? 12 : 16, .text_length = box.w < WIDE ? 5 : 6,
                        .links = {{address.text, RECEIVES, "text", 1}}});
}

void add_command(Tosc *tosc, Box box, const char *text, const char *address, Colour colour)
{
    tosc_add(tosc, &(Control){NODE_BUTTON, box, colour, address,
                              .links = {{address, SENDS | ON_PRESS, "x", 1}}});
    add_label(tosc, box, text, 16, BRIGHT);
}

static void add_switch(Tosc *tosc, Box box, const json_t *parameter, unsigned column,
                       const char *text, Colour colour)
{
    const Text address = address_of(parameter, 0, column, false);
    tosc_add(tosc, &(Control){NODE_BUTTON, box, colour, address.text, .toggles = true,
                              .x = position_of(parameter, 0, column),
                              .links = {{address.text, SENDS | RECEIVES, "x", 1}}});
    add_label(tosc, box, text, 16, BRIGHT);
}

void add_toggle(Tosc *tosc, Box box, const json_t *parameter, Colour colour)
{
    add_switch(tosc, box, parameter, 0, title_of(parameter, 0).text, colour);
}

static void add_fader(Tosc *tosc, Box box, const json_t *parameter, unsigned row, unsigned column,
                      Colour colour)
{
    const Text address = address_of(parameter, row, column, true);
    const unsigned flags = is_of(parameter, "access", "read") ? RECEIVES : SENDS | RECEIVES;
    tosc_add(tosc, &(Control){NODE_FADER, box, colour, address.text, .is_horizontal = box.w > box.h,
                              .x = position_of(parameter, row, column),
                              .links = {{address.text, flags, "x", 1}}});
}

void add_slider(Tosc *tosc, Box box, const json_t *parameter, Colour colour)
{
    char text[300];
    snprintf(text, sizeof text, "%s (%.20s)", title_of(parameter, 0).text,
             text_of(parameter, "unit"));
    add_fader(tosc, (Box){box.x, box.y, box.w - WIDE, box.h}, parameter, 0, 0, colour);
    add_label(tosc, (Box){box.x, box.y, box.w - WIDE, box.h}, text, 14, BRIGHT);
    add_readout(tosc, (Box){box.x + box.w - WIDE, box.y, WIDE, box.h}, parameter, 0, 0);
}

// A choice comes back as its name, which a radio cannot take, so it listens on /norm.
void add_radio(Tosc *tosc, Box box, const json_t *parameter, Colour colour)
{
    const json_t *choices = json_object_get(parameter, "choices");
    const unsigned steps = (unsigned)json_array_size(choices);
    if (steps < 2)
        return;
    const Text plain = address_of(parameter, 0, 0, false);
    const Text norm = address_of(parameter, 0, 0, true);
    const int step = (box.w - WIDE - GAP) / (int)steps;
    Control radio = {NODE_RADIO,
                     {box.x + WIDE + GAP, box.y, step * (int)steps, box.h},
                     colour,
                     plain.text,
                     .is_horizontal = true,
                     .steps = steps,
                     .links = {{plain.text, SENDS | AS_INDEX, "x", 1},
                               {norm.text, RECEIVES, "x", 1.0 / (steps - 1)}}};
    for (unsigned i = 0; i < steps; i++)
        radio.x = json_equal(json_array_get(choices, i), value_of(parameter, 0, 0)) ? i : radio.x;
    add_label(tosc, (Box){box.x, box.y, WIDE, box.h}, title_of(parameter, 0).text, 15, DIM);
    tosc_add(tosc, &radio);
    for (unsigned i = 0; i < steps; i++)
        add_label(tosc, (Box){radio.box.x + step * (int)i, box.y, step, box.h},
                  json_string_value(json_array_get(choices, i)), 14, BRIGHT);
}

void add_pad(Tosc *tosc, Box box, const json_t *across, const json_t *up, Colour colour)
{
    const Text x = address_of(across, 0, 0, true);
    const Text y = address_of(up, 0, 0, true);
    const int half = box.w / 2;
    const int bottom = box.y + box.h - 2 * LINE;
    char title[160];
    snprintf(title, sizeof title, "band: %.63s across, %.63s up", text_of(across, "name"),
             text_of(up, "name"));
    add_label(tosc, (Box){box.x, box.y, box.w, LINE}, title, 16, colour);
    tosc_add(tosc, &(Control){NODE_XY,
                              {box.x, box.y + 2 * LINE, box.w, box.h - 4 * LINE - GAP / 2},
                              colour,
                              "band",
                              .x = position_of(across, 0, 0),
                              .y = position_of(up, 0, 0),
                              .links = {{x.text, SENDS | RECEIVES, "x", 1},
                                        {y.text, SENDS | RECEIVES, "y", 1}}});
    add_readout(tosc, (Box){box.x, bottom, half, LINE}, across, 0, 0);
    add_readout(tosc, (Box){box.x + half, bottom, half, LINE}, up, 0, 0);
    add_label(tosc, (Box){box.x, bottom + LINE, box.w, LINE}, text_of(across, "unit"), 14, DIM);
}

int bank_width(const Bank *bank)
{
    const int faders = (bank->has_all ? WIDE : 0) + NARROW * (int)bank->count;
    return is_of(bank->parameter, "type", "switch") || faders < WIDE ? WIDE : faders;
}

static void add_switches(Tosc *tosc, Box box, const Bank *bank, Colour colour)
{
    const int room = (box.h - 2 * LINE) / (int)(bank->count + 1);
    const int height = room < 96 ? room : 96;
    for (unsigned column = 0; column <= bank->count; column++) {
        char number[16];
        snprintf(number, sizeof number, "%u", column);
        add_switch(tosc, (Box){box.x, box.y + 2 * LINE + height * (int)column, box.w, height - GAP},
                   bank->parameter, column, column ? number : "all", colour);
    }
}

static void add_strip(Tosc *tosc, Box box, const Bank *bank, unsigned column, Colour colour)
{
    char number[16];
    snprintf(number, sizeof number, "%u", column);
    if (bank->count)
        add_label(tosc, (Box){box.x, box.y + LINE, box.w, LINE}, column ? number : "all", 13, DIM);
    colour.a = column && bank->has_all ? 0.6 : 1;
    add_fader(tosc, (Box){box.x + 2, box.y + 2 * LINE, box.w - 4, box.h - 4 * LINE - GAP / 2},
              bank->parameter, bank->row, column, colour);
    add_readout(tosc, (Box){box.x, box.y + box.h - 2 * LINE, box.w, LINE}, bank->parameter,
                bank->row, column);
}

void add_bank(Tosc *tosc, Box box, const Bank *bank, Colour colour)
{
    add_label(tosc, (Box){box.x, box.y, box.w, LINE}, title_of(bank->parameter, bank->row).text, 16,
              colour);
    if (is_of(bank->parameter, "type", "switch")) {
        add_switches(tosc, box, bank, colour);
        return;
    }
    const int all = bank->has_all ? box.w * WIDE / bank_width(bank) : 0;
    const int each = bank->count ? (box.w - all) / (int)bank->count : 0;
    if (bank->has_all)
        add_strip(tosc, (Box){box.x, box.y, all, box.h}, bank, 0, colour);
    for (unsigned i = 0; i < bank->count; i++)
        add_strip(tosc, (Box){box.x + all + each * (int)i, box.y, each, box.h}, bank,
                  bank->first + i, colour);
    if (*text_of(bank->parameter, "unit"))
        add_label(tosc, (Box){box.x, box.y + box.h - LINE, box.w, LINE},
                  text_of(bank->parameter, "unit"), 14, DIM);
}
