// Sums frames that begin a hop apart.
#pragma once

#include "dsp/base/arena.h"
#include "dsp/kernels/kernels.h"

typedef struct {
    float *sums; // for each plane: from the start of the newest frame on, then a hop of zeros
    unsigned size, hop;
} OverlapAdd;

static inline bool overlap_add_init(OverlapAdd *overlap, Arena *arena, unsigned planes,
                                    unsigned size, unsigned hop)
{
    *overlap = (OverlapAdd){ARENA_NEW(arena, float, ((size_t)size + hop) * planes), size, hop};
    return overlap->sums != NULL;
}

// The hop of finished samples that begins with the newest frame.
static inline float *overlap_add_output(const OverlapAdd *overlap, unsigned plane)
{
    return overlap->sums + ((size_t)overlap->size + overlap->hop) * plane;
}

static inline void overlap_add_frame(OverlapAdd *overlap, unsigned plane, const float *frame)
{
    float *sum = overlap_add_output(overlap, plane);
    kernels->add(sum, sum + overlap->hop, frame, overlap->size);
}
