// A Linkwitz-Riley crossover of any number of ways.
#include "dsp/base/maths.h"
#include "dsp/module/module.h"
#include "dsp/parts/cascade.h"

enum { FREQ, ORDER, PARAM_COUNT };

static const char *why_wrong(const Value *values)
{
    for (unsigned i = 1; i < values[FREQ].columns; i++)
        if (values[FREQ].numbers[i] <= values[FREQ].numbers[i - 1])
            return "the frequencies must rise from each to the next";
    return NULL;
}

static const Rules rules = {.why_wrong = why_wrong};

// clang-format off
static const Param params[PARAM_COUNT] = {
    [FREQ] = {.name = "freq", .shape = LIST, .unit = "Hz", .flags = OF_RATE | LOGARITHMIC,
        .initial = 1000, .min = 1, .max = 0.4999, .low = 20, .high = 20000, .rules = &rules,
        .initial_text = "none", .purpose = PURPOSE_SPLITS,
        .help = "Where the bands meet: a rising list"},
    [ORDER] = {.name = "order", .type = COUNT, .flags = STRUCTURAL, .initial = 4, .min = 2, .max = 8,
        .help = "2, 4 or 8: slopes of 12, 24 or 48 dB an octave"},
};
// clang-format on

// Each band is a cascade of its own, from the input: that fills the kernel's lanes better than a
// tree would. It has order / 2 stages for each frequency.
typedef struct {
    unsigned band_count, stages;
    Cascade bands[];
} Crossover;

static unsigned stages_of(const Value *values)
{
    return values[FREQ].columns * whole(&values[ORDER]) / 2;
}

static bool plan(Module *module, Report *report)
{
    const Value *values = module->values;
    const unsigned bands = values[FREQ].columns + 1;
    if (!values[FREQ].given) // no default is safe for every tweeter
        return report_error(report, module->line,
                            "it needs the frequencies where its bands meet, such as "
                            "freq = [300, 2500];");
    if (setting_item(values[FREQ].given, 0)->number <
        values[FREQ].min) // all would reach the tweeter
        return report_error(report, line_of(module, &values[FREQ]), "\"freq\" is in Hz, from 1 up");
    if (!is_power_of_two(whole(&values[ORDER])))
        return report_error(report, line_of(module, &values[ORDER]), "\"order\" is 2, 4 or 8");
    module->out.channels = smaller(bands, UINT16_MAX) * module->in.channels;
    module->traits = ROUTES_DIFFER;
    module->tuning_size = (size_t)bands * stages_of(values) * sizeof(Section);
    return !why_wrong(values) ||
           report_error(report, line_of(module, &values[FREQ]), "%s", why_wrong(values));
}

static void *create(const Module *module, Arena *arena)
{
    const unsigned bands = module->values[FREQ].columns + 1;
    Crossover *crossover = arena_take(arena, 1, sizeof(Crossover) + bands * sizeof(Cascade));
    if (!crossover)
        return NULL;
    *crossover = (Crossover){bands, stages_of(module->values)};
    for (unsigned i = 0; i < bands; i++)
        cascade_init(&crossover->bands[i], arena, crossover->stages, format_planes(module->in));
    return crossover;
}

// A side is a Butterworth filter of half the order, twice. The two sides sum to that filter's
// all-pass, which keeps the bands further down in phase with them.
static Biquad stage_of(Shape side, unsigned order, unsigned stage, double freq)
{
    if (order == 2) { // the sides are in phase only if one is inverted
        const Biquad low = biquad_design(SHAPE_LOWPASS, freq, 0.5, 0);
        const Biquad high = biquad_design(SHAPE_HIGHPASS, freq, 0.5, 0);
        const double l = side != SHAPE_HIGHPASS;
        const double h = side != SHAPE_LOWPASS;
        return (Biquad){l * low.b0 - h * high.b0, l * low.b1 - h * high.b1,
                        l * low.b2 - h * high.b2, low.a1, low.a2};
    }
    const unsigned pair = stage / 2;
    const double q = 1 / (2 * cos(M_PI * (2 * pair + 1) / order));
    return biquad_design(side == SHAPE_ALLPASS && stage % 2 ? SHAPE_RAW : side, freq, q, 0);
}

static void tune(const Module *module, void *tuning)
{
    const Value *freqs = &module->values[FREQ];
    const unsigned order = whole(&module->values[ORDER]);
    Section *section = tuning;
    for (unsigned band = 0; band <= freqs->columns; band++) {
        for (unsigned i = 0; i < freqs->columns; i++) {
            const Shape side = i < band    ? SHAPE_HIGHPASS
                               : i == band ? SHAPE_LOWPASS
                                           : SHAPE_ALLPASS;
            for (unsigned stage = 0; stage < order / 2; stage++) {
                const Biquad biquad =
                    stage_of(side, order, stage, freqs->numbers[i] / module->rate);
                *section++ = section_design(&biquad);
            }
        }
    }
}

static void respond(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                    double complex *gains, unsigned count)
{
    const size_t stages = stages_of(module->values);
    sections_respond((const Section *)tuning + route / module->in.channels * stages,
                     (unsigned)stages, tones, gains, count);
}

static unsigned landmarks(const Module *module, const void *tuning, double *turns, unsigned room)
{
    return sections_landmarks(tuning, stages_of(module->values), turns, room);
}

// The sharpest stage at the lowest frequency rings longest, and comes twice.
static Stay stay(const Module *module)
{
    const unsigned order = whole(&module->values[ORDER]);
    const Biquad sharpest =
        stage_of(SHAPE_LOWPASS, order, order / 2 - 1, number(&module->values[FREQ]) / module->rate);
    return (Stay){.ringing = M_SQRT2 * biquad_ringing(&sharpest)};
}

static Retuned retune(void *state, const void *tuning, Span span)
{
    (void)span;
    Crossover *crossover = state;
    const Section *sections = tuning;
    bool changed = false;
    for (size_t i = 0; i < crossover->band_count; i++)
        changed |= cascade_retune(&crossover->bands[i], sections + i * crossover->stages);
    return changed ? CROSSFADING : RAMPING;
}

static void process(void *state, const Block *block)
{
    Crossover *crossover = state;
    const size_t planes = format_planes(block->inputs[0].format);
    for (unsigned i = 0; i < crossover->band_count; i++)
        cascade_run(&crossover->bands[i], block, block->output.planes + i * planes, 1,
                    block->inputs[0].planes, 1);
}

const ModuleType crossover_module = {
    .name = "crossover",
    .help = "A Linkwitz-Riley crossover: all channels of the lowest band, then the next",
    .example = "{ type = \"crossover\"; freq = [2000]; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_COMPLEX | TAKES_STREAM,
    .plan = plan,
    .create = create,
    .tune = tune,
    .respond = respond,
    .landmarks = landmarks,
    .stay = stay,
    .retune = retune,
    .process = process,
};
