// The delay's interpolators as a fixed-point DSP would run them.
#pragma once

#include "dsp/module/module.h"
#include "dsp/modules/delay/reader.h"

enum { FIXED_PARAM_COUNT = 11 };
extern const Param fixed_params[FIXED_PARAM_COUNT];

typedef struct Fixed Fixed;

// Checks the `fixed` group, and fills in the types that it leaves out.
bool fixed_plan(Value *values, const Module *module, Report *report);

Fixed *fixed_create(const Value *values, const Reader *reader, Arena *arena);

// Cuts a delay's fraction to the bits that are kept.
double fixed_truncate(const Fixed *fixed, double steps);

// `newest` is the first sample of the reading; older ones lie `stride` floats apart before it.
float fixed_read(const Fixed *fixed, Reading reading, const float *newest, size_t stride);
