// A band-limited pulse: equal harmonics, summed in closed form.
#include "dsp/base/maths.h"
#include "dsp/module/module.h"
#include "dsp/parts/knob.h"

enum { FREQ, AMPLITUDE, HARMONICS, PHASE, NORMALIZE, PARAM_COUNT };

static const char *const phases[] = {"sine", "cosine", NULL};

// clang-format off
static const Param params[PARAM_COUNT] = {
    [FREQ] = {.name = "freq", .unit = "Hz", .flags = SIGNAL | OF_RATE | LOGARITHMIC, .initial = 220,
        .min = -0.5, .max = 0.5, .low = 20, .high = 20000, .purpose = PURPOSE_FREQUENCY,
        .help = "The fundamental"},
    [AMPLITUDE] = {.name = "amplitude", .flags = SIGNAL, .role = INPUT_FACTOR, .initial = 0.5,
        .min = -1e6, .max = 1e6, .high = 1, .help = "Linear factor"},
    [HARMONICS] = {.name = "harmonics", .type = COUNT, .flags = FRACTIONAL, .max = 1e6, .high = 100,
        .help = "The most that sound; 0 for all that fit below fs/2"},
    [PHASE] = {.name = "phase", .type = CHOICE, .choices = phases, .flags = STRUCTURAL,
        .help = "Sum sines, or cosines for a train of impulses"},
    [NORMALIZE] = {.name = "normalize", .type = SWITCH, .flags = STRUCTURAL, .initial = 1,
        .help = "Divide by the number of harmonics, so that the peak stays within the amplitude"},
};
// clang-format on

typedef struct {
    double amplitude, freq, harmonics;
} Tuning;

typedef struct {
    Knob freq, amplitude;
    uint64_t phase;
    PulseShape shape, old_shape;
} Pulse;

static bool plan(Module *module, Report *report)
{
    (void)report;
    module->out.channels = 1;
    module->tuning_size = sizeof(Tuning);
    module->level_count = 1;
    return true;
}

static void *create(const Module *module, Arena *arena)
{
    const Value *values = module->values;
    Pulse *pulse = ARENA_NEW(arena, Pulse, 1);
    if (pulse)
        *pulse = (Pulse){
            .freq = knob_for(&values[FREQ], 0, 0),
            .amplitude = knob_for(&values[AMPLITUDE], 0, 0),
            .shape = {.rate = module->rate,
                      .cosine = is_on(&values[PHASE]),
                      .normalize = is_on(&values[NORMALIZE])},
        };
    return pulse;
}

static void tune(const Module *module, void *tuning)
{
    const Value *values = module->values;
    const double harmonics = number(&values[HARMONICS]);
    *(Tuning *)tuning = (Tuning){knob_level(&values[AMPLITUDE], 0), number(&values[FREQ]),
                                 harmonics > 0 ? harmonics : module->rate};
}

// A ramp of the count would switch each harmonic on within a few samples, so that crossfades.
static Retuned retune(void *state, const void *bytes, Span span)
{
    Pulse *pulse = state;
    const Tuning *tuning = bytes;
    ramp_to(&pulse->freq.ramp, tuning->freq, span);
    ramp_to(&pulse->amplitude.ramp, tuning->amplitude, span);
    pulse->old_shape = pulse->shape;
    pulse->shape.harmonics = tuning->harmonics;
    return pulse->shape.harmonics != pulse->old_shape.harmonics ? CROSSFADING : RAMPING;
}

static double harmonics_at(const PulseShape *shape, double freq)
{
    return clip(shape->rate / 2 / clip(fabs(freq), 1, INFINITY) - 1, 0, shape->harmonics);
}

// The harmonics add up, unless they are normalized.
static void respond(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                    double complex *gains, unsigned count)
{
    (void)route, (void)tones;
    const Tuning *own = tuning;
    const double harmonics =
        harmonics_at(&(PulseShape){.rate = module->rate, .harmonics = own->harmonics}, own->freq);
    for (unsigned i = 0; !is_on(&module->values[NORMALIZE]) && i < count; i++)
        gains[i] *= harmonics;
}

// Do the same harmonics sound all through the block? Under a ramp they do if all fit at both ends.
static bool has_steady_count(const Knob *freq, const Block *block, const PulseShape *shape)
{
    return knob_is_steady(freq, block) ||
           (!freq->source && harmonics_at(shape, freq->ramp.from) == shape->harmonics &&
            harmonics_at(shape, freq->ramp.to) == shape->harmonics);
}

static void sum_harmonics(const Pulse *pulse, const Block *block, const PulseShape *shape,
                          const Phases *turning, double amplitude, float *out)
{
    if (has_steady_count(&pulse->freq, block, shape)) {
        const double count = harmonics_at(shape, pulse->freq.ramp.to);
        const double level = shape->normalize && count > 1 ? amplitude / count : amplitude;
        kernels->pulse(out, turning, count, shape->cosine, (float)level, block->count);
    } else {
        kernels->pulse_varying(out, turning->each, block->scratch->doubles[0], shape, block->count);
        kernels->scale(out, out, (float)amplitude, block->count);
    }
}

static void process(void *state, const Block *block)
{
    Pulse *pulse = state;
    float *out = block_out(block, 0);
    float *room = block->scratch->floats[0];
    const Phases turning = knob_phases(&pulse->freq, block, 1 / pulse->shape.rate, &pulse->phase);
    const bool is_steady = knob_is_steady(&pulse->amplitude, block);
    const double amplitude = is_steady ? pulse->amplitude.ramp.to : 1;

    sum_harmonics(pulse, block, &pulse->shape, &turning, amplitude, out);
    if (block->fade) {
        sum_harmonics(pulse, block, &pulse->old_shape, &turning, amplitude, room);
        kernels->blend(out, room, out, block->fade, block->count);
    }
    if (!is_steady) {
        knob_fill(&pulse->amplitude, block, room);
        kernels->multiply(out, out, room, block->count);
    }
}

static void resume(void *state, const void *old_state)
{
    ((Pulse *)state)->phase = ((const Pulse *)old_state)->phase;
}

const ModuleType pulse_module = {
    .name = "pulse",
    .help = "A band-limited pulse train: equal harmonics, none past fs/2",
    .example = "{ type = \"pulse\"; freq = 110; amplitude = 0.1; harmonics = 12; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .plan = plan,
    .create = create,
    .tune = tune,
    .respond = respond,
    .retune = retune,
    .process = process,
    .resume = resume,
};
