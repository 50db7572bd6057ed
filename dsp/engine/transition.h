// Moves from one graph to the next without a gap or a click.
//
// For a while both run, side by side. A kept module runs once and feeds both, so it keeps its
// memory and its phase. The others first run unheard, with their input faded in: a step there would
// come out of a delay later, as a click. Then the inputs of the kept modules, and the outputs,
// crossfade from the old graph to the new.
//
// Until then only the old graph is heard. So a transition that is still warming up can be
// abandoned, for another one from the same old graph.
#pragma once

#include <stdatomic.h>

#include "dsp/engine/trims.h"

// Where an old chain's channels stand in the arrays that the new one is played with. Those begin
// with the new chain's own channels; the ones that only the old chain has come after.
typedef struct {
    unsigned inputs[MAX_CHANNELS], outputs[MAX_CHANNELS];
    unsigned output_count; // of both together
} ChannelMap;

// For two chains with the same channels in the same places.
void channel_map_same(ChannelMap *map, const Chain *chain);

typedef struct Transition Transition;

typedef struct {
    const Chain *old_chain, *chain;
    const ChannelMap *map;
    const Match *matches;   // for each module of `chain`. Kept ones have the same order in both
    unsigned warm_up, fade; // samples
    const Transition *abandoned; // or NULL
} TransitionPlan;

// One channel of sound that crossfades from the old graph to the new.
typedef struct {
    Outlet old_outlet, outlet;
    int module; // the kept one that takes it; NO_MODULE for an output of the chain
    Trim *trim;
} Crossing;

// A new unit that takes over an old one's phase.
typedef struct {
    void (*resume)(void *state, const void *old_state);
    void *state;
    const void *old_state;
} Resumption;

typedef enum {
    TRANSITION_NOT_BEGUN,
    TRANSITION_WARMING,
    TRANSITION_HELD, // by the control thread: the crossfade must not begin
    TRANSITION_FADING,
    TRANSITION_ENDED,
} TransitionStage;

struct Transition {
    Schedule schedule;
    Graph *old, *graph;
    ChannelMap map;
    Match *matches;
    int *successors; // for each old module: the new one whose twin it is, or NO_MODULE
    Trims trims;     // first the inherited ones, and then one for each crossing
    Trims inherited;
    Crossing *crossings;
    unsigned crossing_count;
    Resumption *resumptions;
    unsigned resumption_count;
    unsigned warm_up;
    Ramp entry, fade, unity; // the weights of the blends
    _Atomic TransitionStage stage;
    Arena arena;
};

// The most crossings that a transition to this chain can have.
size_t transition_most_crossings(const Chain *chain);

// `graph` was made with the plan's matches. NULL if memory runs out. It frees neither graph.
Transition *transition_create(const TransitionPlan *plan, Graph *old, Graph *graph);
void transition_destroy(Transition *transition);

// Puts off the crossfade until transition_release(). False if it is not warming up.
bool transition_hold(Transition *transition);
void transition_release(Transition *transition);

// The rest is for the audio thread.

void transition_begin(Transition *transition, uint64_t now);

// Has the crossfade begin no earlier than `start`, unless it has begun.
void transition_postpone(Transition *transition, uint64_t start);

// Makes the crossfade, or what is left of it, a quick one.
void transition_hurry(Transition *transition, uint64_t now);

// Call before each piece. Returns how many of `count` samples from `now` it may have.
unsigned transition_piece(Transition *transition, uint64_t now, unsigned count);

// Call after each piece. Once it has returned true, the control thread may free the transition.
bool transition_end_if_due(Transition *transition, uint64_t now);
