// The least and the greatest gain of an impulse response, in bands a sixth of an octave wide. The
// judge of a change works with these, since summing the taps for each tone would take too long.
#pragma once

#include "dsp/base/arena.h"
#include "dsp/base/sound.h"

typedef struct {
    float least, most;
} BandGain;

enum { GAIN_BANDS = 96 }; // from 10 Hz up; the first and the last take all that lies beyond them

// GAIN_BANDS for each channel of the response. NULL if the arena fails.
const BandGain *band_gains_measure(const Sound *response, Arena *arena);

// The band that a frequency lies in.
unsigned band_gains_index(double hertz);
