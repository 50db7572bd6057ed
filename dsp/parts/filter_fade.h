// A crossfade from one recursive filter to another.
//
// The old filter runs on, and its output fades. The new one takes over the share `kept` of the
// old state and of the input; the rest of its input fades in, so that a filter that starts from
// rest is not struck by a step. Its output is weighted to make the whole a raised cosine.
#pragma once

#include <stdalign.h>

#include "dsp/base/bounds.h"
#include "dsp/module/block.h"

// The weights of the new filter's input, the old one's output, and the new one's output.
typedef struct {
    alignas(ALIGNMENT) double fed[PIECE], old[PIECE], fresh[PIECE];
} FilterChange;

// For a block with a fade. The old output is also multiplied by `factor`.
static inline void change_weigh(FilterChange *change, const Block *block, double kept,
                                double factor)
{
    kernels->change_weights(&(ChangeWeights){change->fed, change->old, change->fresh}, block->fade,
                            kept, factor, block->count);
}
