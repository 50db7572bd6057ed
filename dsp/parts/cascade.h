// Biquads in series over several planes, in double from end to end, retuned without a click.
#pragma once

#include "dsp/engine/arena.h"
#include "dsp/engine/ramp.h"

typedef struct {
    Section section, old_section;
    SectionChange change;
    bool is_changing;
    SectionState *states, *old_states; // for each plane
} Stage;

typedef struct {
    Stage *stages;
    unsigned stage_count, planes;
} Cascade;

bool cascade_init(Cascade *cascade, Arena *arena, unsigned stage_count, unsigned planes);

// Takes a section for each stage. True if any differs, and so begins a crossfade.
bool cascade_retune(Cascade *cascade, const Section *sections);

// Uses the first scratch array of doubles.
void cascade_run(Cascade *cascade, const Block *block, unsigned plane, float *out, const float *in);
