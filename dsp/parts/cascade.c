#include "dsp/parts/cascade.h"

#include "dsp/design/maths.h"

bool cascade_init(Cascade *cascade, Arena *arena, unsigned stage_count, unsigned planes)
{
    *cascade = (Cascade){ARENA_NEW(arena, Stage, stage_count), stage_count, .planes = planes};
    SectionState *states = ARENA_NEW(arena, SectionState, (size_t)2 * stage_count * planes);
    for (size_t i = 0; states && i < stage_count; i++) {
        cascade->stages[i].states = states + 2 * i * planes;
        cascade->stages[i].old_states = states + (2 * i + 1) * planes;
    }
    return states != NULL;
}

static void scale_states(Stage *stage, unsigned planes, double factor)
{
    for (unsigned plane = 0; plane < planes; plane++) {
        stage->states[plane].s[0] *= factor;
        stage->states[plane].s[1] *= factor;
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
    cascade->first = cascade->end = 0;
    cascade->kept = cascade->old_factor = 1;
    for (unsigned i = 0; i < cascade->stage_count; i++) {
        Stage *stage = &cascade->stages[i];
        if (stage->section.damping == 0) // its first tuning
            stage->section = sections[i];
        if (same_section(&stage->section, &sections[i]))
            continue;
        cascade->first = cascade->end ? cascade->first : i;
        cascade->end = i + 1;
        cascade->kept = fmin(cascade->kept, section_share_kept(&stage->section, &sections[i]));
    }
    for (unsigned i = cascade->first; i < cascade->end; i++) {
        Stage *stage = &cascade->stages[i];
        stage->old_section = stage->section;
        stage->section = sections[i];
        for (unsigned plane = 0; plane < cascade->planes; plane++)
            stage->old_states[plane] = stage->states[plane];
        scale_states(stage, cascade->planes,
                     cascade->kept * section_boost(&stage->old_section, &stage->section));
    }
    return cascade->end != 0;
}

void cascade_absorb_jump(Cascade *cascade, double factor)
{
    cascade->old_factor = factor;
    for (unsigned i = cascade->end; i < cascade->stage_count; i++)
        scale_states(&cascade->stages[i], cascade->planes, factor);
}

static void run_stages(Cascade *cascade, unsigned first, unsigned end, unsigned plane,
                       double *samples, unsigned count)
{
    for (Stage *stage = cascade->stages + first; stage < cascade->stages + end; stage++)
        kernels->section(samples, &stage->section, &stage->states[plane], count);
}

void cascade_run(Cascade *cascade, const Block *block, unsigned plane, float *out, const float *in)
{
    double *samples = block->scratch->doubles[0];
    double *fresh = block->scratch->doubles[1];
    const unsigned count = block->count;
    kernels->widen(samples, in, 1, 0, count);
    if (block->fade) {
        run_stages(cascade, 0, cascade->first, plane, samples, count);
        kernels->change_feed(fresh, samples, cascade->kept, block->fade, count);
        run_stages(cascade, cascade->first, cascade->end, plane, fresh, count);
        for (Stage *stage = cascade->stages + cascade->first;
             stage < cascade->stages + cascade->end; stage++)
            kernels->section(samples, &stage->old_section, &stage->old_states[plane], count);
        kernels->change_mix(samples, cascade->old_factor, fresh, cascade->kept, block->fade, count);
    }
    run_stages(cascade, block->fade ? cascade->end : 0, cascade->stage_count, plane, samples,
               count);
    kernels->narrow(out, samples, count);
}
