// The parameters of one biquad, shared by the biquad module and each band of an eq.
#pragma once

#include "dsp/design/biquad.h"
#include "dsp/design/section.h"
#include "dsp/module/module.h"

enum { FILTER_PARAM_COUNT = 10 };

extern const Param filter_params[FILTER_PARAM_COUNT];

// One filter, as a file of filters gives it.
typedef struct {
    Shape shape;
    double freq, gain, q;
    double octaves; // if not 0, the cookbook's bandwidth, in place of `q`
    Biquad raw;
} EqBand;

// The group that a configuration would have on `line` for this band. Empty if the arena failed.
Setting filter_settings(const EqBand *band, unsigned line, Arena *arena);

// Checks what the file gave, and works out the coefficients.
bool filter_plan(Value *values, const Module *module, Report *report);

// After that: a band that is configured as raw has its coefficients for this sample rate.
void filter_set_rate(Value *values, double rate);

Section filter_tune(const Value *values, double rate);

// See Stay.
double filter_ringing(const Value *values, double rate);
