// Scales the bins of a stop band in half-overlapped transforms.
#include "dsp/base/maths.h"
#include "dsp/design/bin_band.h"
#include "dsp/module/module.h"
#include "dsp/parts/history.h"
#include "dsp/parts/knob.h"
#include "dsp/parts/overlap_add.h"
#include "dsp/parts/transform.h"

enum { MODE, LOW, HIGH, STOP_GAIN, GAIN, LENGTH, DOUBLE_PADDING, WINDOW, CHANNELS, PARAM_COUNT };

typedef enum { BANDPASS, BANDSTOP, LOWPASS, HIGHPASS } Mode;
static const char *const modes[] = {"bandpass", "bandstop", "lowpass", "highpass", NULL};

// The first five of Window.
static const char *const windows[] = {"hann",     "hamming",     "triangular",
                                      "blackman", "rectangular", NULL};

#define EDGE                                                                                     \
    .shape = EACH, .unit = "Hz", .flags = SIGNAL | OF_RATE | LOGARITHMIC, .max = 0.5, .low = 20, \
    .high = 20000

// clang-format off
static const Param params[PARAM_COUNT] = {
    [MODE] = {.name = "mode", .type = CHOICE, .shape = EACH, .choices = modes,
        .purpose = PURPOSE_MODE,
        .help = "What passes; lowpass uses only high, and highpass only low"},
    [LOW] = {.name = "low", EDGE, .purpose = PURPOSE_LOWER_EDGE, .used_with = ~(1U << LOWPASS),
        .help = "Lower edge of the band"},
    [HIGH] = {.name = "high", EDGE, .initial = INFINITY, .initial_text = "fs/2",
        .purpose = PURPOSE_UPPER_EDGE, .used_with = ~(1U << HIGHPASS),
        .help = "Upper edge of the band"},
    [STOP_GAIN] = {.name = "stopGain", .shape = EACH, .flags = SIGNAL, .min = -100, .max = 100,
        .high = 1, .help = "Linear factor for the stop band"},
    [GAIN] = {.name = "gain", .shape = EACH, .unit = "dB", .flags = DECIBELS, .min = -120,
        .max = 40, .low = -60, .high = 12, .help = "Level change after the filter"},
    [LENGTH] = {.name = "length", .type = COUNT, .flags = STRUCTURAL, .unit = "samples",
        .initial = 1024, .min = SMALLEST_TRANSFORM, .max = LARGEST_TRANSFORM,
        .help = "Samples in a frame; an odd number is raised by one"},
    [DOUBLE_PADDING] = {.name = "doublePadding", .type = SWITCH, .flags = STRUCTURAL,
        .help = "Double the transform's size, for less wrap-around"},
    [WINDOW] = {.name = "window", .type = CHOICE, .choices = windows, .flags = STRUCTURAL,
        .help = "Applied to each frame, and divided by its own overlapped sum"},
    [CHANNELS] = {.name = "channels", .type = COUNT, .flags = STRUCTURAL, .initial = 1, .min = 1,
        .max = MAX_CHANNELS, .initial_text = "as the input",
        .help = "Output channels: several from mono, or 1 to average them"},
};
// clang-format on

// A tuning is the gain of each filter, and then its band.
typedef struct {
    double mode, low, high, stop_gain;
} Band;

// One filter: a channel of the input or of the output, whichever has more.
typedef struct {
    Mode mode;
    Knob low, high, stop_gain;
    Ramp factor;
} Side;

typedef struct {
    unsigned length, size; // of a frame, and of its transform
    double rate;
    float *window;
    RealTransform transform;
    SplitOut bins;
    History input;
    OverlapAdd output;
    uint32_t row;      // of the next input sample
    unsigned position; // in the hop
    unsigned side_count;
    Side sides[];
} Wall;

static unsigned transform_size(const Value *values)
{
    return next_power_of_two(whole(&values[LENGTH])) * (is_on(&values[DOUBLE_PADDING]) ? 2 : 1);
}

// A low-pass has an upper edge, which is easily taken for "low".
static void warn_of_wrong_edge(const Module *module, Report *report)
{
    const Value *values = module->values;
    const Mode mode = (Mode)whole(&values[MODE]);
    const Value *used = &values[mode == LOWPASS ? HIGH : LOW];
    const Value *other = &values[mode == LOWPASS ? LOW : HIGH];
    if (value_size(&values[MODE]) == 1 && (mode == LOWPASS || mode == HIGHPASS) && other->given &&
        !used->given)
        report_warning(report, line_of(module, other),
                       "a %s does not use \"%s\"; its edge is \"%s\"", modes[mode],
                       other->param->name, used->param->name);
}

