// One second-order filter, the same on every channel.
#include "dsp/parts/filter_fade.h"
#include "dsp/parts/filter_params.h"

// One section would leave a cascade's lanes empty, so it is spread over samples instead.
typedef struct {
    Unrolled unrolled;
    Section section;
} Tuning;

typedef struct {
    Tuning tuning, old_tuning;
    double kept;
    unsigned planes;
    SectionState states[][2]; // for each plane: the new filter's, and the old one's
} Filter;

static bool plan(Module *module, Report *report)
{
    module->tuning_size = sizeof(Tuning);
    return filter_plan(module->values, module, report);
}

static void tune(const Module *module, void *bytes)
{
    Tuning *tuning = bytes;
    tuning->section = filter_tune(module->values, module->rate);
    section_unroll(&tuning->unrolled, &tuning->section);
}

static void respond(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                    double complex *gains, unsigned count)
{
    (void)module, (void)route;
    sections_respond(&((const Tuning *)tuning)->section, 1, tones, gains, count);
}

static unsigned landmarks(const Module *module, const void *tuning, double *turns, unsigned room)
{
    (void)module;
    return sections_landmarks(&((const Tuning *)tuning)->section, 1, turns, room);
}

static Stay stay(const Module *module)
{
    return (Stay){.ringing = filter_ringing(module->values, module->rate)};
}

static void *create(const Module *module, Arena *arena)
{
    const unsigned planes = format_planes(module->in);
    Filter *filter = arena_take(arena, 1, sizeof(Filter) + planes * sizeof filter->states[0]);
    if (filter) {
        filter->planes = planes;
        tune(module, &filter->tuning);
    }
    return filter;
}

static Retuned retune(void *state, const void *bytes, Span span)
{
    (void)span;
    Filter *filter = state;
    const Tuning *tuning = bytes;
    if (section_equal(&filter->tuning.section, &tuning->section))
        return RAMPING;
    filter->kept = section_share_kept(&filter->tuning.section, &tuning->section);
    const Carry carry = section_carry(&filter->tuning.section, &tuning->section, filter->kept);
    for (unsigned plane = 0; plane < filter->planes; plane++) {
        filter->states[plane][1] = filter->states[plane][0];
        filter->states[plane][0] = carried(&carry, filter->states[plane][1]);
    }
    filter->old_tuning = filter->tuning;
    filter->tuning = *tuning;
    return CROSSFADING;
}

static void process(void *state, const Block *block)
{
    Filter *filter = state;
    double *samples = block->scratch->doubles[0];
    double *old = block->scratch->doubles[1];
    const unsigned count = block->count;
    FilterChange change;
    if (block->fade)
        change_weigh(&change, block, filter->kept, 1);

    for (unsigned plane = 0; plane < filter->planes; plane++) {
        kernels->widen(block->fade ? old : samples, block_in(block, plane), 1, 0, count);
        if (block->fade) {
            kernels->weigh(samples, old, change.fed, NULL, count);
            kernels->section(old, &filter->old_tuning.unrolled, &filter->states[plane][1], count);
            kernels->weigh(old, old, change.old, NULL, count);
        }
        kernels->section(samples, &filter->tuning.unrolled, &filter->states[plane][0], count);
        if (block->fade)
            kernels->weigh(samples, samples, change.fresh, old, count);
        kernels->narrow(block_out(block, plane), samples, 1, count);
    }
}

const ModuleType biquad_module = {
    .name = "biquad",
    .help = "A second-order filter, from a shape or from raw coefficients",
    .example = "{ type = \"biquad\"; shape = \"peaking\"; freq = 1000; q = 2; gain = -6; }",
    .params = filter_params,
    .param_count = FILTER_PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_COMPLEX | TAKES_STREAM,
    .lingers = true,
    .plan = plan,
    .create = create,
    .tune = tune,
    .respond = respond,
    .landmarks = landmarks,
    .stay = stay,
    .retune = retune,
    .process = process,
};
