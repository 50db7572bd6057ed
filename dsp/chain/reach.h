// Which modules' outputs get to which others, by any way: also round a loop, or to a parameter.
#pragma once

#include <stdint.h>

#include "dsp/chain/chain.h"

typedef struct {
    uint64_t bits[MAX_MODULES / 64];
} ModuleBits;

typedef struct {
    ModuleBits of[MAX_MODULES + 1]; // each module, and then the chain's output
} Feeders;

void reach_trace(Feeders *reach, const Chain *chain);

// `to` is the module count for the chain's output.
static inline bool reaches(const Feeders *reach, unsigned from, unsigned to)
{
    return reach->of[to].bits[from / 64] >> from % 64 & 1;
}
