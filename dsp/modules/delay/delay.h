// What the delay's files share: settings.c checks, line.c runs, reader.c and fixed.c interpolate.
#pragma once

#include "dsp/module/module.h"
#include "dsp/modules/delay/reader.h"

enum {
    DELAY,
    TAPS,
    UNIT,
    MAX_DELAY,
    VALID_RANGE,
    RETUNE,
    INTERPOLATION,
    SMALL_DELAY,
    HALF_LENGTH,
    POINTS,
    BANDWIDTH,
    FARROW_LENGTH,
    INITIAL,
    FEEDTHROUGH,
    LOOP_BLOCK,
    CHANNELS,
    FIXED,
    DELAY_PARAM_COUNT,
};

typedef struct {
    bool glides;
    double delays[]; // for each tap, for each channel or element
} DelayTuning;

// `taps` if the file gives it, else `delay`: either way, a row for each tap.
static inline Value *delay_times(const Module *module)
{
    return &module->values[module->values[TAPS].given ? TAPS : DELAY];
}

// How the settings say to read, without the table.
Reader delay_reader(const Module *module);

void *delay_create(const Module *module, Arena *arena);
Retuned delay_retune(void *state, const void *bytes, Span span);
void delay_process(void *state, const Block *block);
void delay_absorb(void *state, const Block *block);
