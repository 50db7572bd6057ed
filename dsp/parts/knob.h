// One channel of a parameter that is either a ramped number or follows a signal.
#pragma once

#include "dsp/module/param.h"
#include "dsp/module/ramp.h"

typedef struct {
    Ramp ramp;
    unsigned source; // which of the block's inputs drives it; 0 for none
    unsigned channel;
    float limit; // a signal is clipped to +- this
} Knob;

Knob knob_for(const Value *value, unsigned row, unsigned channel);

// For a tuning: the level that a parameter gives one channel. That is 1 if a signal drives it,
// since the judge multiplies by the signal's own level.
double knob_level(const Value *value, unsigned channel);

static inline bool knob_is_steady(const Knob *knob, const Block *block)
{
    return !knob->source && ramp_is_steady(&knob->ramp, block);
}

// The driving signal as it stands; `part` is 1 for the imaginary part of a complex one.
const float *knob_signal(const Knob *knob, const Block *block, unsigned part);

// In these three, a signal's non-finite samples count as 0.
double knob_at(const Knob *knob, const Block *block, unsigned index);
void knob_fill(const Knob *knob, const Block *block, float *out);
void knob_fill_precise(const Knob *knob, const Block *block, double *out);

// The phases of an oscillator whose frequency is the knob times `factor`, in turns a sample; moves
// `phase` on. Unless the knob is steady, it leaves the knob's values in the first scratch array
// of doubles.
Phases knob_phases(const Knob *knob, const Block *block, double factor, uint64_t *phase);
