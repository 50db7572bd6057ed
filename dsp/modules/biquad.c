// One second-order filter, the same on every channel.
#include "dsp/parts/cascade.h"
#include "dsp/parts/filter_params.h"

static bool plan(Module *module, Report *report)
{
    module->tuning_size = sizeof(Section);
    return filter_plan(module->values, module, report);
}

static void *create(const Module *module, Arena *arena)
{
    Cascade *cascade = ARENA_NEW(arena, Cascade, 1);
    return cascade && cascade_init(cascade, arena, 1, format_planes(module->in)) ? cascade : NULL;
}

static void tune(const Module *module, void *tuning)
{
    filter_tune(module->values, tuning);
}

static Retuned retune(void *state, const void *tuning, Span span)
{
    (void)span;
    return cascade_retune(state, tuning) ? CROSSFADING : RAMPING;
}

static void process(void *state, const Block *block)
{
    for (unsigned plane = 0; plane < block_out_planes(block); plane++)
        cascade_run(state, block, plane, block_out(block, plane), block_in(block, plane));
}

const ModuleType biquad_module = {
    .name = "biquad",
    .help = "A second-order filter, from a shape or from raw coefficients",
    .example = "{ type = \"biquad\"; shape = \"peaking\"; freq = 1000; q = 2; gain = -6; }",
    .params = filter_params,
    .param_count = FILTER_PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_COMPLEX | TAKES_STREAM,
    .plan = plan,
    .create = create,
    .tune = tune,
    .retune = retune,
    .process = process,
};
