// Biquad coefficients, and the shapes of Robert Bristow-Johnson's Audio EQ Cookbook.
#pragma once

#include <stdbool.h>

typedef struct {
    double b0, b1, b2, a1, a2;
} Biquad;

typedef enum {
    SHAPE_RAW,
    SHAPE_LOWPASS,
    SHAPE_HIGHPASS,
    SHAPE_BANDPASS,
    SHAPE_NOTCH,
    SHAPE_ALLPASS,
    SHAPE_PEAKING,
    SHAPE_LOWSHELF,
    SHAPE_HIGHSHELF,
} Shape;

extern const char *const shape_names[];

// `freq` is a fraction of the sample rate, between 0 and 1/2. SHAPE_RAW passes everything.
Biquad biquad_design(Shape shape, double freq, double q, double gain_db);

// The cookbook's Q for a bandwidth in octaves, which allows for the bilinear transform.
double biquad_q_of_octaves(double octaves, double freq);

// The same filter at `ratio` times the sample rate, with its poles' frequency kept in place.
Biquad biquad_at_rate(const Biquad *biquad, double ratio);

// The samples in which its ringing falls by 1/e. It must be stable.
double biquad_ringing(const Biquad *biquad);

// Are both poles strictly inside the unit circle?
bool biquad_is_stable(const Biquad *biquad);
