// A look-ahead limiter: one gain for all channels, and no sample above the ceiling.
#include <float.h>
#include <stdatomic.h>
#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/module/module.h"
#include "dsp/parts/history.h"
#include "dsp/parts/lookahead.h"

enum { CEILING, RELEASE, LOOKAHEAD, REDUCTION, PARAM_COUNT };

// The hold spans half a cycle of 20 Hz, so that the gain does not follow a bass note's waveform.
// A reading covers two slices, so that a subscriber misses no peak.
enum { LONGEST_HOLD_MS = 25, SLICE_MS = 100 };

// clang-format off
static const Param params[PARAM_COUNT] = {
    [CEILING] = {.name = "ceiling", .unit = "dBFS", .flags = DECIBELS | IN_DBFS,
        .initial = -1, .min = -120, .max = 40,
        .low = -30, .high = 0, .help = "No sample is larger"},
    [RELEASE] = {.name = "release", .unit = "ms", .flags = LOGARITHMIC, .initial = 100, .min = 1,
        .max = 10000, .low = 10, .high = 1000, .help = "The time constant of the gain's recovery"},
    [LOOKAHEAD] = {.name = "lookahead", .unit = "ms", .flags = STRUCTURAL, .initial = 1.5,
        .max = 100, .help = "How long the gain takes to come down, and the latency"},
    [REDUCTION] = {.name = "reduction", .unit = "dB", .flags = READ_ONLY | DECIBELS, .max = 1000,
        .high = 20, .metric = "reduction_db",
        .help = "The most that the gain was lowered in the last 100 to 200 ms"},
};
// clang-format on

typedef struct {
    double ceiling, release;
    uint64_t hold; // as wide as the rest, so that there is no padding
} Tuning;

typedef struct {
    unsigned channels;
    Ramp ceiling;
    Lookahead cuts;
    History delayed; // each channel, and then their peak
    float gain;      // the last

    // After the ceiling is lowered: the peak that is on its way through, and when it has gone.
    float overtaken;
    uint64_t overtaken_start, overtaken_end;

    float least_gains[2]; // in this slice, and the last
    unsigned slice_length, position;
    _Atomic float least_gain;
} Limiter;

static bool plan(Module *module, Report *report)
{
    (void)report;
    module->latency = (unsigned)lround(number(&module->values[LOOKAHEAD]) * module->rate / 1000);
    module->tuning_size = sizeof(Tuning);
    module->level_count = 1;
    module->traits = LEVEL_IS_CEILING;
    return true;
}

static void *create(const Module *module, Arena *arena)
{
    Limiter *limiter = ARENA_NEW(arena, Limiter, 1);
    if (!limiter || !lookahead_init(&limiter->cuts, arena, module->latency) ||
        !history_init(&limiter->delayed, arena, module->channels + 1, module->latency + PIECE,
                      PIECE, 1))
        return NULL;
    limiter->channels = module->channels;
    limiter->slice_length = (unsigned)ceil(module->rate * SLICE_MS / 1000);
    limiter->gain = 1;
    limiter->least_gain = 1;
    limiter->least_gains[0] = 1;
    limiter->least_gains[1] = 1;
    return limiter;
}

static void tune(const Module *module, void *tuning)
{
    const double ceiling = from_db(number(&module->values[CEILING]));
    const double release_ms = number(&module->values[RELEASE]);
    *(Tuning *)tuning = (Tuning){
        .ceiling = (float)ceiling > ceiling ? nextafterf((float)ceiling, 0) : (float)ceiling,
        .release = -expm1(-1000 / (release_ms * module->rate)),
        .hold = (unsigned)(fmin(release_ms / 4, LONGEST_HOLD_MS) * module->rate / 1000),
    };
}

// What is in the delay was judged by the old ceiling. Its gain follows the new one down as a whole.
static void overtake(Limiter *limiter, uint64_t now)
{
    const unsigned length = limiter->cuts.length;
    Level level = {0};
    for (unsigned done = 0; done < length; done += PIECE) {
        const unsigned count = smaller(length - done, PIECE);
        kernels->measure(
            &level,
            history_run(&limiter->delayed, limiter->channels, (uint32_t)now - length + done, count),
            count);
    }
    limiter->overtaken = fminf(level.peak, (float)ramp_at(&limiter->ceiling, now) / limiter->gain);
    limiter->overtaken_start = now;
    limiter->overtaken_end = now + length;
}

static Retuned retune(void *state, const void *bytes, Span span)
{
    Limiter *limiter = state;
    const Tuning *tuning = bytes;
    if (tuning->ceiling < ramp_at(&limiter->ceiling, span.start))
        overtake(limiter, span.start);
    ramp_to(&limiter->ceiling, tuning->ceiling, span);
    limiter->cuts.release = tuning->release;
    limiter->cuts.hold = (unsigned)tuning->hold;
    return RAMPING;
}

