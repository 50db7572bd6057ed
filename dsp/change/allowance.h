// How loud a change may make each tone at each output, going by what the chain settles at before
// and after it.
#pragma once

#include "dsp/change/flow.h"
#include "dsp/change/lag.h"

// How far past the louder end a change may go: 2 dB, which leaves 1 dB of the promised 3 for what
// the responses get wrong.
#define TOLERATED_RISE 1.26

// The change that is being made. Each list has a tuning for each module.
typedef struct {
    Timeline *timeline;
    uint64_t now, began;
    Tuning *const *before, *const *after; // what the chain settles at
    Tuning *const *goals;                 // the furthest that orders will go for now
    OutputSet gliding; // these may have any tone as loud as the loudest of either end
    unsigned lateness; // the audio thread may take the orders so many samples after their time
} Change;

typedef struct Allowance Allowance;

// The views are with and without the first orders that are judged; they say which modules move.
// NULL if the arena fails.
Allowance *allowance_create(const Change *change, const View *with, const View *without,
                            Arena *arena);

// Of the tones that matter to this change. The allowance means nothing if it has failed.
Flow *allowance_flow(const Allowance *allowance);

// See View.
const double *allowance_echoes(const Allowance *allowance);

// After a run of the flow: is any gain to those outputs past its limit? Those that are, it keeps.
bool allowance_find_excess(Allowance *allowance, const OutputSet *outputs, bool allows_nothing);

// After another run: is each gain that it kept no louder than that run has it?
bool allowance_excess_is_no_louder(const Allowance *allowance);
