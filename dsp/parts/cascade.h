// Biquads in series over several planes, in double from end to end, retuned without a click.
#pragma once

#include "dsp/base/arena.h"
#include "dsp/module/ramp.h"

// Sections and their states, laid out as CascadeRun says. Each run of CASCADE_LANES sections gets
// all of its gains at its input, which saves a fifth of the multiplications.
typedef struct {
    double *terms;
    double *scales; // for each section: the gains from it to the end of its run; its state has them
    double *states; // for each plane
} Bank;

// The stages from the first to the last that changed crossfade as one (see filter_fade.h). Each on
// its own, a boost and a cut that trade places would both be half a boost midway.
typedef struct {
    Section *sections; // the newest
    unsigned stage_count, planes;
    size_t stride;
    Bank whole, fresh;   // during a crossfade, `fresh` is the new cascade as far as `end`
    unsigned first, end; // of the stages that are crossfading
    double kept, old_factor;
} Cascade;

bool cascade_init(Cascade *cascade, Arena *arena, unsigned stage_count, unsigned planes);

// Takes a section for each stage. True if any differs, and so begins a crossfade.
bool cascade_retune(Cascade *cascade, const Section *sections);

// Straight after that: a gain behind the cascade is about to jump, to 1 / `factor` times what it
// is. The crossfade then takes that in as well.
void cascade_absorb_jump(Cascade *cascade, double factor);

// Filters the block's part of each plane of `in`, times `factor`, into `out`. The two may be the
// same; plane n goes to out[n * spacing].
void cascade_run(Cascade *cascade, const Block *block, float *const *out, unsigned spacing,
                 float *const *in, double factor);
