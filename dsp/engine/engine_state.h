// What engine.c, on the audio thread, shares with engine_control.c.
#pragma once

#include "dsp/base/ring.h"
#include "dsp/engine/engine.h"

typedef enum {
    COMMAND_RETUNE,
    COMMAND_BEGIN_TRANSITION,
    // These four are passed over if the transition has ended meanwhile.
    COMMAND_RETUNE_OLD,
    COMMAND_TRIM,
    COMMAND_POSTPONE,
    COMMAND_HURRY,
} CommandKind;

// In the ring, `size` bytes of a tuning follow this.
typedef struct {
    double time;
    CommandKind kind;
    unsigned index;     // of the module, or of the crossing
    unsigned smoothing; // samples
    unsigned size;
    bool bypass, is_retuned;
    union {
        double factor;
        unsigned warm_up; // samples
        Transition *transition;
    };
} EngineCommand;

enum { LANDINGS = 256 };

// All that the audio thread writes, but for the modules' own states.
typedef struct {
    Graph *graph;
    Transition *transition; // to `graph`, or NULL
    Engine *predecessor;    // until the first period
    Observer observer;
    uint64_t now;
    Ramp level;
    bool was_muted; // in the last period

    // For the control thread to read.
    _Atomic uint64_t played;
    atomic_size_t commands_taken;
    _Atomic uint64_t landings[LANDINGS]; // the samples of the last commands, by their numbers
    atomic_bool has_begun, has_ended_a_transition, is_silent;
} AudioSide;

struct Engine {
    Ring commands;
    Monitor monitor;
    AudioSide audio;
    unsigned output_count, mute_length;
    bool is_successor;
    atomic_bool is_muted;

    // The control thread's own.
    Graph *graph;           // the newest
    Transition *transition; // to it, until its end has been noticed
    Graph *old_graph;       // of that transition, unless a successor has taken it over
    // What that transition replaces, until its beginning has been noticed.
    Engine *predecessor;
    Transition *abandoned; // of this same engine, with its new graph
    size_t commands_sent;
    size_t largest_change; // bytes in the ring
    Arena arena;
};
