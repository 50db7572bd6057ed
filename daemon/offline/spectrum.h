// The frequency response that goes with a recorded impulse response.
#pragma once

#include <complex.h>

#include "dsp/parts/transform.h"

typedef struct {
    RealTransform transform;
    SplitOut bins;
    SplitOut timed; // of the response times the sample number, for the group delay
    Arena arena;
} Spectrum;

// A size that shows every peak of a response so long.
unsigned spectrum_size_for(size_t frames, unsigned least);

// Free it even if this fails.
MUST_USE bool spectrum_init(Spectrum *spectrum, unsigned size);
void spectrum_free(Spectrum *spectrum);

// A response longer than the size is wrapped round, which leaves each bin exact.
void spectrum_take(Spectrum *spectrum, const float *response, size_t frames, bool with_delay);

static inline double complex spectrum_at(const Spectrum *spectrum, unsigned bin)
{
    return (double)spectrum->bins.re[bin] + (double complex)I * spectrum->bins.im[bin];
}

// In samples; NaN where there is no sound to delay.
double spectrum_delay_at(const Spectrum *spectrum, unsigned bin);
