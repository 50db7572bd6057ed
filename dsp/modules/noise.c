// Uniform white noise. Each sample is a hash of its number, so any period gives the same noise.
#include "dsp/module/module.h"

enum { AMPLITUDE, CHANNELS, SEED, PARAM_COUNT };

// clang-format off
static const Param params[PARAM_COUNT] = {
    [AMPLITUDE] = {.name = "amplitude", .initial = 0.5, .min = -1e9, .max = 1e9, .high = 1,
        .help = "No sample is larger"},
    [CHANNELS] = {.name = "channels", .type = COUNT, .flags = STRUCTURAL, .initial = 1, .min = 1,
        .max = MAX_CHANNELS, .help = "Independent channels"},
    [SEED] = {.name = "seed", .type = COUNT, .flags = STRUCTURAL, .initial = 1, .max = INT32_MAX,
        .help = "The same seed gives the same noise"},
};
// clang-format on

typedef struct {
    Ramp amplitude;
    uint32_t seed;
    uint32_t position; // wraps after a day at 48 kHz
} Noise;

static bool plan(Module *module, Report *report)
{
    (void)report;
    module->out.channels = whole(&module->values[CHANNELS]);
    module->tuning_size = sizeof(double);
    module->level_count = 1;
    return true;
}

static void *create(const Module *module, Arena *arena)
{
    Noise *noise = ARENA_NEW(arena, Noise, 1);
    if (noise)
        noise->seed = whole(&module->values[SEED]);
    return noise;
}

static void tune(const Module *module, void *tuning)
{
    *(double *)tuning = number(&module->values[AMPLITUDE]);
}

static Retuned retune(void *state, const void *tuning, Span span)
{
    Noise *noise = state;
    ramp_to(&noise->amplitude, *(const double *)tuning, span);
    return RAMPING;
}

static void process(void *state, const Block *block)
{
    Noise *noise = state;
    for (unsigned channel = 0; channel < block->output.format.channels; channel++) {
        // Large odd factors keep neighbouring seeds and channels far apart.
        const uint32_t key = noise->seed * 0x9E3779B9U + channel * 0x7F4A7C15U;
        float *out = block_out(block, channel);
        kernels->noise(out, key, noise->position, block->count);
        ramp_scale(&noise->amplitude, block, out, out);
    }
    noise->position += block->count;
}

static void resume(void *state, const void *old_state)
{
    ((Noise *)state)->position = ((const Noise *)old_state)->position;
}

const ModuleType noise_module = {
    .name = "noise",
    .help = "Uniform white noise",
    .example = "{ type = \"noise\"; amplitude = 0.01; channels = 2; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .plan = plan,
    .create = create,
    .tune = tune,
    .respond = respond_as_wire,
    .retune = retune,
    .process = process,
    .resume = resume,
};
