// All that the JACK client needs to play one engine. It points into no configuration or chain,
// since the link's thread may hang in libjack while those are replaced.
#pragma once

#include "daemon/config/config.h"
#include "daemon/jack/pairs.h"
#include "dsp/engine/engine.h"

typedef struct {
    PortName name;
    char pretty[MAX_NAME + 1];
} PortPlan;

typedef struct {
    PortPlan ports[2 * MAX_CHANNELS];
    unsigned count;
    unsigned with_old; // after a reload: the ports that are going away come last
} PortList;

typedef struct {
    Engine *engine;
    unsigned rate;
    PortList inputs, outputs;
    Latency *paths;            // for each input, to each output
    Latency own[MAX_CHANNELS]; // to each output, from anywhere
    PairList connect;          // in the arena
    Arena arena;
} JackPlan;

// `client` is the name in use. NULL if memory runs out.
JackPlan *jack_plan_create(const char *client, const JackConfig *jack, const Chain *chain);
void jack_plan_free(JackPlan *plan);

// The ports of a chain that a reload replaces. They may outlast its configuration.
typedef struct {
    PortName inputs[MAX_CHANNELS], outputs[MAX_CHANNELS];
    unsigned input_count, output_count;
} PortNames;

PortNames jack_port_names(const JackConfig *jack, const Chain *chain);

// Adds the ports that only the old chain has, and says where all of its ports now stand.
void jack_plan_follow(JackPlan *plan, const PortNames *old, ChannelMap *map);
