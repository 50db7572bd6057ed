// A sine wave: a tone, or a slow one to drive a parameter.
#include "dsp/base/maths.h"
#include "dsp/module/module.h"
#include "dsp/parts/knob.h"

enum { FREQ, AMPLITUDE, OFFSET, PHASE, PARAM_COUNT };

// The knobs in the order of a tuning, which has its levels first.
static const unsigned TUNED[PARAM_COUNT] = {AMPLITUDE, OFFSET, FREQ, PHASE};

// clang-format off
static const Param params[PARAM_COUNT] = {
    [FREQ] = {.name = "freq", .unit = "Hz", .flags = SIGNAL | OF_RATE | LOGARITHMIC, .initial = 440,
        .min = -0.5, .max = 0.5, .low = 20, .high = 20000, .purpose = PURPOSE_FREQUENCY,
        .help = "Frequency"},
    [AMPLITUDE] = {.name = "amplitude", .flags = SIGNAL, .role = INPUT_FACTOR, .initial = 0.5,
        .min = -1e9, .max = 1e9, .high = 1, .help = "Peak swing"},
    [OFFSET] = {.name = "offset", .flags = SIGNAL, .role = INPUT_SOUND, .min = -1e9, .max = 1e9,
        .low = -1, .high = 1, .help = "Added to the wave"},
    [PHASE] = {.name = "phase", .unit = "degrees", .min = -3600, .max = 3600, .low = -180,
        .high = 180, .help = "Where in its cycle the wave starts"},
};
// clang-format on

typedef struct {
    Knob knobs[PARAM_COUNT];
    double turns_per_hz;
    uint64_t phase;
} Sine;

// An LFO works in the units of what it drives, so its faders follow what the file gives.
static void suit_faders(Value *values)
{
    const double freq = fabs(number(&values[FREQ]));
    const double amplitude = fabs(number(&values[AMPLITUDE]));
    const double offset = number(&values[OFFSET]);
    if (freq < 20) {
        values[FREQ].low = 0.02;
        values[FREQ].high = 20;
    }
    if (amplitude > 1)
        values[AMPLITUDE].high = 2 * amplitude;
    if (fabs(offset) > 1) {
        values[OFFSET].low = fmin(2 * offset, 0);
        values[OFFSET].high = fmax(2 * offset, 0);
    }
}

static bool plan(Module *module, Report *report)
{
    (void)report;
    suit_faders(module->values);
    module->out.channels = 1;
    module->tuning_size = PARAM_COUNT * sizeof(double);
    module->level_count = 2;
    return true;
}

static void *create(const Module *module, Arena *arena)
{
    Sine *sine = ARENA_NEW(arena, Sine, 1);
    if (!sine)
        return NULL;
    sine->turns_per_hz = 1 / module->rate;
    for (unsigned i = 0; i < PARAM_COUNT; i++)
        sine->knobs[i] = knob_for(&module->values[i], 0, 0);
    return sine;
}

static void tune(const Module *module, void *tuning)
{
    for (unsigned i = 0; i < PARAM_COUNT; i++)
        ((double *)tuning)[i] = TUNED[i] == AMPLITUDE ? knob_level(&module->values[AMPLITUDE], 0)
                                                      : number(&module->values[TUNED[i]]);
}

static Retuned retune(void *state, const void *tuning, Span span)
{
    Sine *sine = state;
    for (unsigned i = 0; i < PARAM_COUNT; i++)
        ramp_to(&sine->knobs[TUNED[i]].ramp, ((const double *)tuning)[i], span);
    return RAMPING;
}

static void process(void *state, const Block *block)
{
    Sine *sine = state;
    const Knob *knobs = sine->knobs;
    float *const *room = block->scratch->floats;
    const Phases phases = knob_phases(&knobs[FREQ], block, sine->turns_per_hz, &sine->phase);
    if (knob_is_steady(&knobs[PHASE], block) && knob_is_steady(&knobs[AMPLITUDE], block) &&
        knob_is_steady(&knobs[OFFSET], block)) {
        kernels->sine(block_out(block, 0), &phases, (float)knobs[PHASE].ramp.to,
                      (float)knobs[AMPLITUDE].ramp.to, (float)knobs[OFFSET].ramp.to, block->count);
        return;
    }
    knob_fill(&knobs[PHASE], block, room[0]);
    knob_fill(&knobs[AMPLITUDE], block, room[1]);
    knob_fill(&knobs[OFFSET], block, room[2]);
    kernels->sine_varying(block_out(block, 0), &phases, room[0], room[1], room[2], block->count);
}

static void resume(void *state, const void *old_state)
{
    ((Sine *)state)->phase = ((const Sine *)old_state)->phase;
}

const ModuleType sine_module = {
    .name = "sine",
    .help = "A sine wave, as a tone or as an LFO",
    .example = "{ type = \"sine\"; freq = 440; amplitude = 0.1; }",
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
