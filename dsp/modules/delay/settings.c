// A variable fractional delay: its settings, and what follows from them.
#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/modules/delay/delay.h"
#include "dsp/modules/delay/fixed.h"

enum { SAMPLES, MILLISECONDS, METRES };
enum { CLIP, TO_LINEAR, OFF_CENTER };
enum { LONGEST_SECONDS = 60, DEFAULT_FRAMES = 100, SPEED_OF_SOUND = 343 };

static const char *const units[] = {"samples", "ms", "m", NULL};
static const char *const retunes[] = {"fade", "glide", NULL};
static const char *const interpolations[] = {"linear", "fir", "farrow", NULL};
static const char *const small_delays[] = {"clip", "linear", "offCenter", NULL};

// clang-format off
static const Param params[DELAY_PARAM_COUNT] = {
    [DELAY] = {.name = "delay", .shape = EACH, .flags = SIGNAL | PLANNED_RANGE,
        .help = "The delay, in unit; clipped to validRange"},
    [TAPS] = {.name = "taps", .shape = LIST_OF_EACH, .flags = SIGNAL | PLANNED_RANGE,
        .initial_text = "none", .help = "In place of delay: a list of delays, one for each tap"},
    [UNIT] = {.name = "unit", .type = CHOICE, .flags = STRUCTURAL, .choices = units,
        .purpose = PURPOSE_UNIT,
        .help = "Of delay, taps and maxDelay; sound covers 343 m a second"},
    [MAX_DELAY] = {.name = "maxDelay", .flags = STRUCTURAL | PLANNED_RANGE,
        .initial_text = "1 s, or twice the longest given",
        .help = "The longest delay, in unit; up to 60 s, or 100 frames if that is longer"},
    [VALID_RANGE] = {.name = "validRange", .shape = LIST, .length = 2,
        .flags = READ_ONLY | CONSTANT | PLANNED_RANGE,
        .help = "The shortest and longest delay, in unit"},
    [RETUNE] = {.name = "retune", .type = CHOICE, .choices = retunes,
        .help = "Reach a new delay by a crossfade, or slide to it and bend the pitch"},
    [INTERPOLATION] = {.name = "interpolation", .type = CHOICE, .flags = STRUCTURAL,
        .choices = interpolations, .help = "How to read between samples"},
    [SMALL_DELAY] = {.name = "smallDelay", .type = CHOICE, .flags = STRUCTURAL,
        .choices = small_delays,
        .help = "For a delay too short to centre the kernel: fir can turn linear, farrow offCenter"},
    [HALF_LENGTH] = {.name = "halfLength", .type = COUNT, .flags = STRUCTURAL, .initial = 4,
        .min = 1, .max = 65535, .help = "fir: half the number of taps"},
    [POINTS] = {.name = "points", .type = COUNT, .flags = STRUCTURAL, .initial = 10, .min = 2,
        .max = 65535, .help = "fir: steps of delay in a sample"},
    [BANDWIDTH] = {.name = "bandwidth", .flags = STRUCTURAL, .initial = 1, .min = 1e-6, .max = 1,
        .help = "fir: the share of the band that the input fills"},
    [FARROW_LENGTH] = {.name = "farrowLength", .type = COUNT, .flags = STRUCTURAL, .initial = 4,
        .min = 2, .max = MAX_LAGRANGE, .help = "farrow: samples that the polynomial goes through"},
    [INITIAL] = {.name = "initial", .shape = TABLE, .flags = STRUCTURAL | RAGGED, .min = -1e30,
        .max = 1e30, .help = "What the memory holds at the start: one number, or the samples "
                             "before the first, oldest first, in one list or one for each channel"},
    [FEEDTHROUGH] = {.name = "feedthrough", .type = SWITCH, .flags = STRUCTURAL, .initial = 1,
        .help = "False raises the shortest delay by loopBlock, and allows a feedback loop"},
    [LOOP_BLOCK] = {.name = "loopBlock", .type = COUNT, .flags = STRUCTURAL, .unit = "samples",
        .initial = 16, .min = 1, .max = 65536, .help = "A loop runs in pieces of at most this size"},
    [CHANNELS] = {.name = "channels", .type = COUNT, .flags = STRUCTURAL, .initial = 1, .min = 1,
        .max = MAX_CHANNELS, .initial_text = "as the JACK inputs", .help = "The width of a loop"},
    [FIXED] = {.name = "fixed", .type = GROUP, .flags = STRUCTURAL, .members = fixed_params,
        .member_count = FIXED_PARAM_COUNT, .help = "Run in integer arithmetic"},
};
// clang-format on

// Steps of the delay line in a second: samples, or frames.
static double steps_per_second(const Module *module)
{
    return module->in.hop ? module->rate / module->in.hop : module->rate;
}

