// One running module, with what all modules share: waiting for a crossfade, and bypass.
// graph.c sets it up.
#pragma once

#include "dsp/engine/bypass.h"
#include "dsp/parts/history.h"

// What a module remembers. After a transition, a kept module's node has the same unit.
typedef struct {
    void *state;
    void *tuning;       // the newest
    bool is_waiting;    // the module has yet to be given it
    unsigned smoothing; // samples, for that tuning
    Ramp fade, bypass;
    uint64_t settled_at; // when the sound of older tunings will have left the module
    bool is_coming_back; // it is to leave bypass then
    Span comeback;       // the fade with which it will
    History dry_history; // delays what bypass lets through by the latency

    // The control thread's own.
    size_t tuning_size;
    Arena arena;
    size_t bytes;
    unsigned users;
} Unit;

// A unit's place in one graph.
typedef struct {
    const ModuleType *type;
    Unit *unit;
    Block block;
    unsigned hop;   // of the frames that it takes or makes; 0 if it has none
    float *weights; // room for a block of `fade` or `bypass`
    bool has_bypass, closes_loop;
    const bool *is_looped; // for each input plane: does it come round a loop?
    unsigned latency;
    BypassTimes times;
} Node;

// The rest is for the audio thread.

// Call after writing a new tuning to the unit. `is_retuned`: it differs from the last.
void node_receive(Node *node, bool bypass, bool is_retuned, Span span);

// Runs `count` samples from `now`, which stand at `offset` in the stream planes. A frame may be
// due only at the first of them.
void node_run(Node *node, uint64_t now, unsigned offset, unsigned count);

// For a node that closes a loop: takes in the same samples, once the loop has made them.
void node_absorb(Node *node, uint64_t now, unsigned offset, unsigned count);

static inline bool frame_is_due(unsigned hop, uint64_t now)
{
    return hop && now && now % hop == 0;
}

// How many of `count` samples from `now` come before `moment`; all of them, if that has passed.
static inline unsigned count_before(uint64_t moment, uint64_t now, unsigned count)
{
    return now < moment && moment - now < count ? (unsigned)(moment - now) : count;
}
