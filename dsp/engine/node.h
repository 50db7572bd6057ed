// One running module, with what all modules share: waiting for a crossfade, and bypass.
// Everything here is for the audio thread; graph_build.c sets it up.
#pragma once

#include "dsp/module/module.h"
#include "dsp/parts/history.h"

// In seconds: a fade that makes no click, and the moment that filters are given to settle.
#define QUICK_FADE 0.02
#define SETTLING 0.08

// What a module remembers. After a reload, an unchanged module's node has the same unit.
typedef struct {
    void *state;
    void *tuning; // the newest; the module has yet to see it while `waiting`
    bool waiting;
    unsigned smoothing; // samples, for that tuning
    Ramp fade, bypass;
    uint64_t checksum, settled; // of its values, and when the sound of older ones has left it
    Span comeback;              // from bypass, if that has to wait for it; else its length is 0
    History dry_history;        // delays what bypass lets through by the latency

    // The control thread's own.
    Arena arena;
    size_t bytes;
    unsigned users;
} Unit;

// A unit's place in one graph.
typedef struct {
    const ModuleType *type;
    Unit *unit;
    Block block;
    unsigned input_count;
    size_t tuning_size;
    unsigned hop;       // of the frames that it takes or makes; 0 if it has none
    float *weights;     // room for a block of `fade` or `bypass`
    const bool *looped; // for each input plane: does it come round a loop? NULL if it has no bypass
    unsigned latency;
    unsigned quick,
        lingering;       // samples for a change that nobody hears, and for the old sound to go
    unsigned loop_piece; // not 0 if it closes a feedback loop
} Node;

// Call after writing a new tuning to the unit.
void node_receive(Node *node, bool bypass, uint64_t checksum, Span span);

// Runs `count` samples from `now`, which stand at `offset` in the stream planes. A frame may be
// due only at the first of them.
void node_run(Node *node, uint64_t now, unsigned offset, unsigned count);

// For a node that closes a loop: takes in the same samples, once the loop has made them.
void node_absorb(Node *node, uint64_t now, unsigned offset, unsigned count);

static inline bool frame_is_due(unsigned hop, uint64_t now)
{
    return hop && now && now % hop == 0;
}
