// The three transforms: fft, ifft and cfft. Their size is the wire's.
#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/module/module.h"
#include "dsp/parts/transform.h"

enum { INVERSE, PARAM_COUNT };

// clang-format off
static const Param cfft_params[PARAM_COUNT] = {
    [INVERSE] = {.name = "inverse", .type = SWITCH, .flags = STRUCTURAL,
        .help = "Transform back, and scale by 1/N"},
};
// clang-format on

typedef struct {
    Transform transform;
    float scale;
} Fourier;

static bool is_transform_size(unsigned size)
{
    return is_power_of_two(size) && size >= SMALLEST_TRANSFORM && size <= LARGEST_TRANSFORM;
}

static bool plan_bins(Module *module, Report *report)
{
    module->out.is_complex = true;
    return is_transform_size(module->in.size) ||
           report_error(report, module->line,
                        "frames of %u cannot be transformed; set the frame's \"size\" or \"padTo\" "
                        "to a power of two from 4 to 65536",
                        module->in.size);
}

static bool plan_fft(Module *module, Report *report)
{
    module->out.size = module->in.size / 2 + 1;
    return plan_bins(module, report);
}

// An fft is undone by its ifft. Nothing says that a cfft is.
static bool plan_cfft(Module *module, Report *report)
{
    module->traits = INEXACT;
    return plan_bins(module, report);
}

static bool plan_ifft(Module *module, Report *report)
{
    module->out.size = 2 * (module->in.size - 1);
    module->out.is_complex = false;
    return is_transform_size(module->out.size) ||
           report_error(report, module->line,
                        "frames of %u are not N/2+1 bins, for N a power of two from 4 to 65536; to "
                        "undo a cfft, use { type = \"cfft\"; inverse = true; }",
                        module->in.size);
}

static void *create_real(const Module *module, Arena *arena)
{
    RealTransform *transform = ARENA_NEW(arena, RealTransform, 1);
    const unsigned size = larger(module->in.size, module->out.size);
    return transform && real_transform_init(transform, arena, size) ? transform : NULL;
}

static void *create_cfft(const Module *module, Arena *arena)
{
    const bool inverse = is_on(&module->values[INVERSE]);
    Fourier *fourier = ARENA_NEW(arena, Fourier, 1);
    if (!fourier || !transform_init(&fourier->transform, arena, module->in.size, inverse))
        return NULL;
    fourier->scale = inverse ? 1 / (float)module->in.size : 1;
    return fourier;
}

static void process_fft(void *state, const Block *block)
{
    const RealTransform *transform = state;
    for (unsigned channel = 0; channel < block->output.format.channels; channel++) {
        memcpy(transform->samples, block_in(block, channel), block->count * sizeof(float));
        real_transform_forward(transform, block_complex_out(block, channel));
    }
}

static void process_ifft(void *state, const Block *block)
{
    const RealTransform *transform = state;
    for (unsigned channel = 0; channel < block->output.format.channels; channel++) {
        real_transform_backward(transform, block_complex_in(block, channel));
        kernels->scale(block_out(block, channel), transform->samples, 1 / (float)transform->size,
                       transform->size);
    }
}

static void process_cfft(void *state, const Block *block)
{
    const Fourier *fourier = state;
    const bool is_complex = block->inputs[0].format.is_complex;
    float *zeros = block->scratch->floats[0];
    if (!is_complex)
        kernels->fill(zeros, 0, block->count);
    for (unsigned channel = 0; channel < block->output.format.channels; channel++) {
        const SplitIn in = is_complex ? block_complex_in(block, channel)
                                      : (SplitIn){block_in(block, channel), zeros};
        kernels->interleave(fourier->transform.in, in, block->count);
        transform_run(&fourier->transform);
        kernels->deinterleave(block_complex_out(block, channel), fourier->transform.out,
                              fourier->scale, block->count);
    }
}

#define THERE_AND_BACK(middle)                                                   \
    "{ type = \"frame\"; size = 1024; hop = 512; window = \"hann\"; },\n" middle \
    "{ type = \"overlap\"; }"

const ModuleType fft_module = {
    .name = "fft",
    .help = "Real frames of N to N/2+1 complex bins, unscaled",
    .example = THERE_AND_BACK("{ type = \"fft\"; },\n{ type = \"ifft\"; },\n"),
    .takes = TAKES_REAL | TAKES_FRAMES,
    .plan = plan_fft,
    .create = create_real,
    .respond = respond_as_wire,
    .process = process_fft,
};

const ModuleType ifft_module = {
    .name = "ifft",
    .help = "N/2+1 complex bins to real frames of N, scaled by 1/N",
    .example = THERE_AND_BACK("{ type = \"fft\"; },\n{ type = \"gain\"; gain = -6; },\n"
                              "{ type = \"ifft\"; },\n"),
    .takes = TAKES_COMPLEX | TAKES_FRAMES,
    .plan = plan_ifft,
    .create = create_real,
    .respond = respond_as_wire,
    .process = process_ifft,
};

const ModuleType cfft_module = {
    .name = "cfft",
    .help = "Frames of N to N complex bins, or back",
    .example = THERE_AND_BACK("{ type = \"cfft\"; },\n"
                              "{ name = \"back\"; type = \"cfft\"; inverse = true; },\n"
                              "{ type = \"real\"; },\n"),
    .params = cfft_params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_COMPLEX | TAKES_FRAMES,
    .plan = plan_cfft,
    .create = create_cfft,
    .respond = respond_as_wire,
    .process = process_cfft,
};
