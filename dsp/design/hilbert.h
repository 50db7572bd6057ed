// Two all-pass filters whose outputs are a quarter turn apart.
#pragma once

#include "dsp/design/biquad.h"

enum { HILBERT_SECTIONS = 5 }; // in each path

// The band from `low` to `high`, as fractions of the sample rate, gets equal ripple.
// The imaginary path lags the real one.
void hilbert_design(Biquad real[HILBERT_SECTIONS], Biquad imaginary[HILBERT_SECTIONS], double low,
                    double high);
