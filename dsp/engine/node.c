#include "dsp/engine/node.h"

#include <string.h>

#include "dsp/base/maths.h"

static BypassState bypass_state(const Unit *unit, uint64_t now)
{
    if (unit->is_coming_back)
        return BYPASS_COMING_BACK;
    return ramp_at(&unit->bypass, now) == 1 ? BYPASS_BYPASSED : BYPASS_HEARD;
}

// A tuning waits for the end of a crossfade, and then for the end of the way into bypass.
static uint64_t end_of_wait(const Unit *unit, uint64_t now)
{
    const uint64_t fade_end = span_end(unit->fade.span);
    return now >= fade_end && unit->is_waiting && unit->bypass.to == 1 ? span_end(unit->bypass.span)
                                                                       : fade_end;
}

void node_receive(Node *node, bool bypass, bool is_retuned, Span span)
{
    Unit *unit = node->unit;
    const uint64_t now = span.start;
    const BypassState state = bypass_state(unit, now);
    const BypassReaction reaction = bypass_reaction(state, bypass);
    const unsigned quick = smaller(span.length, node->times.quick);

    if (now < span_end(unit->fade.span)) // a change waits for no fade slower than its own
        ramp_to(&unit->fade, 1, (Span){now, state == BYPASS_HEARD ? span.length : quick});
    unit->smoothing = reaction.is_quick ? quick : span.length;
    unit->is_waiting = node->type->retune != NULL;
    if (bypass)
        ramp_to(&unit->bypass, 1, span);

    if (is_retuned && reaction.restarts_wait) {
        const uint64_t begin = end_of_wait(unit, now);
        unit->settled_at = (begin > now ? begin : now) + quick + node->times.settling;
    }
    unit->is_coming_back = reaction.waits_to_return && quick && now < unit->settled_at;
    unit->comeback = (Span){unit->settled_at, span.length};
    if (!bypass && !unit->is_coming_back)
        ramp_to(&unit->bypass, 0, span);
}

static void retune(Node *node, uint64_t now)
{
    const Span span = {now, node->unit->smoothing};
    node->unit->is_waiting = false;
    if (node->type->retune(node->unit->state, node->unit->tuning, span) == CROSSFADING)
        node->unit->fade = (Ramp){.from = 0, .to = 1, .span = span};
}

// What comes round a loop cannot pass undelayed, so there bypass gives silence and opens the loop.
static const float *dry_plane(const Node *node, unsigned plane)
{
    static const float silence[PIECE];
    const Block *block = &node->block;
    if (node->is_looped[plane])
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
    if (node->has_bypass)
        apply_bypass(node);
}

// Most of the time nothing is changing, and there is only the module to call.
static bool is_plain(const Node *node, uint64_t now)
{
    const Unit *unit = node->unit;
    return !(node->hop | node->latency | unit->is_waiting) && now >= span_end(unit->fade.span) &&
           now >= span_end(unit->bypass.span) && unit->bypass.to == 0;
}

__attribute__((noinline)) static void run_changing(Node *node, uint64_t now, unsigned offset,
                                                   unsigned count)
{
    // A block never straddles the end of a wait.
    Unit *unit = node->unit;
    while (count) {
        if (unit->is_waiting && now >= end_of_wait(unit, now))
            retune(node, now);
        if (unit->is_coming_back && now >= unit->comeback.start) {
            ramp_to(&unit->bypass, 0, unit->comeback);
            unit->is_coming_back = false;
        }
        unsigned part = count_before(end_of_wait(unit, now), now, count);
        part = unit->is_coming_back ? count_before(unit->comeback.start, now, part) : part;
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
