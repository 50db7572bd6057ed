// The frequencies at which a change is tried: a grid, and those where its filters have peaks,
// notches or edges.
#pragma once

#include "dsp/change/paths.h"
#include "dsp/change/tuning.h"

enum { MOST_LANDMARKS = 160, MOST_TONES = 2 * (3 * MOST_LANDMARKS + 128) };

// Starts as all zeros. Frequencies are shares of the sample rate, as they are at the inputs.
typedef struct {
    double turns[MOST_TONES];
    unsigned count;
    bool has_filters, has_combs, has_shifts, has_measured;
} Tones;

// First give it each tuning that matters, the most important first. `shift` is how far the tone has
// been moved on its way to the module.
void tones_add_landmarks(Tones *tones, const Module *module, const Tuning *tuning, double shift);

// Then each chain; set `has_shifts` if any tone is moved; and then have it fill in the rest.
void tones_add_chain(Tones *tones, const Paths *paths);
void tones_complete(Tones *tones, double rate);

// Fills in how far a tone has been moved at each module's input, by the way of its first channel.
void shifts_find(double *shifts, const Chain *chain, Tuning *const *tunings);

// The frequency from 0 to 1/2 that a real filter treats like this one.
double folded_frequency(double turns);

// Is the new shape, or the new bypass, nowhere louder than the old, but for ripple? False if that
// is not known.
bool shape_is_cut(const Module *module, const Tuning *from, const Tuning *to);
