// Lets the control thread see the levels in a graph, and hear its output. It costs the audio
// thread nothing while nobody looks.
#pragma once

#include "dsp/base/ring.h"
#include "dsp/engine/graph.h"

enum { MOST_HEARD = 8 }; // outputs

typedef struct {
    atomic_bool is_wanted;
    bool is_on; // the audio thread's own
    const Graph *graph;
    _Atomic float *peaks; // of each input, each node, and each output
    unsigned peak_count;
    unsigned heard;
    Ring sound; // a count, then so many samples of each output that is heard
} Monitor;

bool monitor_init(Monitor *monitor, const Graph *graph, Arena *arena);

// For the audio thread: before a period, and before and after a piece.
void monitor_begin(Monitor *monitor, Graph *graph);
void monitor_inputs(Monitor *monitor, unsigned count);
void monitor_outputs(Monitor *monitor, float *const *out, unsigned offset, unsigned count);

// For the control thread.

// The largest sample there since the last call. Frames have no level, and give 0.
float monitor_take_peak(Monitor *monitor, unsigned index);

// The next piece that was played. Returns its length, or 0 if there is none.
unsigned monitor_take_sound(Monitor *monitor, float samples[MOST_HEARD][PIECE]);
