#include "dsp/module/ramp.h"

#include "dsp/base/maths.h"

void ramp_to(Ramp *ramp, double target, Span span)
{
    if (target != ramp->to || span_end(span) < span_end(ramp->span))
        *ramp = (Ramp){.from = ramp_at(ramp, span.start), .to = target, .span = span};
}

double ramp_on_its_way(const Ramp *ramp, uint64_t now)
{
    const double angle = M_PI * (double)(now - ramp->span.start) / ramp->span.length;
    return ramp->from + (ramp->to - ramp->from) * (0.5 - 0.5 * cos(angle));
}

static unsigned position(const Ramp *ramp, const Block *block)
{
    return (unsigned)(block->now - ramp->span.start);
}

void ramp_fill(const Ramp *ramp, const Block *block, float *out)
{
    if (ramp_is_steady(ramp, block))
        kernels->fill(out, (float)ramp_at(ramp, block->now), block->count);
    else
        kernels->raised_cosine(out, (float)ramp->from, (float)ramp->to, position(ramp, block),
                               ramp->span.length, block->count);
}

void ramp_fill_precise(const Ramp *ramp, const Block *block, double *out)
{
    // Counted back from the target, so that the ramp ends exactly on it.
    float *left = block_spare(block);
    if (ramp_is_steady(ramp, block)) {
        kernels->fill(left, 0, block->count);
        kernels->widen(out, left, 0, ramp_at(ramp, block->now), block->count);
    } else {
        kernels->raised_cosine(left, 1, 0, position(ramp, block), ramp->span.length, block->count);
        kernels->widen(out, left, ramp->from - ramp->to, ramp->to, block->count);
    }
}

void ramp_scale(const Ramp *ramp, const Block *block, float *out, const float *in)
{
    if (ramp_is_steady(ramp, block)) {
        kernels->scale(out, in, (float)ramp_at(ramp, block->now), block->count);
    } else {
        ramp_fill(ramp, block, block_spare(block));
        kernels->multiply(out, in, block_spare(block), block->count);
    }
}

void ramp_scale_add(const Ramp *ramp, const Block *block, float *sum, const float *in)
{
    if (ramp_is_steady(ramp, block)) {
        const float factor = (float)ramp_at(ramp, block->now);
        if (factor != 0)
            kernels->scale_add(sum, in, factor, block->count);
    } else {
        ramp_fill(ramp, block, block_spare(block));
        kernels->multiply_add(sum, in, block_spare(block), block->count);
    }
}
