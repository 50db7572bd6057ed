// What a chain costs on this machine.
#pragma once

#include "daemon/control/store.h"

typedef struct {
    double mean, worst; // shares of a period
} Cost;

// Plays noise through the store's engine for a moment. False if memory runs out.
MUST_USE bool cost_measure(Cost *cost, const Store *store, unsigned period);
