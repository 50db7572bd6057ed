// Which changes can meet at an output. A *mover* is a module that is on its way, or has yet to set
// off; or one channel of such a module, if its channels do not change alike.
#pragma once

#include "dsp/change/lag.h"

typedef struct {
    bool *is_below_all; // see View
    uint64_t *above;    // for each tap, a bit for each mover at or above it
    uint64_t *meeting;  // and for each that reaches any of its outputs
} Movers;

// A failure shows in the arena.
Movers movers_create(const Paths *paths, Arena *arena);

// `view` has its lags. `goals` are the tunings that the modules are to end at. Returns whether any
// output that one of the orders reaches has more than one mover.
bool movers_find(const Movers *movers, const View *view, Tuning *const *goals, const Order *orders,
                 unsigned count);
