// Convolves with an impulse response from a file.
#include "dsp/base/maths.h"
#include "dsp/design/resample.h"
#include "dsp/module/module.h"
#include "dsp/parts/band_gains.h"
#include "dsp/parts/convolution.h"

enum { SOURCE_FILE, GAIN, PARAM_COUNT };

// clang-format off
static const Param params[PARAM_COUNT] = {
    [SOURCE_FILE] = {.name = "file", .type = PATH, .flags = STRUCTURAL,
        .purpose = PURPOSE_IMPULSE_FILE,
        .help = "The impulse response: a sound file with one channel, or one for each"},
    [GAIN] = {.name = "gain", .unit = "dB", .flags = DECIBELS, .min = -120, .max = 40, .low = -60,
        .high = 12, .purpose = PURPOSE_VOLUME, .help = "Level change"},
};
// clang-format on

typedef struct {
    Convolution convolution;
    Ramp factor;
} Convolver;

static const Sound *response_of(const Module *module)
{
    const Setting *given = module->values[SOURCE_FILE].given;
    return given ? given->sound : NULL;
}

static double taps_of(const Module *module)
{
    return response_of(module)->frames * module->rate / response_of(module)->rate;
}

static bool plan(Module *module, Report *report)
{
    const Setting *given = module->values[SOURCE_FILE].given;
    const Sound *response = response_of(module);
    module->tuning_size = sizeof(double);
    module->level_count = 1;
    module->traits = INEXACT | (response && response->channels > 1 ? ROUTES_DIFFER : 0);
    if (!given)
        return report_error(report, module->line,
                            "it needs an impulse response, such as file = \"room.wav\";");
    if (!response) // whoever read the file has said why
        return report->errors ? false : report_error(report, given->line, "the file was not read");
    if (response->channels != 1 && response->channels != module->in.channels)
        return report_error(report, given->line,
                            "%s has %u channels, and %u come%s in; give a file with one, or one "
                            "for each",
                            given->text, response->channels, module->in.channels,
                            module->in.channels == 1 ? "s" : "");
    return taps_of(module) <= 8.0 * MAX_TAPS ||
           report_error(report, given->line,
                        "at %.0f Hz, %s would have %.0f taps, past the limit of %d after "
                        "resampling; shorten it",
                        module->rate, given->text, taps_of(module), 8 * MAX_TAPS);
}

static void *create(const Module *module, Arena *arena)
{
    Convolver *convolver = ARENA_NEW(arena, Convolver, 1);
    Sound response = *response_of(module);
    size_t budget = *arena->budget;
    Arena work = {.budget = &budget};
    const bool made =
        convolver &&
        (response.rate == module->rate ||
         resample_response(&response, response_of(module), module->rate, &work)) &&
        convolution_init(&convolver->convolution, arena, &response, module->in.channels);
    if (work.status != ARENA_OK)
        arena->status = work.status;
    arena_free(&work);
    return made ? convolver : NULL;
}

static void tune(const Module *module, void *tuning)
{
    *(double *)tuning = from_db(number(&module->values[GAIN]));
}

static const void *measure(const Module *module, Arena *arena)
{
    return band_gains_measure(response_of(module), arena);
}

// A tone may have any gain between the two of its band, so the tones take those in turn.
static void respond(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                    double complex *gains, unsigned count)
{
    (void)tuning;
    const BandGain *bands = module->measured;
    bands += module->traits & ROUTES_DIFFER ? (size_t)route * GAIN_BANDS : 0;
    for (unsigned i = 0; i < count; i++) {
        const BandGain band = bands[band_gains_index(fabs(tones[i].turns) * module->rate)];
        gains[i] *= i % 2 ? band.least : band.most;
    }
}

static Stay stay(const Module *module)
{
    return (Stay){.most = taps_of(module)};
}

static Retuned retune(void *state, const void *tuning, Span span)
{
    Convolver *convolver = state;
    ramp_to(&convolver->factor, *(const double *)tuning, span);
    return RAMPING;
}

static void process(void *state, const Block *block)
{
    Convolver *convolver = state;
    convolution_run(&convolver->convolution, block);
    for (unsigned i = 0; i < block->output.format.channels; i++)
        ramp_scale(&convolver->factor, block, block_out(block, i), block_out(block, i));
}

const ModuleType convolver_module = {
    .name = "convolver",
    .help = "Convolves with an impulse response, with no added latency",
    .example = "{ type = \"convolver\"; file = \"room.wav\"; gain = -3; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_STREAM,
    .plan = plan,
    .measure = measure,
    .create = create,
    .tune = tune,
    .respond = respond,
    .stay = stay,
    .retune = retune,
    .process = process,
};