static bool plan(Module *module, Report *report)
{
    Value *values = module->values;
    default_to(&values[CHANNELS], module->in.channels);
    module->out.channels = whole(&values[CHANNELS]);
    module->channels = larger(module->in.channels, module->out.channels);
    if (module->in.channels != module->out.channels &&
        smaller(module->in.channels, module->out.channels) != 1)
        return report_error(report, line_of(module, &values[CHANNELS]),
                            "%u channels cannot become %u; set \"channels\" to %u or 1, or add "
                            "{ type = \"mix\"; }",
                            module->in.channels, module->out.channels, module->in.channels);

    warn_of_wrong_edge(module, report);
    values[LENGTH].numbers[0] += whole(&values[LENGTH]) % 2;
    module->latency = (whole(&values[LENGTH]) + transform_size(values)) / 2;
    module->tuning_size = module->channels * (sizeof(double) + sizeof(Band));
    module->level_count = module->channels;
    module->traits = ROUTES_DIFFER;
    return true;
}

// Scaled so that a wall that stops nothing is a pure delay.
static void make_window(Wall *wall, Window window)
{
    for (unsigned i = 0; i < wall->length; i++)
        wall->window[i] = (float)(bin_band_window_at(window, i, wall->length) / wall->size);
}

static void *create(const Module *module, Arena *arena)
{
    const Value *values = module->values;
    const unsigned length = whole(&values[LENGTH]);
    const unsigned size = transform_size(values);
    Wall *wall = arena_take(arena, 1, sizeof(Wall) + module->channels * sizeof(Side));
    float *window = ARENA_NEW(arena, float, length);
    if (!window)
        return NULL;
    *wall = (Wall){.length = length,
                   .size = size,
                   .rate = module->rate,
                   .window = window,
                   .side_count = module->channels};
    wall->bins.re = ARENA_NEW(arena, float, size / 2 + 1);
    wall->bins.im = ARENA_NEW(arena, float, size / 2 + 1);
    if (!real_transform_init(&wall->transform, arena, size) ||
        !history_init(&wall->input, arena, module->in.channels, length, length, 1) ||
        !overlap_add_init(&wall->output, arena, wall->side_count, size, length / 2))
        return NULL;

    make_window(wall, (Window)whole(&values[WINDOW]));
    for (unsigned i = 0; i < wall->side_count; i++)
        wall->sides[i] = (Side){.low = knob_for(&values[LOW], 0, i),
                                .high = knob_for(&values[HIGH], 0, i),
                                .stop_gain = knob_for(&values[STOP_GAIN], 0, i)};
    return wall;
}

static void tune(const Module *module, void *bytes)
{
    const Value *values = module->values;
    const double share = (double)module->out.channels / module->channels;
    double *factors = bytes;
    Band *bands = (Band *)(factors + module->channels);
    for (unsigned i = 0; i < module->channels; i++) {
        factors[i] = share * from_db(values[GAIN].numbers[i]);
        bands[i] = (Band){values[MODE].numbers[i], values[LOW].numbers[i], values[HIGH].numbers[i],
                          values[STOP_GAIN].numbers[i]};
    }
}

static const Band *bands_in(const void *tuning, unsigned count)
{
    return (const Band *)((const double *)tuning + count);
}

// The bins from `first` up to `end` lie between the edges.
typedef struct {
    unsigned first, end;
} Bins;

static Bins bins_between(Mode mode, double low, double high, unsigned size, double rate)
{
    const unsigned count = size / 2 + 1;
    low = mode == LOWPASS ? 0 : fmax(low, 0);
    high = mode == HIGHPASS ? rate / 2 : fmax(high, 0);
    return (Bins){smaller((unsigned)ceil(fmin(low, high) * size / rate), count),
                  smaller((unsigned)(fmax(low, high) * size / rate) + 1, count)};
}

static void respond(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                    double complex *gains, unsigned count)
{
    const Value *values = module->values;
    const Band *band = &bands_in(tuning, module->channels)[route];
    const unsigned size = transform_size(values);
    const Bins bins = bins_between((Mode)band->mode, band->low, band->high, size, module->rate);
    const double inside = band->mode == BANDSTOP ? band->stop_gain : 1;
    const double outside = band->mode == BANDSTOP ? 1 : band->stop_gain;
    BinEdge edge;
    bin_edge_init(&edge, (Window)whole(&values[WINDOW]), whole(&values[LENGTH]), size);
    respond_as_wire(module, tuning, route, tones, gains, count);
    for (unsigned i = 0; i < count; i++) {
        const double complex gain =
            outside +
            (inside - outside) * bin_band_gain(&edge, bins.first, bins.end, fabs(tones[i].turns));
        gains[i] *= copysign(cabs(gain), creal(gain));
    }
}

