// A stretch of an impulse response, cut into equal parts, for convolution by overlap-save.
//
// Block b of the input is its samples from b `size` on. The spectra of the last few blocks are
// kept; each is multiplied by one part's, and their sum transforms back to a block of output.
#pragma once

#include "dsp/base/sound.h"
#include "dsp/parts/history.h"
#include "dsp/parts/transform.h"

typedef struct {
    unsigned size, count; // of the parts
    unsigned responses;   // 1, or one for each channel
    size_t stride;        // floats in the real or imaginary half of a spectrum
    float *parts;         // for each response, for each part
    float *inputs;        // for each channel, a ring of `count` blocks
    float *sum;
    RealTransform transform;
} Partitions;

// Takes the taps from `first` up to `end`.
bool partitions_init(Partitions *partitions, Arena *arena, const Sound *response, unsigned channels,
                     unsigned size, unsigned first, unsigned end);

// Transforms a block of the input, with the one before it.
void partitions_take(Partitions *partitions, const History *input, unsigned channel,
                     uint64_t block);

// Adds part `part` times the block that many before `block` to the sum.
void partitions_add(Partitions *partitions, unsigned channel, uint64_t block, unsigned part);

// Turns the sum into `size` samples, which last until the next call here, and clears it.
const float *partitions_finish(Partitions *partitions);
