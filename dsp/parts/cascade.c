#include "dsp/parts/cascade.h"

#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/parts/filter_fade.h"

// Gives a bank the newest sections, as far as `end`.
static void load_bank(const Cascade *cascade, const Bank *bank, unsigned end)
{
    double scale = 1;
    for (size_t i = cascade->stage_count; i-- > 0;) {
        const Section *section = &cascade->sections[i];
        scale = ((i + 1) % CASCADE_LANES ? scale : 1) * section->gain;
        bank->scales[i] = scale;
        for (unsigned term = 0; term < TERM_COUNT; term++)
            bank->terms[term * cascade->stride + i] = i < end ? section->terms[term] : 0;
    }
}

static double *states_of(const Cascade *cascade, const Bank *bank, unsigned plane)
{
    return bank->states + 2 * cascade->stride * plane;
}

static Bank new_bank(Arena *arena, size_t stride, unsigned planes)
{
    return (Bank){ARENA_NEW(arena, double, TERM_COUNT *stride), ARENA_NEW(arena, double, stride),
                  ARENA_NEW(arena, double, 2 * stride * planes)};
}

bool cascade_init(Cascade *cascade, Arena *arena, unsigned stage_count, unsigned planes)
{
    const size_t stride = round_up(stage_count, CASCADE_LANES);
    *cascade = (Cascade){.sections = ARENA_NEW(arena, Section, stage_count),
                         .stage_count = stage_count,
                         .planes = planes,
                         .stride = stride,
                         .whole = new_bank(arena, stride, planes),
                         .fresh = new_bank(arena, stride, planes)};
    return arena->status == ARENA_OK;
}

static void carry_states(const Cascade *cascade, const Bank *bank, unsigned stage, Carry carry)
{
    for (unsigned plane = 0; plane < cascade->planes; plane++) {
        double *slope = states_of(cascade, bank, plane) + stage;
        const SectionState state =
            carried(&carry, (SectionState){slope[0], slope[cascade->stride]});
        slope[0] = state.slope;
        slope[cascade->stride] = state.level;
    }
}

// Once a crossfade is over, the new stages take the place of the old.
static void settle(Cascade *cascade)
{
    const size_t stride = cascade->stride;
    if (!cascade->end)
        return;
    load_bank(cascade, &cascade->whole, cascade->stage_count);
    for (size_t row = 0; row < (size_t)2 * cascade->planes; row++)
        memcpy(cascade->whole.states + row * stride, cascade->fresh.states + row * stride,
               cascade->end * sizeof(double));
    cascade->first = cascade->end = 0;
}

static void find_changes(Cascade *cascade, const Section *sections)
{
    cascade->kept = cascade->old_factor = 1;
    for (unsigned i = 0; i < cascade->stage_count; i++) {
        if (section_equal(&cascade->sections[i], &sections[i]))
            continue;
        cascade->first = cascade->end ? cascade->first : i;
        cascade->end = i + 1;
        cascade->kept =
            fmin(cascade->kept, section_share_kept(&cascade->sections[i], &sections[i]));
    }
}

static void begin_crossfade(Cascade *cascade, const Section *sections)
{
    const Bank *fresh = &cascade->fresh;
    memcpy(fresh->states, cascade->whole.states,
           2 * cascade->stride * cascade->planes * sizeof(double));
    for (unsigned i = cascade->first; i < cascade->end; i++) {
        carry_states(cascade, fresh, i,
                     section_carry(&cascade->sections[i], &sections[i], cascade->kept));
        cascade->sections[i] = sections[i];
    }
    load_bank(cascade, fresh, cascade->end);
    for (unsigned i = 0; i < cascade->end; i++) {
        const double ratio = fresh->scales[i] / cascade->whole.scales[i];
        carry_states(cascade, fresh, i, (Carry){ratio, ratio, 0});
    }
}

bool cascade_retune(Cascade *cascade, const Section *sections)
{
    if (cascade->stage_count && cascade->sections[0].gain == 0) { // its first tuning
        memcpy(cascade->sections, sections, cascade->stage_count * sizeof(Section));
        load_bank(cascade, &cascade->whole, cascade->stage_count);
    }
    settle(cascade);
    find_changes(cascade, sections);
    if (cascade->end)
        begin_crossfade(cascade, sections);
    return cascade->end != 0;
}

