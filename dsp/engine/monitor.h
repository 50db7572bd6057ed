// Lets the control thread see the levels in a chain, and hear its output. It costs the audio
// thread nothing while nobody looks.
#pragma once

#include "dsp/base/ring.h"
#include "dsp/engine/transition.h"

enum { MOST_HEARD = 8 }; // outputs

typedef struct {
    atomic_bool is_wanted;
    bool is_on;               // the audio thread's own
    atomic_bool has_measured; // anything, so far
    unsigned inputs, modules, outputs;
    _Atomic float *peaks; // of each input, each module, and each output
    float *taken;         // the control thread's own: what it last found there
    unsigned heard;
    Ring sound; // a count, then so many samples of each output that is heard
} Monitor;

// A failure shows in the arena.
void monitor_init(Monitor *monitor, const Chain *chain, Arena *arena);

// Goes on where the monitor of the plan's old chain left off, so that no level drops out.
void monitor_inherit(Monitor *monitor, const Monitor *old, const TransitionPlan *plan);

// For the audio thread: before a period, and before and after a piece.
void monitor_begin(Monitor *monitor, Observer *observer);
void monitor_inputs(Monitor *monitor, const Wire *input, unsigned count);
void monitor_outputs(Monitor *monitor, float *const *out, unsigned offset, unsigned count);

// For the control thread.

// The largest sample there since the last call. Frames have no level, and give 0.
float monitor_take_peak(Monitor *monitor, unsigned index);

// The next piece that was played. Returns its length, or 0 if there is none.
unsigned monitor_take_sound(Monitor *monitor, float samples[MOST_HEARD][PIECE]);
