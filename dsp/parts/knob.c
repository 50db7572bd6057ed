#include "dsp/parts/knob.h"

#include "dsp/base/maths.h"

Knob knob_for(const Value *value, unsigned row, unsigned channel)
{
    const double limit = fmax(-value->min, value->max);
    return (Knob){
        .source = value->signals ? value->signals[row] : 0,
        .channel = channel,
        .limit = (float)limit < limit ? nextafterf((float)limit, INFINITY) : (float)limit,
    };
}

double knob_level(const Value *value, unsigned channel)
{
    return value->signals && value->signals[0] ? 1 : value->numbers[channel];
}

const float *knob_signal(const Knob *knob, const Block *block, unsigned part)
{
    const Format format = block->inputs[knob->source].format;
    const unsigned channel = format.channels == 1 ? 0 : knob->channel;
    return block_wire(block, knob->source, channel * format_parts(format) + part);
}

double knob_at(const Knob *knob, const Block *block, unsigned index)
{
    if (!knob->source)
        return ramp_at(&knob->ramp, block->now + index);
    const float x = knob_signal(knob, block, 0)[index];
    return isfinite(x) ? clip(x, -knob->limit, knob->limit) : 0;
}

void knob_fill(const Knob *knob, const Block *block, float *out)
{
    if (knob->source)
        kernels->sanitize(out, knob_signal(knob, block, 0), knob->limit, block->count);
    else
        ramp_fill(&knob->ramp, block, out);
}

void knob_fill_precise(const Knob *knob, const Block *block, double *out)
{
    if (knob->source) {
        knob_fill(knob, block, block_spare(block));
        kernels->widen(out, block_spare(block), 1, 0, block->count);
    } else {
        ramp_fill_precise(&knob->ramp, block, out);
    }
}

Phases knob_phases(const Knob *knob, const Block *block, double factor, uint64_t *phase)
{
    if (knob_is_steady(knob, block)) {
        const Phases phases = {*phase, turns_to_phase(ramp_at(&knob->ramp, block->now) * factor),
                               NULL};
        *phase += phases.step * block->count;
        return phases;
    }
    const Scratch *scratch = block->scratch;
    knob_fill_precise(knob, block, scratch->doubles[0]);
    *phase = kernels->sweep(scratch->phases, *phase, scratch->doubles[0], factor, block->count);
    return (Phases){.each = scratch->phases};
}
