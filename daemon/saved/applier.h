// What snapshot_apply.c, which decides what applies, shares with applier.c, which writes it.
#pragma once

#include "daemon/values/store.h"

typedef struct {
    Store *store;
    const char *address;
    Report *report;
    bool found_stale; // a value was saved for something that the configuration no longer says
    bool may_wait;    // values that break a rule at this sample rate only are kept for another
    unsigned waiting; // groups of values that are kept so; each has drawn one warning
    Arena arena;
} Applier;

// Writes what fits of one saved value, and warns of the rest. Returns whether all of it did.
bool applier_write(Applier *applier, Entry *entry, const Setting *given);
