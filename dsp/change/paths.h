// The ways that sound can take through a chain, whatever its values. A signal that only steers a
// module, such as a delay's LFO, is not sound.
#pragma once

#include "dsp/chain/reach.h"

// Channels of the chain's output.
typedef struct {
    uint64_t bits[MAX_CHANNELS / 64];
} OutputSet;

static inline bool outputs_have(const OutputSet *set, unsigned output)
{
    return set->bits[output / 64] >> output % 64 & 1;
}

static inline void outputs_add(OutputSet *set, const OutputSet *more)
{
    for (size_t i = 0; i < COUNT_OF(set->bits); i++)
        set->bits[i] |= more->bits[i];
}

static inline bool outputs_overlap(const OutputSet *a, const OutputSet *b)
{
    uint64_t both = 0;
    for (size_t i = 0; i < COUNT_OF(a->bits); i++)
        both |= a->bits[i] & b->bits[i];
    return both != 0;
}

// Every channel of the chain's input and of each module's output has a number: its *tap*.
typedef struct {
    const Chain *chain;
    unsigned *first_tap; // of each module, and one past the last
    OutputSet *outputs;  // that each module reaches
    bool *merges_below;  // for each module: do paths meet anywhere that it reaches?
    bool has_merges, has_loops;
    bool has_combs; // paths meet below a filter or a delay, so their sum depends on the frequency
    bool is_exact;  // every module is; see module_is_exact()
    Feeders *reach;
} Paths;

// A failure shows in the arena.
void paths_trace(Paths *paths, const Chain *chain, Arena *arena);

static inline unsigned paths_tap(const Paths *paths, Outlet outlet)
{
    return (outlet.module == CHAIN_INPUT ? 0 : paths->first_tap[outlet.module]) + outlet.channel;
}

static inline unsigned paths_tap_count(const Paths *paths)
{
    return paths->first_tap[paths->chain->module_count];
}

static inline bool paths_is_in_loop(const Paths *paths, unsigned module)
{
    return reaches(paths->reach, module, module);
}

// Does any of its output channels take more than one signal?
bool paths_meet_in(const Module *module);

// Do paths meet in the module, or anywhere below it?
static inline bool paths_meet_from(const Paths *paths, unsigned module)
{
    return paths->merges_below[module] || paths_meet_in(&paths->chain->modules[module]);
}

enum { MOST_ROUTE_INPUTS = 4 };

// A module's own routes, and after them one to each channel from each input that is added as it is.
unsigned paths_route_count(const Module *module);

// One of those routes, by its taps. It multiplies all of its inputs: first its own, unless it
// is a generator, and then the signals that are factors.
typedef struct {
    unsigned inputs[MOST_ROUTE_INPUTS], input_count;
    unsigned output;
} RouteTaps;

RouteTaps paths_route(const Paths *paths, const Module *module, unsigned index);
