// A chain: the modules of a configuration, checked, with every value and every wire's format.
// It belongs to the control thread, and needs no audio to exist.
#pragma once

#include <limits.h>

#include "dsp/module/type_list.h"

// The part of a configuration that a chain is made from. It must outlive the chain.
typedef struct {
    const TypeList *types;  // that the modules may have
    const Setting *modules; // a list of groups
    const Setting *output;  // NULL for the default
    double smoothing;       // ms, for modules that do not say
    unsigned inputs;
} ChainConfig;

#define NO_PATH ((Latency){UINT_MAX, 0})

typedef struct {
    double rate;
    unsigned inputs;
    Module *modules;
    unsigned module_count;
    Source output;
    size_t budget; // bytes left of the limit for a graph, for its store and then its engine
    Arena arena;
    unsigned holders; // beside its maker
} Chain;

// NULL if `report` got an error. It gets all that can be found in one go.
Chain *chain_create(const ChainConfig *config, double rate, Report *report);

// Whoever holds a chain destroys it too, and the last to do so frees it. It may then outlive its
// configuration, with no names or Settings left to read.
Chain *chain_hold(Chain *chain);
void chain_destroy(Chain *chain);

// NULL if there is none.
Module *chain_find(const Chain *chain, const char *name);

// Takes CHAIN_INPUT too.
const char *chain_name_of(const Chain *chain, int module);

// The shortest and longest path to one channel, and to any channel of a source.
Latency chain_latency_at(const Chain *chain, Outlet outlet);
Latency chain_latency_of(const Chain *chain, const Source *source);

// Fills in the paths from one input to each output. False if memory runs out.
MUST_USE bool chain_latency_from(const Chain *chain, unsigned input, Latency *outputs);

static inline bool latency_is_known(Latency latency)
{
    return latency.least <= latency.most;
}

// The range that holds both; NO_PATH adds nothing.
Latency latency_either(Latency a, Latency b);
