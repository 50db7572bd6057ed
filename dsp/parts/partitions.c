#include "dsp/parts/partitions.h"

#include <string.h>

#include "dsp/base/maths.h"

static SplitOut spectrum(const Partitions *partitions, float *spectra, size_t index)
{
    float *re = spectra + 2 * partitions->stride * index;
    return (SplitOut){re, re + partitions->stride};
}

static SplitIn to_read(SplitOut bins)
{
    return (SplitIn){bins.re, bins.im};
}

static SplitOut input_spectrum(const Partitions *partitions, unsigned channel, uint64_t block)
{
    return spectrum(partitions, partitions->inputs,
                    (size_t)channel * partitions->count + block % partitions->count);
}

bool partitions_init(Partitions *partitions, Arena *arena, const Sound *response, unsigned channels,
                     unsigned size, unsigned first, unsigned end)
{
    const unsigned count = (end - first + size - 1) / size;
    const size_t stride = size + ALIGNMENT / sizeof(float); // room for the last bin
    *partitions = (Partitions){
        .size = size,
        .count = count,
        .responses = response->channels,
        .stride = stride,
        .parts = ARENA_NEW(arena, float, 2 * stride * count * response->channels),
        .inputs = ARENA_NEW(arena, float, 2 * stride * count * channels),
        .sum = ARENA_NEW(arena, float, 2 * stride),
    };
    if (!real_transform_init(&partitions->transform, arena, 2 * size))
        return false;
    float *samples = partitions->transform.samples;
    for (unsigned i = 0; i < count * response->channels; i++) {
        const unsigned start = first + i % count * size;
        kernels->fill(samples, 0, 2 * size);
        kernels->scale(samples, sound_channel(response, i / count) + start, 0.5F / (float)size,
                       smaller(size, end - start));
        real_transform_forward(&partitions->transform, spectrum(partitions, partitions->parts, i));
    }
    return true;
}

void partitions_take(Partitions *partitions, const History *input, unsigned channel, uint64_t block)
{
    const unsigned size = partitions->size;
    memcpy(partitions->transform.samples,
           history_run(input, channel, (uint32_t)(block - 1) * size, 2 * size),
           2 * sizeof(float) * size);
    real_transform_forward(&partitions->transform, input_spectrum(partitions, channel, block));
}

void partitions_add(Partitions *partitions, unsigned channel, uint64_t block, unsigned part)
{
    const size_t own = (size_t)(channel % partitions->responses) * partitions->count + part;
    kernels->complex_multiply_add(
        spectrum(partitions, partitions->sum, 0),
        to_read(input_spectrum(partitions, channel, block + partitions->count - part)),
        to_read(spectrum(partitions, partitions->parts, own)), (unsigned)partitions->stride);
}

const float *partitions_finish(Partitions *partitions)
{
    real_transform_backward(&partitions->transform,
                            to_read(spectrum(partitions, partitions->sum, 0)));
    kernels->fill(partitions->sum, 0, 2 * (unsigned)partitions->stride);
    return partitions->transform.samples + partitions->size;
}