static unsigned landmarks(const Module *module, const void *tuning, double *turns, unsigned room)
{
    const Band *bands = bands_in(tuning, module->channels);
    const unsigned count = smaller(2 * module->channels, room);
    for (unsigned i = 0; i < count; i++)
        turns[i] = (i % 2 ? bands[i / 2].high : bands[i / 2].low) / module->rate;
    return count;
}

// Near an edge, sound is smeared over a whole transform.
static Stay stay(const Module *module)
{
    return (Stay){.most = 2.0 * module->latency};
}

// The overlap of frames is the fade for everything but the gain.
static Retuned retune(void *state, const void *bytes, Span span)
{
    Wall *wall = state;
    const Span at_once = {span.start, 0};
    const double *factors = bytes;
    const Band *bands = bands_in(bytes, wall->side_count);
    for (unsigned i = 0; i < wall->side_count; i++) {
        Side *side = &wall->sides[i];
        side->mode = (Mode)bands[i].mode;
        ramp_to(&side->low.ramp, bands[i].low, at_once);
        ramp_to(&side->high.ramp, bands[i].high, at_once);
        ramp_to(&side->stop_gain.ramp, bands[i].stop_gain, at_once);
        ramp_to(&side->factor, factors[i], span);
    }
    return RAMPING;
}

static void scale_bins(const Wall *wall, unsigned first, unsigned end, float factor)
{
    kernels->scale(wall->bins.re + first, wall->bins.re + first, factor, end - first);
    kernels->scale(wall->bins.im + first, wall->bins.im + first, factor, end - first);
}

// `last` is where the frame's last sample stands in the block.
static void stop_bins(const Wall *wall, const Side *side, const Block *block, unsigned last)
{
    const Bins band = bins_between(side->mode, knob_at(&side->low, block, last),
                                   knob_at(&side->high, block, last), wall->size, wall->rate);
    const float factor = (float)knob_at(&side->stop_gain, block, last);
    if (side->mode == BANDSTOP) {
        scale_bins(wall, band.first, band.end, factor);
    } else {
        scale_bins(wall, 0, band.first, factor);
        scale_bins(wall, band.end, wall->size / 2 + 1, factor);
    }
}

static void filter_frame(Wall *wall, const Block *block, unsigned last)
{
    const unsigned padding = (wall->size - wall->length) / 2;
    float *frame = wall->transform.samples;
    for (unsigned i = 0; i < wall->side_count; i++) {
        const unsigned plane = i % block->inputs[0].format.channels;
        const float *in = history_run(&wall->input, plane, wall->row - wall->length, wall->length);
        kernels->fill(frame, 0, padding);
        kernels->multiply(frame + padding, in, wall->window, wall->length);
        kernels->fill(frame + padding + wall->length, 0, padding);
        real_transform_forward(&wall->transform, wall->bins);
        stop_bins(wall, &wall->sides[i], block, last);
        real_transform_backward(&wall->transform, (SplitIn){wall->bins.re, wall->bins.im});
        overlap_add_frame(&wall->output, i, frame);
    }
}

// `part` lies within one hop.
static void exchange(Wall *wall, const Block *part)
{
    for (unsigned plane = 0; plane < part->inputs[0].format.channels; plane++)
        history_write(&wall->input, plane, wall->row, block_in(part, plane), part->count);
    for (unsigned i = 0; i < wall->side_count; i++) {
        const float *filtered = overlap_add_output(&wall->output, i) + wall->position;
        if (i < part->output.format.channels)
            ramp_scale(&wall->sides[i].factor, part, block_out(part, i), filtered);
        else
            ramp_scale_add(&wall->sides[i].factor, part, block_out(part, 0), filtered);
    }
    wall->row += part->count;
    wall->position += part->count;
}

static void process(void *state, const Block *block)
{
    Wall *wall = state;
    const unsigned hop = wall->length / 2;
    for (unsigned done = 0; done < block->count;) {
        Block part = *block;
        part.now += done;
        part.offset += done;
        part.count = smaller(block->count - done, hop - wall->position);
        exchange(wall, &part);
        done += part.count;
        if (wall->position == hop) {
            filter_frame(wall, block, done - 1);
            wall->position = 0;
        }
    }
}

static void resume(void *state, const void *old_state)
{
    ((Wall *)state)->position = ((const Wall *)old_state)->position;
}

const ModuleType brickwall_module = {
    .name = "brickwall",
    .help = "A steep band filter that works on the bins of an FFT",
    .example = "{ type = \"brickwall\"; low = 100; high = [3400, 3000]; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_STREAM,
    .lingers = true,
    .plan = plan,
    .create = create,
    .tune = tune,
    .respond = respond,
    .landmarks = landmarks,
    .stay = stay,
    .retune = retune,
    .process = process,
    .resume = resume,
};
