// What a module is given to work on: a piece of a stream, or one frame.
#pragma once

#include <stdint.h>

#include "dsp/kernels/kernels.h"
#include "dsp/module/format.h"

// One array of floats for each plane: channel 1's real part, its imaginary part if it has one,
// then channel 2's.
typedef struct {
    Format format;
    float **planes;
} Wire;

// Each array holds a block of any module. Nothing in them lasts from one call to the next.
typedef struct {
    float *floats[3];
    float *spare; // ramps and knobs use this one
    double *doubles[2];
    uint64_t *phases;
    uint32_t *words;
} Scratch;

// The output never shares memory with an input.
typedef struct {
    uint64_t now;       // samples since the engine began
    unsigned count;     // 1 to PIECE samples, or the size of the input frame
    unsigned offset;    // where the block starts in a stream's planes
    bool is_frame;      // both input and output are frames: all of the block happens at `now`
    bool frame_due;     // a frame passes at `now`; for the modules between streams and frames
    const Wire *inputs; // in the order of the module's sources: `in` first
    Wire output;
    const float *fade; // during a crossfade, the new sound's weight for each value; else NULL
    const Scratch *scratch;
} Block;

static inline const float *block_wire(const Block *block, unsigned input, unsigned plane)
{
    return block->inputs[input].planes[plane] + block->offset;
}

static inline const float *block_in(const Block *block, unsigned plane)
{
    return block_wire(block, 0, plane);
}

static inline float *block_out(const Block *block, unsigned plane)
{
    return block->output.planes[plane] + block->offset;
}

static inline SplitIn block_complex_in(const Block *block, unsigned channel)
{
    return (SplitIn){block_in(block, 2 * channel), block_in(block, 2 * channel + 1)};
}

static inline SplitOut block_complex_out(const Block *block, unsigned channel)
{
    return (SplitOut){block_out(block, 2 * channel), block_out(block, 2 * channel + 1)};
}

static inline float *block_spare(const Block *block)
{
    return block->scratch->spare;
}

static inline unsigned block_out_planes(const Block *block)
{
    return format_planes(block->output.format);
}
