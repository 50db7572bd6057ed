#include "dsp/engine/schedule.h"

#include "dsp/base/maths.h"

void schedule_add_hop(Schedule *schedule, unsigned hop)
{
    for (unsigned i = 0; i < schedule->hop_count; i++)
        if (schedule->hops[i] == hop)
            return;
    if (hop)
        schedule->hops[schedule->hop_count++] = hop;
}

unsigned schedule_piece(const Schedule *schedule, uint64_t now, unsigned count)
{
    count = smaller(count, PIECE);
    for (unsigned i = 0; i < schedule->hop_count; i++)
        count = smaller(count, schedule->hops[i] - (unsigned)(now % schedule->hops[i]));
    return count;
}

// A weight may be waiting for its ramp to begin. No piece straddles that moment.
__attribute__((noinline)) static void run_blend(const Blend *blend, float *weights, uint64_t now,
                                                unsigned offset, unsigned count)
{
    const Format format = blend->format;
    if (format.size && !frame_is_due(format.hop, now))
        return;
    const Block block = {
        .now = now, .count = format.size ? format.size : count, .is_frame = format.size != 0};
    const unsigned at = format.size ? 0 : offset;
    if (now < blend->weight->span.start)
        kernels->fill(weights, (float)blend->weight->from, block.count);
    else
        ramp_fill(blend->weight, &block, weights);

    for (unsigned plane = 0; plane < format_planes(format); plane++) {
        float *out = blend->out[plane] + at;
        if (!blend->from) {
            kernels->multiply(out, blend->to[plane] + at, weights, block.count);
            continue;
        }
        if (!blend->to)
            kernels->fill(out, 0, block.count);
        kernels->blend(out, blend->from[plane] + at, blend->to ? blend->to[plane] + at : out,
                       weights, block.count);
    }
}

static void run_stretch(const Schedule *schedule, const Stretch *stretch, const Observer *observer,
                        uint64_t now, unsigned count)
{
    const Step *const end = schedule->steps + stretch->end;
    for (unsigned offset = 0; offset < count; offset += stretch->piece) {
        const unsigned part = smaller(stretch->piece, count - offset);
        for (const Step *step = schedule->steps + stretch->first; step < end; step++) {
            if (step->kind == STEP_RUN)
                node_run(step->node, now + offset, offset, part);
            else if (step->kind == STEP_ABSORB)
                node_absorb(step->node, now + offset, offset, part);
            else
                run_blend(step->blend, schedule->weights, now + offset, offset, part);
            if (observer->notify && step->module != NO_MODULE)
                observer->notify(observer->context, step);
        }
    }
}

void schedule_run(const Schedule *schedule, const Observer *observer, uint64_t now, unsigned count)
{
    if (observer->notify)
        observer->notify(observer->context, NULL);
    for (unsigned i = 0; i < schedule->stretch_count; i++)
        run_stretch(schedule, &schedule->stretches[i], observer, now, count);
}