Reader delay_reader(const Module *module)
{
    const Value *values = module->values;
    const unsigned unit = whole(&values[UNIT]);
    Reader reader = {.kind = (Interpolation)whole(&values[INTERPOLATION]),
                     .length = 2,
                     .arms = whole(&values[POINTS]),
                     .scale = 1};
    if (reader.kind != LINEAR)
        reader.length =
            reader.kind == FIR ? 2 * whole(&values[HALF_LENGTH]) : whole(&values[FARROW_LENGTH]);
    if (!is_on(&values[FEEDTHROUGH]))
        reader.nearest = module->in.size ? 1 : whole(&values[LOOP_BLOCK]);
    if (unit != SAMPLES)
        reader.scale = steps_per_second(module) / (unit == METRES ? SPEED_OF_SOUND : 1000);

    const unsigned centred = reader.length / 2 - 1;
    reader.least = reader.nearest + (whole(&values[SMALL_DELAY]) == CLIP ? centred : 0);
    reader.most = fmax(number(&values[MAX_DELAY]) * reader.scale, reader.least);
    return reader;
}

static bool plan_loop(Module *module)
{
    Value *values = module->values;
    if (is_on(&values[FEEDTHROUGH]))
        return false;
    default_to(&values[CHANNELS], larger(module->chain_inputs, 1));
    module->in = (Format){.channels = whole(&values[CHANNELS])};
    module->loop_piece = whole(&values[LOOP_BLOCK]);
    return true;
}

static void warn_if_idle(const Value *value, bool is_used, const char *needs, Report *report)
{
    if (value->given && !is_used)
        report_warning(report, value->given->line, "\"%s\" does nothing without %s",
                       value->param->name, needs);
}

static bool check_interpolation(const Module *module, Report *report)
{
    const Value *values = module->values;
    const unsigned kind = whole(&values[INTERPOLATION]);
    const unsigned small = whole(&values[SMALL_DELAY]);
    for (unsigned i = HALF_LENGTH; i <= BANDWIDTH; i++)
        warn_if_idle(&values[i], kind == FIR, "interpolation = \"fir\"", report);
    warn_if_idle(&values[FARROW_LENGTH], kind == FARROW, "interpolation = \"farrow\"", report);
    warn_if_idle(&values[LOOP_BLOCK], !is_on(&values[FEEDTHROUGH]), "feedthrough = false", report);

    if ((small == TO_LINEAR && kind != FIR) || (small == OFF_CENTER && kind != FARROW))
        return report_error(
            report, line_of(module, &values[SMALL_DELAY]),
            "smallDelay = \"%s\" goes with interpolation = \"%s\"; change one of them",
            small_delays[small], small == TO_LINEAR ? "fir" : "farrow");
    if (kind == FIR && number(&values[BANDWIDTH]) < 1 &&
        whole(&values[HALF_LENGTH]) > MAX_FITTED_HALF_LENGTH)
        return report_error(report, line_of(module, &values[HALF_LENGTH]),
                            "with a bandwidth below 1, \"halfLength\" is at most %d",
                            MAX_FITTED_HALF_LENGTH);
    return true;
}

static bool check_channels(Module *module, Report *report)
{
    Value *values = module->values;
    const unsigned rows = values[INITIAL].rows;
    default_to(&values[CHANNELS], module->in.channels);
    if (whole(&values[CHANNELS]) != module->in.channels)
        return report_error(report, line_of(module, &values[CHANNELS]),
                            "\"channels\" is the width of a feedback loop, and there is none here; "
                            "take it out, or make it %u like the input",
                            module->in.channels);
    if (rows != 1 && rows != module->in.channels && rows != module->in.size)
        return report_error(report, line_of(module, &values[INITIAL]),
                            "\"initial\" has %u lists for %u channels; give one for all, or one "
                            "for each",
                            rows, module->in.channels);
    if (values[DELAY].given && values[TAPS].given)
        return report_error(report, line_of(module, &values[TAPS]),
                            "\"taps\" stands in place of \"delay\"; give one or the other");
    return true;
}

static double longest_of(const Value *times)
{
    double longest = 0;
    for (size_t i = 0; i < value_size(times); i++)
        longest = fmax(longest, times->numbers[i]);
    return longest;
}

// The shortest delay is a count of steps. The default longest is a second, or a count of frames.
static void plan_range_at_any_rate(const Module *module, Value *times)
{
    const bool is_in_steps = whole(&module->values[UNIT]) == SAMPLES;
    const bool is_default = !module->values[MAX_DELAY].given;
    times->min_ever = is_in_steps ? times->min : times->min * module->rate / HIGHEST_RATE;
    times->max_ever = times->max;
    if (is_default && is_in_steps && !module->in.size)
        times->max_ever = fmax(times->max, HIGHEST_RATE);
    if (is_default && !is_in_steps && module->in.size)
        times->max_ever = times->max * module->rate / LOWEST_RATE;
}

