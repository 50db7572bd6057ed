#include "dsp/parts/cascade.h"

bool cascade_init(Cascade *cascade, Arena *arena, unsigned stage_count, unsigned planes)
{
    *cascade = (Cascade){ARENA_NEW(arena, Stage, stage_count), stage_count, planes};
    SectionState *states = ARENA_NEW(arena, SectionState, (size_t)2 * stage_count * planes);
    for (size_t i = 0; states && i < stage_count; i++) {
        cascade->stages[i].states = states + 2 * i * planes;
        cascade->stages[i].old_states = states + (2 * i + 1) * planes;
    }
    return states != NULL;
}

static void begin_change(Stage *stage, const Section *section, unsigned planes)
{
    const bool is_first = stage->section.damping == 0;
    stage->old_section = is_first ? *section : stage->section;
    stage->section = *section;
    stage->change = section_change_between(&stage->old_section, &stage->section);
    for (unsigned plane = 0; plane < planes; plane++) {
        stage->old_states[plane] = stage->states[plane];
        stage->states[plane].s[0] *= stage->change.kept;
        stage->states[plane].s[1] *= stage->change.kept;
    }
}

// The poles and the start of the response say all there is to say.
static bool same_section(const Section *a, const Section *b)
{
    bool same = a->tuning == b->tuning && a->damping == b->damping;
    for (unsigned i = SECTION_STEPS; i < SECTION_STEPS + 3; i++)
        same = same && a->impulse[i] == b->impulse[i];
    return same;
}

bool cascade_retune(Cascade *cascade, const Section *sections)
{
    bool any = false;
    for (unsigned i = 0; i < cascade->stage_count; i++) {
        Stage *stage = &cascade->stages[i];
        stage->is_changing = !same_section(&stage->section, &sections[i]);
        if (stage->is_changing)
            begin_change(stage, &sections[i], cascade->planes);
        any |= stage->is_changing;
    }
    return any;
}

void cascade_run(Cascade *cascade, const Block *block, unsigned plane, float *out, const float *in)
{
    double *samples = block->scratch->doubles[0];
    kernels->widen(samples, in, 1, 0, block->count);
    for (Stage *stage = cascade->stages; stage < cascade->stages + cascade->stage_count; stage++) {
        if (block->fade && stage->is_changing)
            kernels->section_change(samples, &stage->change, &stage->old_states[plane],
                                    &stage->states[plane], block->fade, block->count);
        else
            kernels->section(samples, &stage->section, &stage->states[plane], block->count);
    }
    kernels->narrow(out, samples, block->count);
}
