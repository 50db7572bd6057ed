// A biquad in the form that the kernels run: a state-variable filter, unrolled over a few samples.
//
// The two states are the filter's band-pass and low-pass integrators. Unlike direct-form states
// they stay accurate at low frequencies, and mean the same thing after a small change of tuning.
#pragma once

#include "dsp/design/biquad.h"

enum { SECTION_STEPS = 8 }; // doubles in the widest vector

typedef struct {
    double s[2];
} SectionState;

typedef struct {
    double impulse[2 * SECTION_STEPS]; // zeros, then the start of the impulse response
    double ring[2][SECTION_STEPS];     // [i][n]: output n that state i gives with no input
    double drive[SECTION_STEPS][2];    // [n]: the state that an impulse leaves, n samples on
    double leap[SECTION_STEPS][2][2];  // [n][i]: what state i becomes in n + 1 samples
    double tuning, damping;            // tan(pi f / fs) and 1 / Q of the poles
    double loudness;                   // of its ringing, for a given state
} Section;

// `biquad` must be stable.
void section_design(Section *section, const Biquad *biquad);

// The share of one filter's ringing that the next can take over: all of it between nearly the
// same poles, as under a dragged fader, and none between far ones, where it would be a burst.
// Never quite 0.
double section_share_kept(const Section *from, const Section *to);

// What to multiply that share by, so that a peak whose Q is raised rings on at the same level.
double section_boost(const Section *from, const Section *to);
