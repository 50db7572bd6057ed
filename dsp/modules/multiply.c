// Times a number or another signal.
#include "dsp/module/module.h"
#include "dsp/parts/knob.h"

enum { BY, PARAM_COUNT };

// clang-format off
static const Param params[PARAM_COUNT] = {
    [BY] = {.name = "by", .shape = EACH, .flags = SIGNAL | COMPLEX_SIGNAL, .role = INPUT_FACTOR,
        .initial = 1, .min = -1e6, .max = 1e6, .high = 1,
        .help = "Linear factor; a signal may be complex"},
};
// clang-format on

typedef struct {
    unsigned channels;
    Knob factors[];
} Multiply;

static bool plan(Module *module, Report *report)
{
    (void)report;
    module->tuning_size = module->channels * sizeof(double);
    module->level_count = module->channels;
    return true;
}

static void *create(const Module *module, Arena *arena)
{
    Multiply *multiply = arena_take(arena, 1, sizeof(Multiply) + module->channels * sizeof(Knob));
    if (!multiply)
        return NULL;
    multiply->channels = module->channels;
    for (unsigned i = 0; i < module->channels; i++)
        multiply->factors[i] = knob_for(&module->values[BY], 0, i);
    return multiply;
}

static void tune(const Module *module, void *tuning)
{
    for (unsigned i = 0; i < module->channels; i++)
        ((double *)tuning)[i] = knob_level(&module->values[BY], i);
}

static Retuned retune(void *state, const void *tuning, Span span)
{
    Multiply *multiply = state;
    for (unsigned i = 0; i < multiply->channels; i++)
        ramp_to(&multiply->factors[i].ramp, ((const double *)tuning)[i], span);
    return RAMPING;
}

static void multiply_channel(const Knob *by, const Block *block, unsigned channel)
{
    const bool in_is_complex = block->inputs[0].format.is_complex;
    const bool by_is_complex = by->source && block->inputs[by->source].format.is_complex;
    if (in_is_complex && by_is_complex) {
        kernels->complex_multiply(
            block_complex_out(block, channel), block_complex_in(block, channel),
            (SplitIn){knob_signal(by, block, 0), knob_signal(by, block, 1)}, block->count);
        return;
    }
    const unsigned parts = format_parts(block->output.format);
    for (unsigned part = 0; part < parts; part++) {
        float *out = block_out(block, channel * parts + part);
        const float *in = block_in(block, in_is_complex ? 2 * channel + part : channel);
        if (by->source)
            kernels->multiply(out, in, knob_signal(by, block, by_is_complex ? part : 0),
                              block->count);
        else
            ramp_scale(&by->ramp, block, out, in);
    }
}

static void process(void *state, const Block *block)
{
    const Multiply *multiply = state;
    for (unsigned channel = 0; channel < multiply->channels; channel++)
        multiply_channel(&multiply->factors[channel], block, channel);
}

const ModuleType multiply_module = {
    .name = "multiply",
    .help = "Multiplies by a number or by another signal",
    .example = "{ name = \"lfo\"; type = \"sine\"; freq = 5; amplitude = 0.3; offset = 0.7; },\n"
               "{ type = \"multiply\"; by = \"lfo\"; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_ANYTHING,
    .plan = plan,
    .create = create,
    .tune = tune,
    .respond = respond_as_wire,
    .retune = retune,
    .process = process,
};
