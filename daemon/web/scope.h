// The levels along the chain and the spectrum of its output, from the engine's monitor.
#pragma once

#include "daemon/offline/spectrum.h"
#include "daemon/values/setup.h"

#define LEVELS_PATH "/weft/monitor/levels"
#define SPECTRUM_PATH "/weft/monitor/spectrum"

enum { MOST_LEVELS = MAX_MODULES + 2 * MAX_CHANNELS, SPECTRUM_BANDS = 200 };

// Starts as all zeros.
typedef struct {
    Spectrum spectrum;
    double rate; // 0 while it has no memory
    unsigned channels, position;
    float *window, *strongest;
    float *recent; // a ring for each channel
} Scope;

// The peaks since the last call, in dBFS: of each input, each module and each output. Returns how
// many, which is scope_level_count().
unsigned scope_levels(const Setup *setup, Arg *levels);
unsigned scope_level_count(const Chain *chain);

// Has the engine's monitor on, and takes what it has heard. False if memory runs out.
bool scope_listen(Scope *scope, const Setup *setup);
void scope_stop(Scope *scope, const Setup *setup);

// Then: the strongest sine of any output in each band from 20 Hz to 20 kHz, in dBFS.
unsigned scope_spectrum(Scope *scope, Arg bands[SPECTRUM_BANDS]);
