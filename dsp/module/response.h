// What a module does to a steady tone, and how long sound stays in it. From this the control side
// tells whether a change could be too loud on its way, without playing anything.
#pragma once

#include <complex.h>

#include "dsp/design/section.h"

typedef struct {
    double turns;        // the frequency, as a share of the sample rate
    double complex step; // exp(2 pi j turns) - 1
} Tone;

Tone tone_at(double turns);

// The gain of a plain delay.
double complex tone_delayed(Tone tone, double samples);

// Multiplies each gain by that of sections in series.
void sections_respond(const Section *sections, unsigned section_count, const Tone *tones,
                      double complex *gains, unsigned count);

// Writes the frequency of each section's poles, for at most `room` of them. Returns how many.
unsigned sections_landmarks(const Section *sections, unsigned count, double *turns, unsigned room);

// In samples. A change of level at a module's input comes out between `least` and `most` later.
typedef struct {
    double least, most;
    double ringing; // after that, what is left of the old sound falls by 1/e in this time
} Stay;

// The way from one input channel to one output channel. A generator's `in` means nothing.
typedef struct {
    unsigned in, out;
} Route;
