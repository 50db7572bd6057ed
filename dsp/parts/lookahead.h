// Turns the cut that each sample needs into a smooth one that arrives in time for it.
//
// A cut is 1 - gain. The largest of the last `length` + 1 is held, released, and averaged over as
// many samples, so the result is at least what the sample `length` ago needed.
#pragma once

#include <stdint.h>

#include "dsp/base/arena.h"

typedef struct {
    double *values, sum;
    unsigned length, position;
} Average;

typedef struct {
    double cut;
    uint32_t time;
} Candidate;

typedef struct {
    unsigned length;
    uint32_t time;
    Candidate *candidates; // a ring of those that may yet be the largest, falling with time
    uint32_t mask, first, end;

    double held;
    unsigned hold, hold_left; // samples
    double release;           // the share of the way that each sample goes

    Average averages[2]; // one would start the cut with a corner
} Lookahead;

bool lookahead_init(Lookahead *lookahead, Arena *arena, unsigned length);

double lookahead_step(Lookahead *lookahead, double needed);

// Would needs of 0 give cuts of 0? Then their steps can be left out.
bool lookahead_is_idle(const Lookahead *lookahead);
