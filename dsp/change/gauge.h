// How loud each tone is at each crossing of a transition, in either graph, once that is at rest.
#pragma once

#include "dsp/change/timeline.h"
#include "dsp/change/tones.h"

// Tries both graphs with the same tones.
typedef struct {
    const Transition *transition;
    const Paths *old, *fresh;
    Tones tones;
    Arena *arena; // holds the levels
} Gauge;

// Fill in all else first. These are the tunings that matter most, one for each module.
void gauge_choose_tones(Gauge *gauge, Tuning *const *old, Tuning *const *fresh);

// Levels are a number for each crossing, for each tone: that of the loudest stimulus. They are NULL
// if `tunings` is, if that is too much work, or if memory is short.
double *gauge_old(const Gauge *gauge, Tuning *const *tunings);
double *gauge_fresh(const Gauge *gauge, Tuning *const *tunings);

// The most that any tone is louder by in `a` than in `b`, at one crossing.
double gauge_ratio(const Gauge *gauge, const double *a, const double *b, unsigned crossing);

// The same, but a tone in a notch of `b` counts as if it were only 6 dB under the loudest.
double gauge_ratio_past_notches(const Gauge *gauge, const double *a, const double *b,
                                unsigned crossing);

// Would the old graph, retuned from `old` to `cut`, play nothing louder than it did or than the new
// graph does, from any stimulus? False if that is not known.
bool gauge_stays_within_ends(const Gauge *gauge, Tuning *const *cut, Tuning *const *old,
                             Tuning *const *fresh);
