#include "dsp/parts/convolution.h"

#include <float.h>
#include <string.h>

#include "dsp/base/maths.h"

enum { DIRECT_TAPS = 64 };
static const unsigned EARLY_SIZES[EARLY_LEVELS] = {PIECE, DIRECT_TAPS};

// A transform cannot be cut up, so it must be small beside the mean work of a period.
static unsigned tail_size(unsigned frames, unsigned channels)
{
    const size_t work = (size_t)frames * channels;
    return work >= 1 << 22 ? 8192 : work >= 1 << 20 ? 4096 : 2048;
}

bool convolution_init(Convolution *convolution, Arena *arena, const Sound *response,
                      unsigned channels)
{
    const unsigned size = tail_size(response->frames, channels);
    const bool has_tail = response->frames > 4 * size;
    unsigned end = has_tail ? 2 * size : response->frames;
    *convolution = (Convolution){.channels = channels};
    if (has_tail) {
        partitions_init(&convolution->tail.partitions, arena, response, channels, size, end,
                        response->frames);
        convolution->tail.outputs = ARENA_NEW(arena, float, (size_t)2 * size * channels);
    }
    for (unsigned i = 0; i < EARLY_LEVELS; i++) {
        EarlyLevel *level = &convolution->levels[i];
        partitions_init(&level->partitions, arena, response, channels, EARLY_SIZES[i], 0, end);
        level->output = ARENA_NEW(arena, float, EARLY_SIZES[i] * channels);
        end = smaller(end, EARLY_SIZES[i]);
    }
    convolution->first_taps = ARENA_NEW(arena, double, DIRECT_TAPS * response->channels);
    for (size_t i = 0; convolution->first_taps && i < response->channels; i++)
        kernels->widen(convolution->first_taps + i * DIRECT_TAPS,
                       sound_channel(response, (unsigned)i), 1, 0, end);
    const unsigned longest = has_tail ? size : PIECE;
    return history_init(&convolution->input, arena, channels, 4 * longest, 2 * longest, 1) &&
           arena->status == ARENA_OK;
}

// Some samples, from `time` on, that stand at `offset` in the block.
typedef struct {
    const Block *block;
    uint64_t time;
    unsigned offset, count;
} Run;

static void add_to_output(const Run *run, unsigned channel, const float *samples)
{
    float *out = block_out(run->block, channel) + run->offset;
    kernels->add(out, out, samples, run->count);
}

// A level that has had nothing to do catches up here.
static void begin_block(Convolution *convolution, EarlyLevel *level, uint64_t block, bool is_whole)
{
    Partitions *partitions = &level->partitions;
    const uint64_t end = block + is_whole;
    if (level->taken + partitions->count <= block)
        level->taken = block + 1 - partitions->count;
    for (unsigned channel = 0; channel < convolution->channels; channel++) {
        for (uint64_t missed = level->taken; missed < end; missed++)
            partitions_take(partitions, &convolution->input, channel, missed);
        for (unsigned part = !is_whole; part < partitions->count; part++)
            partitions_add(partitions, channel, block, part);
        memcpy(level->output + (size_t)channel * partitions->size, partitions_finish(partitions),
               partitions->size * sizeof(float));
    }
    level->taken = end;
}

static void run_directly(const Convolution *convolution, const Run *run)
{
    float *sum = run->block->scratch->floats[0];
    for (unsigned channel = 0; channel < convolution->channels; channel++) {
        const size_t response = channel % convolution->levels[0].partitions.responses;
        kernels->fir(sum,
                     history_run(&convolution->input, channel, (uint32_t)run->time, run->count),
                     convolution->first_taps + response * DIRECT_TAPS, DIRECT_TAPS, run->count);
        add_to_output(run, channel, sum);
    }
}

static void run_level(Convolution *convolution, unsigned index, Run rest)
{
    if (index == EARLY_LEVELS) {
        run_directly(convolution, &rest);
        return;
    }
    EarlyLevel *level = &convolution->levels[index];
    const unsigned size = level->partitions.size;
    while (rest.count) {
        const unsigned position = (unsigned)rest.time & (size - 1);
        const Run run = {rest.block, rest.time, rest.offset, smaller(rest.count, size - position)};
        if (position == 0)
            begin_block(convolution, level, run.time / size, run.count == size);
        for (unsigned channel = 0; channel < convolution->channels; channel++)
            add_to_output(&run, channel, level->output + (size_t)channel * size + position);
        if (run.count < size)
            run_level(convolution, index + 1, run);
        rest =
            (Run){run.block, run.time + run.count, run.offset + run.count, rest.count - run.count};
    }
}

static float *tail_output(const Tail *tail, unsigned channel, uint64_t block)
{
    return tail->outputs + (2 * channel + block % 2) * tail->partitions.size;
}

// A transform takes about as long as this many parts.
enum { TRANSFORM_WORK = 6 };

// During `block`, the one before it is turned into the output for the one after.
static unsigned step_tail(Convolution *convolution, uint64_t block)
{
    Tail *tail = &convolution->tail;
    Partitions *partitions = &tail->partitions;
    const unsigned step = tail->step++;
    if (step == 0) {
        partitions_take(partitions, &convolution->input, tail->channel, block - 1);
        return TRANSFORM_WORK;
    }
    if (step <= partitions->count) {
        partitions_add(partitions, tail->channel, block - 1, step - 1);
        return 1;
    }
    memcpy(tail_output(tail, tail->channel, block + 1), partitions_finish(partitions),
           partitions->size * sizeof(float));
    tail->channel++;
    tail->step = 0;
    return TRANSFORM_WORK;
}

// `run` lies within one of the tail's blocks.
static void run_tail(Convolution *convolution, const Run *run)
{
    Tail *tail = &convolution->tail;
    const unsigned size = tail->partitions.size;
    const uint64_t block = run->time / size;
    const unsigned position = (unsigned)run->time & (size - 1);
    if (position == 0)
        tail->work_done = tail->channel = 0;
    for (unsigned channel = 0; channel < convolution->channels; channel++)
        add_to_output(run, channel, tail_output(tail, channel, block) + position);

    const uint64_t work =
        (uint64_t)convolution->channels * (tail->partitions.count + 2 * TRANSFORM_WORK);
    while (block && tail->work_done * size < work * (position + run->count))
        tail->work_done += step_tail(convolution, block);
}

void convolution_run(Convolution *convolution, const Block *block)
{
    const Run whole = {block, convolution->time, 0, block->count};
    for (unsigned channel = 0; channel < convolution->channels; channel++) {
        // One infinite sample would spoil every spectrum that it is in.
        kernels->sanitize(block_spare(block), block_in(block, channel), FLT_MAX, block->count);
        history_write(&convolution->input, channel, (uint32_t)whole.time, block_spare(block),
                      block->count);
        kernels->fill(block_out(block, channel), 0, block->count);
    }
    run_level(convolution, 0, whole);

    const unsigned size = convolution->tail.partitions.size;
    for (Run run = whole; size && run.offset < block->count; run.offset += run.count) {
        run.time = whole.time + run.offset;
        run.count = smaller(block->count - run.offset, size - ((unsigned)run.time & (size - 1)));
        run_tail(convolution, &run);
    }
    convolution->time += block->count;
}
