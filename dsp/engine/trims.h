// A trim lowers one channel of a transition's old graph, so that a cut is heard before the
// crossfade. If that transition is abandoned, the next one takes its trims over.
#pragma once

#include "dsp/engine/graph.h"

// One channel of an input of an old module. With NO_MODULE, a channel of the old chain's output.
typedef struct {
    int module;
    unsigned input, channel;
} Place;

typedef struct Trim {
    Place place;
    Ramp ramp;                 // the audio thread's own
    double target;             // the control thread's own
    const struct Trim *origin; // in the abandoned transition, until this one has begun; or NULL
} Trim;

typedef struct {
    Trim *items;
    unsigned count;
} Trims;

// Copies those that lower anything, and returns how many.
unsigned trims_inherit(Trim *copies, Trims abandoned);

// For the audio thread: the copies go on from where their origins have got to.
void trims_resume(Trims inherited);

// What they all bring a place down to. 1 if none is there.
double trims_factor(Trims trims, Place place);

// Does any lower an input of this module, or with NO_MODULE an output?
bool trims_lower(Trims trims, int module);

static inline bool place_equal(Place a, Place b)
{
    return a.module == b.module && a.input == b.input && a.channel == b.channel;
}
