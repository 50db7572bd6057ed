// The graph that is heard while a new one warms up. A cut must not wait for the crossfade, so it
// goes to the old graph as well: to the module's twin, or else as a trim of what that graph gives.
#pragma once

#include "dsp/base/maths.h"
#include "dsp/change/planner.h"

typedef struct OldSide OldSide;

// In samples.
static inline unsigned quick_fade(const Chain *chain)
{
    return (unsigned)ceil(QUICK_FADE * chain->rate);
}

// For a transition between these chains. NULL if memory runs out.
OldSide *old_side_create(const Chain *old, const Chain *chain);
void old_side_destroy(OldSide *side);

// What is being sent to the engine, whose transition is under way.
typedef struct {
    Engine *engine;
    const Timeline *timeline; // of the new graph
    double time;
    uint64_t now;
} Sending;

// Takes over the old graph's timeline, and sends that graph whatever the new one is quieter by.
void old_side_begin(OldSide *side, Timeline *old, Sending sending, unsigned smoothing);

// That timeline, with all that the old graph has been sent since. Taking it leaves the side fit
// only to be destroyed.
Timeline *old_side_timeline(const OldSide *side);
Timeline *old_side_take_timeline(OldSide *side);

// A kept module plays in the old graph too, where its path may cancel another. Would these orders
// for the new graph make the old one too loud? As with any cut, one that is too large to be judged
// passes, or no mute could be heard in it.
bool old_side_is_upset_by(OldSide *side, Sending sending, Orders orders);

// Call before orders for the new graph are put on its timeline.
void old_side_follow(OldSide *side, Sending sending, Orders orders);

// The outputs at which the old graph may be the louder. There, a raise in a module that both graphs
// share would take the old one past either end.
OutputSet old_side_louder_outputs(const OldSide *side);
