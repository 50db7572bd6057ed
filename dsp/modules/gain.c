// Level, mute and polarity for each channel.
#include "dsp/base/maths.h"
#include "dsp/module/module.h"

enum { GAIN, MUTE, INVERT, PARAM_COUNT };

// clang-format off
static const Param params[PARAM_COUNT] = {
    [GAIN] = {.name = "gain", .shape = EACH, .unit = "dB", .flags = DECIBELS, .min = -120,
        .max = 40, .low = -60, .high = 12, .help = "Level change"},
    [MUTE] = {.name = "mute", .type = SWITCH, .shape = EACH, .help = "Silence the channel"},
    [INVERT] = {.name = "invert", .type = SWITCH, .shape = EACH, .help = "Flip the polarity"},
};
// clang-format on

typedef struct {
    unsigned channels;
    Ramp factors[];
} Gain;

static bool plan(Module *module, Report *report)
{
    (void)report;
    module->tuning_size = module->channels * sizeof(double);
    module->level_count = module->channels;
    return true;
}

static void *create(const Module *module, Arena *arena)
{
    Gain *gain = arena_take(arena, 1, sizeof(Gain) + module->channels * sizeof(Ramp));
    if (gain)
        gain->channels = module->channels;
    return gain;
}

// One factor serves all three, so that mute and invert fade as well.
static void tune(const Module *module, void *tuning)
{
    const Value *values = module->values;
    double *factors = tuning;
    for (unsigned i = 0; i < module->channels; i++) {
        const double level = values[MUTE].numbers[i] != 0 ? 0 : from_db(values[GAIN].numbers[i]);
        factors[i] = values[INVERT].numbers[i] != 0 ? -level : level;
    }
}

static Retuned retune(void *state, const void *tuning, Span span)
{
    Gain *gain = state;
    const double *factors = tuning;
    for (unsigned i = 0; i < gain->channels; i++)
        ramp_to(&gain->factors[i], factors[i], span);
    return RAMPING;
}

static void process(void *state, const Block *block)
{
    const Gain *gain = state;
    const unsigned parts = format_parts(block->output.format);
    for (unsigned plane = 0; plane < block_out_planes(block); plane++)
        ramp_scale(&gain->factors[plane / parts], block, block_out(block, plane),
                   block_in(block, plane));
}

const ModuleType gain_module = {
    .name = "gain",
    .help = "Level, mute and polarity",
    .example = "{ type = \"gain\"; gain = [-6, -7.5]; }",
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
