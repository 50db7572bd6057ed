// A real view of complex values.
#include <string.h>

#include "dsp/module/module.h"

enum { PART, PARAM_COUNT };

typedef enum { PART_REAL, PART_IMAG, PART_MAGNITUDE, PART_PHASE, PART_BOTH } Part;
static const char *const parts[] = {"real", "imag", "magnitude", "phase", "both", NULL};

// clang-format off
static const Param params[PARAM_COUNT] = {
    [PART] = {.name = "part", .type = CHOICE, .choices = parts, .flags = STRUCTURAL,
        .help = "What comes out; phase is in radians, and both gives two channels for each"},
};
// clang-format on

static bool plan(Module *module, Report *report)
{
    (void)report;
    module->out.is_complex = false;
    module->traits = whole(&module->values[PART]) == PART_REAL ? 0 : INEXACT;
    if (whole(&module->values[PART]) == PART_BOTH)
        module->out.channels *= 2;
    return true;
}

static void *create(const Module *module, Arena *arena)
{
    Part *part = ARENA_NEW(arena, Part, 1);
    if (part)
        *part = (Part)whole(&module->values[PART]);
    return part;
}

static void process(void *state, const Block *block)
{
    const Part part = *(const Part *)state;
    const Format format = block->inputs[0].format;
    const size_t bytes = block->count * sizeof(float);
    float *zeros = block->scratch->floats[0];
    if (!format.is_complex)
        kernels->fill(zeros, 0, block->count);

    for (unsigned channel = 0; channel < format.channels; channel++) {
        const SplitIn in = format.is_complex ? block_complex_in(block, channel)
                                             : (SplitIn){block_in(block, channel), zeros};
        if (part == PART_BOTH) {
            memcpy(block_out(block, 2 * channel), in.re, bytes);
            memcpy(block_out(block, 2 * channel + 1), in.im, bytes);
        } else if (part == PART_MAGNITUDE) {
            kernels->magnitude(block_out(block, channel), in, block->count);
        } else if (part == PART_PHASE) {
            kernels->angle(block_out(block, channel), in, block->count);
        } else {
            memcpy(block_out(block, channel), part == PART_REAL ? in.re : in.im, bytes);
        }
    }
}

const ModuleType real_module = {
    .name = "real",
    .help = "The real or imaginary part, magnitude or phase of complex values",
    .example = "{ type = \"hilbert\"; },\n"
               "{ type = \"real\"; part = \"magnitude\"; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_ANYTHING,
    .flow = CHANNELS_PAIRED,
    .plan = plan,
    .create = create,
    .respond = respond_as_wire,
    .process = process,
};
