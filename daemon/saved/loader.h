// What snapshot_apply.c, which decides what applies, shares with loader.c, which writes it.
#pragma once

#include "daemon/values/store.h"

typedef struct {
    Store *store;
    const char *address;
    Report *report;
    bool overruled;
    Arena arena;
} Loader;

// Writes what fits of one saved value, and warns of the rest. Returns whether all of it did.
bool loader_write(Loader *loader, Entry *entry, const Setting *given);

// Values with rules depend on each other, so those of one group stand or fall together.
// loader_keep() copies them, and loader_restore() brings the copy back.
double *loader_keep(Loader *loader, const Value *values, unsigned count);
void loader_restore(Value *values, unsigned count, const double *kept);
