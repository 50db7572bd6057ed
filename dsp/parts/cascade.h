// Biquads in series over several planes, in double from end to end, retuned without a click.
#pragma once

#include "dsp/engine/arena.h"
#include "dsp/engine/ramp.h"

typedef struct {
    Section section, old_section;
    SectionState *states, *old_states; // for each plane
} Stage;

// The stages from the first to the last that changed crossfade as one. Each on its own, a boost
// and a cut that trade places would both be half a boost midway.
//
// The old filters run on, and their output fades. The new ones take over the share `kept` of the
// old state and of the input; the rest of their input fades in, so that a filter that starts from
// rest is not struck by a step. Their output is weighted to make the whole a raised cosine.
typedef struct {
    Stage *stages;
    unsigned stage_count, planes;
    unsigned first, end; // of the stages that are crossfading
    double kept, old_factor;
} Cascade;

bool cascade_init(Cascade *cascade, Arena *arena, unsigned stage_count, unsigned planes);

// Takes a section for each stage. True if any differs, and so begins a crossfade.
bool cascade_retune(Cascade *cascade, const Section *sections);

// Straight after that: a gain behind the cascade is about to jump, to 1 / `factor` times what it
// is. The crossfade then takes that in as well.
void cascade_absorb_jump(Cascade *cascade, double factor);

// Uses both scratch arrays of doubles.
void cascade_run(Cascade *cascade, const Block *block, unsigned plane, float *out, const float *in);
