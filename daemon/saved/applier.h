// What snapshot_apply.c, which decides what applies, shares with applier.c, which writes it.
#pragma once

#include "daemon/values/store.h"

typedef struct {
    Store *store;
    const char *address;
    Report *report;
    bool found_stale; // a value was saved for something that the configuration no longer says
    Arena arena;
} Applier;

// Writes what fits of one saved value, and warns of the rest. Returns whether all of it did.
bool applier_write(Applier *applier, Entry *entry, const Setting *given);

// Values with rules depend on each other, so those of one group stand or fall together.
// applier_keep() copies them, and applier_restore() brings the copy back.
double *applier_keep(Applier *applier, const Value *values, unsigned count);
void applier_restore(Value *values, unsigned count, const double *kept);
