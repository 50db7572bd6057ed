// What a chain costs on this machine, found by playing it noise for a moment.
#pragma once

#include "daemon/values/store.h"

// Shares of a period.
typedef struct {
    double mean, worst;
    double modules[MAX_MODULES]; // means
} Cost;

// Plays new engines of the store's.
MUST_USE bool cost_measure(Cost *cost, Store *store, unsigned period, Report *report);