static bool plan_range(Module *module, Report *report)
{
    Value *values = module->values;
    Value *times = delay_times(module);
    const Reader reader = delay_reader(module);
    const double usual = (module->in.size ? DEFAULT_FRAMES : module->rate) / reader.scale;
    const double least = reader.least / reader.scale;
    const double limit = fmax(LONGEST_SECONDS * steps_per_second(module) / reader.scale, usual);
    default_to(&values[MAX_DELAY], fmax(clip(2 * longest_of(times), usual, limit), least));

    const double most = number(&values[MAX_DELAY]);
    const char *unit =
        module->in.size && whole(&values[UNIT]) == SAMPLES ? "frames" : units[whole(&values[UNIT])];
    if (least > limit)
        return report_error(report, module->line,
                            "its shortest delay would be %.10g %s, past the limit of %.10g; lower "
                            "\"halfLength\" or \"loopBlock\"",
                            least, unit, limit);
    if (most < least || most > limit * (1 + 1e-12))
        return report_error(report, line_of(module, &values[MAX_DELAY]),
                            "\"maxDelay\" is %.10g; it must be from %.10g to %.10g %s", most, least,
                            limit, unit);
    Value *const ranged[] = {times, &values[MAX_DELAY], &values[VALID_RANGE]};
    for (unsigned i = 0; i < COUNT_OF(ranged); i++) {
        ranged[i]->min = least;
        ranged[i]->max = most;
        ranged[i]->unit = unit;
    }
    plan_range_at_any_rate(module, times);
    values[VALID_RANGE].numbers[0] = least;
    values[VALID_RANGE].numbers[1] = most;
    return true;
}

static bool plan(Module *module, Report *report)
{
    Value *values = module->values;
    if (!check_interpolation(module, report) || !check_channels(module, report) ||
        !plan_range(module, report))
        return false;
    if (values[FIXED].given && !fixed_plan(values[FIXED].members, module, report))
        return false;

    const unsigned taps = delay_times(module)->rows;
    values[values[TAPS].given ? DELAY : TAPS].absent = true;
    module->elements = module->in.size;
    module->traits = module->elements ? INEXACT : ROUTES_DIFFER;
    module->out.channels = smaller(taps, UINT16_MAX) * module->in.channels;
    module->tuning_size =
        sizeof(DelayTuning) +
        sizeof(double) * taps * (module->elements ? module->elements : module->channels);
    return true;
}

static void tune(const Module *module, void *bytes)
{
    DelayTuning *tuning = bytes;
    const Value *times = delay_times(module);
    tuning->glides = is_on(&module->values[RETUNE]);
    memcpy(tuning->delays, times->numbers, value_size(times) * sizeof(double));
}

// As if the interpolator were perfect.
static void respond(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                    double complex *gains, unsigned count)
{
    if (module->elements) // each element has a delay of its own
        return;
    const Reader reader = delay_reader(module);
    const double samples = reader_steps(&reader, ((const DelayTuning *)tuning)->delays[route]);
    for (unsigned i = 0; i < count; i++)
        gains[i] *= tone_delayed(tones[i], samples);
}

// A signal may ask for any delay up to maxDelay.
static Stay stay(const Module *module)
{
    const Value *times = delay_times(module);
    const Reader reader = delay_reader(module);
    const double step = larger(module->in.hop, 1);
    if (module->source_count > 1)
        return (Stay){.most = ceil(reader.most) * step};
    Stay result = {.least = INFINITY};
    for (size_t i = 0; i < value_size(times); i++) {
        result.least = fmin(result.least, floor(reader_steps(&reader, times->numbers[i])) * step);
        result.most = fmax(result.most, ceil(reader_steps(&reader, times->numbers[i])) * step);
    }
    return result;
}

const ModuleType delay_module = {
    .name = "delay",
    .help = "A variable fractional delay, with taps and feedback",
    .example = "{ type = \"delay\"; unit = \"ms\"; delay = [0.5, 12]; maxDelay = 50;\n"
               "  interpolation = \"farrow\"; }",
    .params = params,
    .param_count = DELAY_PARAM_COUNT,
    .takes = TAKES_ANYTHING,
    .plan = plan,
    .plan_loop = plan_loop,
    .create = delay_create,
    .tune = tune,
    .respond = respond,
    .stay = stay,
    .retune = delay_retune,
    .process = delay_process,
    .absorb = delay_absorb,
};
