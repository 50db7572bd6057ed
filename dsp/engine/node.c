#include "dsp/engine/node.h"

#include <string.h>

// A value that is not heard before a change, or not after it, must not be heard during it: so a
// module is retuned at once while it is bypassed, and only then if it is on its way there.
void node_receive(Node *node, bool bypass, Span span)
{
    Unit *unit = node->unit;
    const Span own = {span.start, ramp_at(&unit->bypass, span.start) == 1 ? 0 : span.length};
    ramp_to(&unit->bypass, bypass, span);
    if (span.start < span_end(unit->fade.span))
        ramp_to(&unit->fade, 1, own); // a change waits for no fade slower than its own
    unit->smoothing = bypass ? 0 : own.length;
    unit->waiting = node->type->retune != NULL;
}

static uint64_t end_of_wait(const Unit *unit, uint64_t now)
{
    const uint64_t fade_end = span_end(unit->fade.span);
    return now >= fade_end && unit->waiting && unit->bypass.to == 1 ? span_end(unit->bypass.span)
                                                                    : fade_end;
}

static void retune(Node *node, uint64_t now)
{
    const Span span = {now, node->unit->smoothing};
    node->unit->waiting = false;
    if (node->type->retune(node->unit->state, node->unit->tuning, span) == CROSSFADING)
        node->unit->fade = (Ramp){.from = 0, .to = 1, .span = span};
}

// What comes round a loop cannot pass undelayed, so there bypass gives silence and opens the loop.
static const float *dry_plane(const Node *node, unsigned plane)
{
    static const float silence[PIECE];
    const Block *block = &node->block;
    if (node->looped[plane])
        return silence;
    if (!node->latency)
        return block_in(block, plane);
    return history_run(&node->unit->dry_history, plane, (uint32_t)block->now - node->latency,
                       block->count);
}

// The module runs on while bypassed, so that it comes back warm.
static void apply_bypass(Node *node)
{
    const Block *block = &node->block;
    const unsigned planes = block_out_planes(block);
    for (unsigned plane = 0; node->latency && plane < planes; plane++)
        history_write(&node->unit->dry_history, plane, (uint32_t)block->now, block_in(block, plane),
                      block->count);

    if (block->now < span_end(node->unit->bypass.span)) {
        ramp_fill(&node->unit->bypass, block, node->weights);
        for (unsigned plane = 0; plane < planes; plane++)
            kernels->blend(block_out(block, plane), block_out(block, plane), dry_plane(node, plane),
                           node->weights, block->count);
    } else if (node->unit->bypass.to != 0) {
        for (unsigned plane = 0; plane < planes; plane++)
            memcpy(block_out(block, plane), dry_plane(node, plane), block->count * sizeof(float));
    }
}

static void process(Node *node, uint64_t now, unsigned offset, unsigned count)
{
    Block *block = &node->block;
    block->now = now;
    block->frame_due = frame_is_due(node->hop, now);
    if (!block->is_frame) {
        block->offset = offset;
        block->count = count;
    } else if (!block->frame_due) {
        return;
    }

    block->fade = NULL;
    if (now < span_end(node->unit->fade.span)) {
        ramp_fill(&node->unit->fade, block, node->weights);
        block->fade = node->weights;
    }
    node->type->process(node->unit->state, block);
    if (node->looped)
        apply_bypass(node);
}

// Most of the time nothing is changing, and there is only the module to call.
static bool is_plain(const Node *node, uint64_t now)
{
    const Unit *unit = node->unit;
    return !(node->hop | node->latency | unit->waiting) && now >= span_end(unit->fade.span) &&
           now >= span_end(unit->bypass.span) && unit->bypass.to == 0;
}

__attribute__((noinline)) static void run_changing(Node *node, uint64_t now, unsigned offset,
                                                   unsigned count)
{
    // A block never straddles the end of a crossfade, where a waiting change begins.
    while (count) {
        if (node->unit->waiting && now >= end_of_wait(node->unit, now))
            retune(node, now);
        const uint64_t end = end_of_wait(node->unit, now);
        const unsigned part = now < end && end - now < count ? (unsigned)(end - now) : count;
        process(node, now, offset, part);
        now += part;
        offset += part;
        count -= part;
    }
}

void node_run(Node *node, uint64_t now, unsigned offset, unsigned count)
{
    if (!is_plain(node, now)) {
        run_changing(node, now, offset, count);
        return;
    }
    node->block.now = now;
    node->block.offset = offset;
    node->block.count = count;
    node->block.fade = NULL;
    node->type->process(node->unit->state, &node->block);
}

void node_absorb(Node *node, uint64_t now, unsigned offset, unsigned count)
{
    node->block.now = now;
    node->block.offset = offset;
    node->block.count = count;
    node->type->absorb(node->unit->state, &node->block);
}
