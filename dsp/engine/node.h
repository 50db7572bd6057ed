// One running module, with what all modules share: waiting for a crossfade, and bypass.
// Everything here is for the audio thread; graph_build.c sets it up.
#pragma once

#include "dsp/modules/module.h"
#include "dsp/parts/history.h"

typedef struct {
    const ModuleType *type;
    void *state;
    Block block;
    unsigned hop; // of the frames that it takes or makes; 0 if it has none

    void *tuning; // the newest; the module has yet to see it while `waiting`
    size_t tuning_size;
    bool waiting;
    unsigned smoothing; // samples, for that tuning
    Ramp fade;
    float *weights; // room for a block of `fade` or `bypass`

    Ramp bypass;
    const float **dry; // what bypass lets through, for each plane; NULL if it has no bypass
    unsigned latency;
    History dry_history; // delays `dry` by the latency

    unsigned loop_piece; // not 0 if it closes a feedback loop
} Node;

// Call after writing a new tuning to node->tuning.
void node_receive(Node *node, bool bypass, Span span);

// Runs `count` samples from `now`, which stand at `offset` in the stream planes. A frame may be
// due only at the first of them.
void node_run(Node *node, uint64_t now, unsigned offset, unsigned count);

// For a node that closes a loop: takes in the same samples, once the loop has made them.
void node_absorb(Node *node, uint64_t now, unsigned offset, unsigned count);