void cascade_absorb_jump(Cascade *cascade, double factor)
{
    cascade->old_factor = factor;
    for (unsigned i = cascade->end; i < cascade->stage_count; i++)
        carry_states(cascade, &cascade->whole, i, (Carry){factor, factor, 0});
}

typedef struct {
    alignas(ALIGNMENT) double planes[CASCADE_PLANES][PIECE];
} Samples;

// Field by field: clearing the whole struct first would take as long as 20 samples do.
static void set_up_run(CascadeRun *run, const Cascade *cascade, const Bank *bank,
                       unsigned first_plane, Samples *samples)
{
    run->terms = bank->terms;
    run->stride = cascade->stride;
    run->planes = smaller(cascade->planes - first_plane, CASCADE_PLANES);
    run->weights = NULL;
    run->joint = 0;
    for (unsigned i = 0; i < run->planes; i++) {
        run->states[i] = states_of(cascade, bank, first_plane + i);
        run->samples[i] = samples->planes[i];
        run->added[i] = NULL;
    }
}

// Leaves the samples as stage `end` would get them.
static void run_bank(const Cascade *cascade, const Bank *bank, CascadeRun *run, unsigned end,
                     const Block *block, float *const *in)
{
    for (unsigned i = 0; i < run->planes; i++)
        kernels->widen(run->samples[i], in[i] + block->offset,
                       cascade->stage_count ? bank->scales[0] : 1, 0, block->count);
    for (run->first = 0; run->first < end; run->first += CASCADE_LANES) {
        const unsigned next = run->first + CASCADE_LANES;
        run->end = smaller(next, end);
        kernels->cascade(run, block->count);
        for (unsigned i = 0; next <= end && next < cascade->stage_count && i < run->planes; i++)
            kernels->scale_doubles(run->samples[i], bank->scales[next], block->count);
    }
}

// Two passes, wherever the changed stages lie: the new cascade as far as them, and then the old
// one, with the new sound joining it behind them.
static void run_fading(const Cascade *cascade, CascadeRun *whole, unsigned first_plane,
                       const FilterChange *change, const Block *block, float *const *in)
{
    Samples samples;
    CascadeRun fresh;
    set_up_run(&fresh, cascade, &cascade->fresh, first_plane, &samples);
    fresh.joint = cascade->first;
    fresh.weights = cascade->kept == 1 ? NULL : change->fed;
    run_bank(cascade, &cascade->fresh, &fresh, cascade->end, block, in);

    for (unsigned i = 0; i < fresh.planes; i++) {
        kernels->weigh(fresh.samples[i], fresh.samples[i], change->fresh, NULL, block->count);
        whole->added[i] = fresh.samples[i];
    }
    whole->joint = cascade->end;
    whole->weights = cascade->end < cascade->stage_count ? change->old : NULL;
    run_bank(cascade, &cascade->whole, whole, cascade->stage_count, block, in);
    for (unsigned i = 0; !whole->weights && i < fresh.planes; i++)
        kernels->weigh(whole->samples[i], whole->samples[i], change->old, fresh.samples[i],
                       block->count);
}

void cascade_run(Cascade *cascade, const Block *block, float *const *out, unsigned spacing,
                 float *const *in, double factor)
{
    Samples samples;
    FilterChange change;
    if (!block->fade)
        settle(cascade);
    if (cascade->end)
        change_weigh(&change, block, cascade->kept, cascade->old_factor);

    for (unsigned plane = 0; plane < cascade->planes; plane += CASCADE_PLANES) {
        CascadeRun run;
        set_up_run(&run, cascade, &cascade->whole, plane, &samples);
        if (cascade->end)
            run_fading(cascade, &run, plane, &change, block, in + plane);
        else
            run_bank(cascade, &cascade->whole, &run, cascade->stage_count, block, in + plane);
        for (unsigned i = 0; i < run.planes; i++)
            kernels->narrow(out[(plane + i) * spacing] + block->offset, run.samples[i], factor,
                            block->count);
    }
}
