// Convolution with no latency, at an even cost, in blocks of any length.
//
// The start of the response is worked in blocks of 256. When a whole one comes at once, as it does
// at the usual periods, that is all. Otherwise its first part cannot wait for the block to end,
// and goes to blocks of 64; if need be, their first part goes to a direct filter in turn.
//
// The tail is worked in long blocks. It begins two of them into the response, so each has a whole
// block's time, and its steps are spread over that.
#pragma once

#include "dsp/module/block.h"
#include "dsp/parts/partitions.h"

enum { EARLY_LEVELS = 2 };

typedef struct {
    Partitions partitions;
    uint64_t taken; // blocks of the input
    float *output;  // for each channel: what all parts but the first add to this block
} EarlyLevel;

typedef struct {
    Partitions partitions; // none, for a short response
    unsigned channel, step;
    uint64_t work_done; // on this block
    float *outputs;     // for each channel: this block's and the next, by turns
} Tail;

typedef struct {
    unsigned channels;
    uint64_t time;
    History input;
    EarlyLevel levels[EARLY_LEVELS];
    double *first_taps; // for each response
    Tail tail;
} Convolution;

// `response` has one channel, or `channels`.
bool convolution_init(Convolution *convolution, Arena *arena, const Sound *response,
                      unsigned channels);

void convolution_run(Convolution *convolution, const Block *block);
