// Each output channel is a weighted sum of the input channels.
#include <string.h>

#include "dsp/module/module.h"

enum { MATRIX, PARAM_COUNT };

// clang-format off
static const Param params[PARAM_COUNT] = {
    [MATRIX] = {.name = "matrix", .shape = TABLE, .initial = 1, .min = -1e6, .max = 1e6,
        .high = 1, .initial_text = "one row of ones",
        .help = "Linear factors: a row for each output, with a number for each input"},
};
// clang-format on

typedef struct {
    size_t cell_count;
    Ramp cells[];
} Mix;

static bool plan(Module *module, Report *report)
{
    Value *matrix = &module->values[MATRIX];
    if (matrix->given && matrix->columns != module->in.channels)
        return report_error(report, line_of(module, matrix),
                            "a row of \"matrix\" needs a number for each of the %u channels that "
                            "come in, and has %u",
                            module->in.channels, matrix->columns);
    module->out.channels = matrix->rows;
    module->level_count = matrix->rows * module->in.channels;
    module->tuning_size = module->level_count * sizeof(double);
    return true;
}

static void *create(const Module *module, Arena *arena)
{
    const size_t cell_count = value_size(&module->values[MATRIX]);
    Mix *mix = arena_take(arena, 1, sizeof(Mix) + cell_count * sizeof(Ramp));
    if (mix)
        mix->cell_count = cell_count;
    return mix;
}

static void tune(const Module *module, void *tuning)
{
    memcpy(tuning, module->values[MATRIX].numbers, module->tuning_size);
}

static Retuned retune(void *state, const void *tuning, Span span)
{
    Mix *mix = state;
    for (size_t i = 0; i < mix->cell_count; i++)
        ramp_to(&mix->cells[i], ((const double *)tuning)[i], span);
    return RAMPING;
}

static void process(void *state, const Block *block)
{
    const Mix *mix = state;
    const Format in = block->inputs[0].format;
    const unsigned parts = format_parts(in);
    for (unsigned plane = 0; plane < block_out_planes(block); plane++) {
        const Ramp *row = mix->cells + (size_t)(plane / parts) * in.channels;
        float *out = block_out(block, plane);
        kernels->fill(out, 0, block->count);
        for (unsigned channel = 0; channel < in.channels; channel++)
            ramp_scale_add(&row[channel], block, out,
                           block_in(block, channel * parts + plane % parts));
    }
}

const ModuleType mix_module = {
    .name = "mix",
    .help = "Mixes channels through a matrix",
    .example = "{ type = \"mix\"; matrix = ([0.75, 0.25], [0.25, 0.75]); }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_ANYTHING,
    .flow = CHANNELS_MIXED,
    .plan = plan,
    .create = create,
    .tune = tune,
    .respond = respond_as_wire,
    .retune = retune,
    .process = process,
};
