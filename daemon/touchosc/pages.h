// Divides a chain's parameters among pages.
#pragma once

#include "daemon/touchosc/widgets.h"

enum { PAGE_WIDTH = 816, PAD_WIDTH = 240, BANK_GAP = 16 };
enum { MOST_RADIOS = 10, MOST_BANKS = PAGE_WIDTH / 64 };

typedef struct {
    const char *module, *type;
    unsigned module_number;           // among those with pages
    unsigned part;                    // from 1, for a module with several pages
    const json_t *bypass, *smoothing; // on a module's first page; else NULL
    const json_t *low, *high;         // for an XY pad, or NULL
    const json_t *radios[MOST_RADIOS];
    unsigned radio_count;
    Bank banks[MOST_BANKS];
    unsigned bank_count;
    int width; // that the pad and banks need, gaps included
} Page;

typedef struct {
    Page *pages; // free() it
    unsigned count;
} Pages;

MUST_USE bool pages_plan(Pages *pages, const json_t *parameters);
