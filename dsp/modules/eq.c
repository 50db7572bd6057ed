// Biquads in series, and a gain.
#include "dsp/base/maths.h"
#include "dsp/parts/cascade.h"
#include "dsp/parts/filter_params.h"

enum { BANDS, GAIN, SOURCE_FILE, PREAMP, COEFFS_RATE, PARAM_COUNT };

// clang-format off
static const Param params[PARAM_COUNT] = {
    [BANDS] = {.name = "bands", .type = GROUP, .shape = LIST, .flags = STRUCTURAL,
        .purpose = PURPOSE_BANDS, .members = filter_params, .member_count = FILTER_PARAM_COUNT,
        .help = "Up to 256 filters, each a group with the parameters of a biquad"},
    [GAIN] = {.name = "gain", .unit = "dB", .flags = DECIBELS, .min = -120, .max = 40, .low = -60,
        .high = 12, .purpose = PURPOSE_VOLUME, .help = "Level change after the bands"},
    [SOURCE_FILE] = {.name = "file", .type = PATH, .flags = STRUCTURAL,
        .purpose = PURPOSE_FILTER_FILE,
        .help = "Equalizer APO, AutoEq, Room EQ Wizard or miniDSP text; its bands come first"},
    [PREAMP] = {.name = "preamp", .unit = "dB", .flags = STRUCTURAL | DECIBELS, .min = -120,
        .max = 40, .purpose = PURPOSE_PREAMP,
        .help = "Added to gain; a file's preamp adds to this"},
    [COEFFS_RATE] = {.name = "coeffsRate", .unit = "Hz", .flags = STRUCTURAL, .initial = 48000,
        .min = LOWEST_RATE, .max = HIGHEST_RATE, .initial_text = "JACK's",
        .purpose = PURPOSE_COEFFS_RATE,
        .help = "The sample rate that the coefficients of bands configured as raw are for"},
};
// clang-format on

typedef struct {
    double factor;
    Section sections[];
} Tuning;

typedef struct {
    Cascade cascade;
    Ramp factor;
} Eq;

static bool plan(Module *module, Report *report)
{
    const Value *bands = &module->values[BANDS];
    module->tuning_size = sizeof(Tuning) + bands->rows * sizeof(Section);
    module->level_count = 1;
    module->traits = FADES_AS_ONE;
    bool fine = true;
    default_to(&module->values[COEFFS_RATE], module->rate);
    for (unsigned band = 0; band < bands->rows; band++) {
        fine &= filter_plan(value_members(bands, band), module, report);
        if (module->values[COEFFS_RATE].given)
            filter_set_rate(value_members(bands, band), number(&module->values[COEFFS_RATE]));
    }
    return fine;
}

static void *create(const Module *module, Arena *arena)
{
    Eq *eq = ARENA_NEW(arena, Eq, 1);
    const unsigned bands = module->values[BANDS].rows;
    return eq && cascade_init(&eq->cascade, arena, bands, format_planes(module->in)) ? eq : NULL;
}

static void tune(const Module *module, void *bytes)
{
    Tuning *tuning = bytes;
    const Value *bands = &module->values[BANDS];
    tuning->factor = from_db(number(&module->values[GAIN]) + number(&module->values[PREAMP]));
    for (unsigned band = 0; band < bands->rows; band++)
        tuning->sections[band] = filter_tune(value_members(bands, band), module->rate);
}

static void respond(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                    double complex *gains, unsigned count)
{
    (void)route;
    sections_respond(((const Tuning *)tuning)->sections, module->values[BANDS].rows, tones, gains,
                     count);
}

static unsigned landmarks(const Module *module, const void *tuning, double *turns, unsigned room)
{
    return sections_landmarks(((const Tuning *)tuning)->sections, module->values[BANDS].rows, turns,
                              room);
}

// Bands that ring alike, as in a steep filter, ring longer than any one of them.
static Stay stay(const Module *module)
{
    const Value *bands = &module->values[BANDS];
    double ringing = 0;
    for (unsigned band = 0; band < bands->rows; band++)
        ringing = hypot(ringing, filter_ringing(value_members(bands, band), module->rate));
    return (Stay){.ringing = ringing};
}

static Retuned retune(void *state, const void *bytes, Span span)
{
    Eq *eq = state;
    const Tuning *tuning = bytes;
    if (!cascade_retune(&eq->cascade, tuning->sections)) {
        ramp_to(&eq->factor, tuning->factor, span);
        return RAMPING;
    }
    // A boost and the cut that makes room for it must fade as one, or they make a burst.
    if (tuning->factor != eq->factor.to) {
        cascade_absorb_jump(&eq->cascade, ramp_at(&eq->factor, span.start) / tuning->factor);
        eq->factor = (Ramp){.to = tuning->factor};
    } else {
        ramp_to(&eq->factor, tuning->factor, span); // which may hurry one that is under way
    }
    return CROSSFADING;
}

static void process(void *state, const Block *block)
{
    Eq *eq = state;
    const bool is_steady = ramp_is_steady(&eq->factor, block);
    cascade_run(&eq->cascade, block, block->output.planes, 1, block->inputs[0].planes,
                is_steady ? eq->factor.to : 1);
    for (unsigned plane = 0; !is_steady && plane < block_out_planes(block); plane++)
        ramp_scale(&eq->factor, block, block_out(block, plane), block_out(block, plane));
}

const ModuleType eq_module = {
    .name = "eq",
    .help = "An equaliser: up to 256 biquads in series",
    .example = "{ type = \"eq\"; gain = -3; bands = (\n"
               "    { shape = \"lowshelf\"; freq = 120; gain = 3; },\n"
               "    { shape = \"peaking\"; freq = 2500; q = 1.5; gain = -4; } ); }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_COMPLEX | TAKES_STREAM,
    .lingers = true,
    .plan = plan,
    .create = create,
    .tune = tune,
    .respond = respond,
    .landmarks = landmarks,
    .stay = stay,
    .retune = retune,
    .process = process,
};
