// A parameter as labelled controls. Each `parameter` is from fetch_parameters().
#pragma once

#include <string.h>

#include "daemon/touchosc/tosc.h"
#include "daemon/values/describe.h"

enum { GAP = 8, LINE = 24 };

extern const Colour BRIGHT, DIM;

// Some numbers of one row of a parameter, side by side.
typedef struct {
    const json_t *parameter;
    unsigned row;          // from 1; 0 if it has no rows
    unsigned first, count; // columns with a control of their own, from 1
    bool has_all;          // and one for all channels
} Bank;

void add_label(Tosc *tosc, Box box, const char *text, int size, Colour colour);
void add_heading(Tosc *tosc, Box box, const char *text, Colour colour);
void add_command(Tosc *tosc, Box box, const char *text, const char *address, Colour colour);
void add_toggle(Tosc *tosc, Box box, const json_t *parameter, Colour colour);
void add_slider(Tosc *tosc, Box box, const json_t *parameter, Colour colour);
void add_radio(Tosc *tosc, Box box, const json_t *parameter, Colour colour);
void add_pad(Tosc *tosc, Box box, const json_t *across, const json_t *up, Colour colour);

// Faders with their values, level bars, or switches.
void add_bank(Tosc *tosc, Box box, const Bank *bank, Colour colour);
int bank_width(const Bank *bank); // the least that it needs

static inline bool is_of(const json_t *parameter, const char *key, const char *text)
{
    return strcmp(text_of(parameter, key), text) == 0;
}
