// One FFTW plan with its own arrays. Complex values are interleaved, and nothing is scaled.
#pragma once

#include "dsp/engine/arena.h"

typedef enum { REAL_FORWARD, REAL_BACKWARD, COMPLEX_FORWARD, COMPLEX_BACKWARD } TransformKind;

enum { SMALLEST_TRANSFORM = 4, LARGEST_TRANSFORM = 65536 };

typedef struct {
    float *in, *out;
    struct fftwf_plan_s *plan;
} Transform;

// `size` is a power of two. `in` is another transform's output, or NULL for a new array.
// FFTW's planner is not thread-safe: make and free all transforms on one thread.
bool transform_init(Transform *transform, Arena *arena, TransformKind kind, unsigned size,
                    float *in);

// Safe on the audio thread. May destroy the input.
void transform_run(const Transform *transform);
