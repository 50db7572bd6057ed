// How a module goes into bypass and out of it. Nodes play these rules, and the changer's timeline
// foresees them.
//
// A value that is not heard before a change, or not after it, must not be heard during it. So a
// module is retuned only once it is bypassed, and comes back only once it has settled.
#pragma once

#include "dsp/module/module.h"

#define QUICK_FADE 0.02 // seconds: a fade that makes no click

// In samples, for a type that lingers; both are 0 for any other.
typedef struct {
    unsigned quick;    // for a change that nobody hears
    unsigned settling; // after that, for the sound of the old values to leave the module
} BypassTimes;

BypassTimes bypass_times(const Module *module);

typedef enum {
    BYPASS_HEARD, // also on its way into bypass, or out of it
    BYPASS_BYPASSED,
    BYPASS_COMING_BACK, // still bypassed, until it has settled
} BypassState;

// What a module does with a new tuning.
typedef struct {
    bool is_quick;        // nobody will hear the tuning change, so it need not be smoothed for long
    bool restarts_wait;   // the tuning needs the whole time to settle
    bool waits_to_return; // the module leaves bypass only once it has settled
} BypassReaction;

// `bypass` is what the new tuning asks for.
BypassReaction bypass_reaction(BypassState state, bool bypass);
