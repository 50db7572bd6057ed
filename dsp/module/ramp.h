// A number that moves to each new target along a raised cosine.
//
// Its value is a function of the time alone. Nothing is stepped, so it cannot matter how the
// time is cut into blocks.
#pragma once

#include "dsp/module/block.h"

// When a change begins, and how many samples it takes: 0 for at once.
typedef struct {
    uint64_t start;
    unsigned length;
} Span;

// All zeros is a ramp at rest at 0.
typedef struct {
    double from, to;
    Span span;
} Ramp;

static inline uint64_t span_end(Span span)
{
    return span.start + span.length;
}

// Sets off from wherever the ramp has got to. The same target again changes nothing, unless it
// is to be there sooner: so a mute cuts short a slow glide to silence.
void ramp_to(Ramp *ramp, double target, Span span);

double ramp_on_its_way(const Ramp *ramp, uint64_t now);

static inline double ramp_at(const Ramp *ramp, uint64_t now)
{
    return now >= span_end(ramp->span) ? ramp->to : ramp_on_its_way(ramp, now);
}

// Does ramp_at(block->now) hold for the whole block?
static inline bool ramp_is_steady(const Ramp *ramp, const Block *block)
{
    return block->now >= span_end(ramp->span) || block->is_frame;
}

// The value for each sample of the block.
void ramp_fill(const Ramp *ramp, const Block *block, float *out);

// The same in double, for frequencies and delays.
void ramp_fill_precise(const Ramp *ramp, const Block *block, double *out);

// out = ramp in, and sum += ramp in.
void ramp_scale(const Ramp *ramp, const Block *block, float *out, const float *in);
void ramp_scale_add(const Ramp *ramp, const Block *block, float *sum, const float *in);
