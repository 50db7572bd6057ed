// The steps that the audio thread takes for each piece of sound, in order. One graph has a
// schedule, and so has a transition between two: that has the steps of both, with blends between.
#pragma once

#include "dsp/engine/node.h"

enum { NO_MODULE = -1 };

typedef enum {
    STEP_RUN,    // node_run()
    STEP_ABSORB, // node_absorb()
    STEP_BLEND,
} StepKind;

// out = from + weight (to - from). A side with no planes is silent.
typedef struct {
    Format format;
    float *const *out, *const *from, *const *to;
    const Ramp *weight;
} Blend;

typedef struct {
    StepKind kind;
    int module; // whose level or cost this step counts as, or NO_MODULE
    union {
        Node *node;
        const Blend *blend;
    };
} Step;

// Steps that run together, `piece` samples at a time. Only a feedback loop needs short pieces.
typedef struct {
    unsigned first, end;
    unsigned piece;
} Stretch;

// Where the sound of one of the engine's inputs goes.
typedef struct {
    unsigned input;
    float *plane;
} Inlet;

typedef struct {
    Inlet *inlets;
    unsigned inlet_count;
    Step *steps;
    unsigned step_count;
    Stretch *stretches;
    unsigned stretch_count;
    unsigned *hops; // each distinct hop of a frames wire
    unsigned hop_count;
    Wire output;
    float *weights; // room for a blend's
} Schedule;

// Is called after each step that counts as a module, to time it or to measure its output. Before
// the first step of a piece it is called with no step.
typedef struct {
    void (*notify)(void *context, const Step *step);
    void *context;
} Observer;

// For whoever builds one, in arrays with room enough.
void schedule_add_hop(Schedule *schedule, unsigned hop);

// The rest is for the audio thread.

// How many of `count` samples from `now` can run as one piece: a frame always begins a piece.
unsigned schedule_piece(const Schedule *schedule, uint64_t now, unsigned count);

// Turns the inlets' planes into the output's. `count` comes from schedule_piece().
void schedule_run(const Schedule *schedule, const Observer *observer, uint64_t now, unsigned count);
