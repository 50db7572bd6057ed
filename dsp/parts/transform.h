// FFTW's plans, with their own arrays. Nothing is scaled, and sizes are powers of two.
//
// FFTW's planner is not thread-safe: make and free all transforms on one thread. Running them is
// safe on the audio thread.
#pragma once

#include "dsp/base/arena.h"
#include "dsp/kernels/kernels.h"

enum { SMALLEST_TRANSFORM = 4, LARGEST_TRANSFORM = 65536 };

// Complex values are interleaved.
typedef struct {
    float *in, *out;
    struct fftwf_plan_s *plan;
} Transform;

bool transform_init(Transform *transform, Arena *arena, unsigned size, bool backward);

// May destroy the input.
void transform_run(const Transform *transform);

// Between `size` real samples and size / 2 + 1 bins.
typedef struct {
    float *samples;
    unsigned size;
    Transform forward, backward;
    SplitIn twiddles;
} RealTransform;

bool real_transform_init(RealTransform *transform, Arena *arena, unsigned size);

// From `samples`, which it may destroy.
void real_transform_forward(const RealTransform *transform, SplitOut bins);

// To `samples`. The imaginary parts of the first and last bin count as 0.
void real_transform_backward(const RealTransform *transform, SplitIn bins);
