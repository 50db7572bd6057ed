// Passes its input, and measures it.
#include <stdatomic.h>
#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/module/module.h"

enum { PEAK, RMS, CLIPS, PARAM_COUNT };

// A reading covers the last few slices, so that nobody who reads now and then misses a peak.
enum { SLICE_MS = 50, SLICES = 6, FLOOR_DB = -120 };

#define READING                                                                                  \
    .shape = EACH, .flags = READ_ONLY | DECIBELS | IN_DBFS, .unit = "dBFS", .initial = FLOOR_DB, \
    .min = FLOOR_DB, .max = 1000, .low = -60

// clang-format off
static const Param params[PARAM_COUNT] = {
    [PEAK] = {.name = "peak", READING, .purpose = PURPOSE_PEAK, .metric = "peak_dbfs",
        .help = "The largest sample of the last 300 ms"},
    [RMS] = {.name = "rms", READING, .metric = "rms_dbfs",
        .help = "Over the last 300 ms; a full-scale sine reads -3"},
    [CLIPS] = {.name = "clips", .type = COUNT, .shape = EACH, .flags = READ_ONLY, .max = INT32_MAX,
        .high = 1, .metric = "clips_total", .help = "Samples at or past full scale so far"},
};
// clang-format on

typedef struct {
    Level slices[SLICES];
    _Atomic double peak, power, clips; // the last reading
} Channel;

typedef struct {
    unsigned slice_length, position;
    unsigned slice, slices_filled;
    unsigned channel_count;
    Channel channels[];
} Meter;

static void *create(const Module *module, Arena *arena)
{
    Meter *meter = arena_take(arena, 1, sizeof(Meter) + module->channels * sizeof(Channel));
    if (meter) {
        meter->slice_length = (unsigned)ceil(module->rate * SLICE_MS / 1000);
        meter->channel_count = module->channels;
    }
    return meter;
}

static double level_in_db(double amplitude)
{
    return fmax(20 * log10(amplitude), FLOOR_DB);
}

static void read_levels(const void *state, Module *module)
{
    const Meter *meter = state;
    for (unsigned i = 0; i < module->channels; i++) {
        const Channel *channel = &meter->channels[i];
        module->values[PEAK].numbers[i] = level_in_db(channel->peak);
        module->values[RMS].numbers[i] = level_in_db(sqrt(channel->power));
        module->values[CLIPS].numbers[i] = fmin(channel->clips, INT32_MAX);
    }
}

static void publish(const Meter *meter, Channel *channel)
{
    double peak = 0;
    double energy = 0;
    for (unsigned i = 0; i < SLICES; i++) {
        peak = fmax(peak, channel->slices[i].peak);
        energy += channel->slices[i].energy;
    }
    channel->peak = peak;
    channel->power = energy / meter->slices_filled / meter->slice_length;
    channel->clips = channel->clips + channel->slices[meter->slice].clips;
}

static void end_slice(Meter *meter, unsigned channels)
{
    const unsigned next = (meter->slice + 1) % SLICES;
    meter->slices_filled = smaller(meter->slices_filled + 1, SLICES);
    for (unsigned i = 0; i < channels; i++) {
        publish(meter, &meter->channels[i]);
        meter->channels[i].slices[next] = (Level){0};
    }
    meter->slice = next;
    meter->position = 0;
}

static void process(void *state, const Block *block)
{
    Meter *meter = state;
    const unsigned channels = block->output.format.channels;
    for (unsigned i = 0; i < channels; i++)
        memcpy(block_out(block, i), block_in(block, i), block->count * sizeof(float));

    for (unsigned done = 0; done < block->count;) {
        const unsigned part = smaller(block->count - done, meter->slice_length - meter->position);
        for (unsigned i = 0; i < channels; i++)
            kernels->measure(&meter->channels[i].slices[meter->slice], block_in(block, i) + done,
                             part);
        done += part;
        meter->position += part;
        if (meter->position == meter->slice_length)
            end_slice(meter, channels);
    }
}

static void resume(void *state, const void *old_state)
{
    Meter *meter = state;
    const Meter *old = old_state;
    for (unsigned i = 0; i < meter->channel_count; i++) {
        meter->channels[i].peak = old->channels[i].peak;
        meter->channels[i].power = old->channels[i].power;
        meter->channels[i].clips = old->channels[i].clips;
    }
}

const ModuleType meter_module = {
    .name = "meter",
    .help = "Passes its input, and measures its level",
    .example = "{ type = \"meter\"; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_STREAM,
    .only_measures = true,
    .create = create,
    .respond = respond_as_wire,
    .read = read_levels,
    .process = process,
    .resume = resume,
};