static void read_reduction(const void *state, Module *module)
{
    const Limiter *limiter = state;
    module->values[REDUCTION].numbers[0] = 20 * log10(1.0 / fmaxf(limiter->least_gain, FLT_MIN));
}

static const float *leaving(const Limiter *limiter, const Block *block, unsigned plane)
{
    return history_run(&limiter->delayed, plane, (uint32_t)block->now - limiter->cuts.length,
                       block->count);
}

static void take_in(Limiter *limiter, const Block *block, float *peaks)
{
    const unsigned channels = block->output.format.channels;
    float *finite = block_spare(block);
    kernels->fill(peaks, 0, block->count);
    for (unsigned i = 0; i < channels; i++) {
        kernels->sanitize(finite, block_in(block, i), FLT_MAX, block->count);
        kernels->raise_peaks(peaks, finite, block->count);
        history_write(&limiter->delayed, i, (uint32_t)block->now, finite, block->count);
    }
    history_write(&limiter->delayed, channels, (uint32_t)block->now, peaks, block->count);
}

static bool has_nothing_to_do(const Limiter *limiter, const Block *block, const float *peaks)
{
    Level level = {0};
    if (!lookahead_is_idle(&limiter->cuts) || !ramp_is_steady(&limiter->ceiling, block) ||
        block->now < limiter->overtaken_end)
        return false;
    kernels->measure(&level, peaks, block->count);
    kernels->measure(&level, leaving(limiter, block, block->output.format.channels), block->count);
    return level.peak <= limiter->ceiling.to;
}

// Turns the peaks that come in into the gains for those that leave. Returns the least.
static float find_gains(Limiter *limiter, const Block *block, float *gains)
{
    const float *peaks = leaving(limiter, block, block->output.format.channels);
    float *ceiling = block->scratch->floats[1];
    float *ceiling_then = block->scratch->floats[2];
    Block then = *block;
    then.now += limiter->cuts.length;
    ramp_fill(&limiter->ceiling, block, ceiling);
    ramp_fill(&limiter->ceiling, &then, ceiling_then);

    if (block->now == limiter->overtaken_start) // so that the cut carries on from there
        gains[0] = fmaxf(gains[0], limiter->overtaken);
    float least = 1;
    for (unsigned i = 0; i < block->count; i++) {
        const double needed =
            gains[i] > ceiling_then[i] ? 1 - (double)ceiling_then[i] / gains[i] : 0;
        gains[i] = (float)(1 - lookahead_step(&limiter->cuts, needed));
        if (block->now + i < limiter->overtaken_end && gains[i] * limiter->overtaken > ceiling[i])
            gains[i] = ceiling[i] / limiter->overtaken;
        // This catches rounding, and what the line above leaves of a peak that was still to come.
        if ((double)gains[i] * peaks[i] > ceiling[i])
            gains[i] = (float)((double)ceiling[i] / peaks[i] * (1 - FLT_EPSILON));
        least = gains[i] < least ? gains[i] : least;
    }
    return least;
}

static void note_gain(Limiter *limiter, float gain, unsigned count)
{
    float *least = limiter->least_gains;
    least[0] = fminf(least[0], gain);
    atomic_store_explicit(&limiter->least_gain, fminf(least[0], least[1]), memory_order_relaxed);
    limiter->position += count;
    if (limiter->position >= limiter->slice_length) {
        least[1] = least[0];
        least[0] = 1;
        limiter->position = 0;
    }
}

static void process(void *state, const Block *block)
{
    Limiter *limiter = state;
    float *gains = block->scratch->floats[0];
    take_in(limiter, block, gains);
    const float least =
        has_nothing_to_do(limiter, block, gains) ? 1 : find_gains(limiter, block, gains);
    for (unsigned i = 0; i < block->output.format.channels; i++) {
        if (least == 1)
            memcpy(block_out(block, i), leaving(limiter, block, i), block->count * sizeof(float));
        else
            kernels->multiply(block_out(block, i), leaving(limiter, block, i), gains, block->count);
    }
    limiter->gain = least == 1 ? 1 : gains[block->count - 1];
    note_gain(limiter, least, block->count);
}

const ModuleType limiter_module = {
    .name = "limiter",
    .help = "Keeps every sample under a ceiling, by lowering the gain just before a peak",
    .example = "{ type = \"limiter\"; ceiling = -3; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_STREAM,
    .protects = true,
    .plan = plan,
    .create = create,
    .tune = tune,
    .respond = respond_as_wire,
    .read = read_reduction,
    .retune = retune,
    .process = process,
};
