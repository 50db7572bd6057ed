// What engine.c, on the audio thread, shares with engine_control.c.
#pragma once

#include "dsp/base/ring.h"
#include "dsp/engine/engine.h"
#include "dsp/engine/handover.h"

// In the ring, the node's tuning follows this.
typedef struct {
    double time;
    uint64_t checksum;
    unsigned node;
    unsigned smoothing; // samples
    bool bypass;
} Change;

typedef enum { HANDOVER_OVER, HANDOVER_DUE, HANDOVER_RUNNING } HandoverPhase;

struct Engine {
    Ring changes;
    Monitor monitor;
    Graph graph;
    uint64_t now;
    unsigned output_count;

    _Atomic HandoverPhase phase;
    Engine *old;
    Handover handover;
    ChannelMap map;

    atomic_bool muted;  // written by the control thread
    atomic_bool silent; // written by the audio thread
    Ramp level;
    unsigned mute_length;

    // The control thread's own.
    Arena arena, handover_arena;
    size_t budget;
    size_t all_changes; // bytes, for one of each module
    void *tuning;       // room for the largest
};
