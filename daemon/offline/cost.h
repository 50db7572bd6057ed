// What a chain costs on this machine, found by playing it noise for a moment.
#pragma once

#include "dsp/engine/engine.h"

// Shares of a period.
typedef struct {
    double mean, worst;
    double modules[MAX_MODULES]; // means
} Cost;

// Plays new engines of the chain.
MUST_USE bool cost_measure(Cost *cost, const Chain *chain, unsigned period, Report *report);
