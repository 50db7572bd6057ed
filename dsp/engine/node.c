#include "dsp/engine/node.h"

#include <string.h>

void node_receive(Node *node, bool bypass, Span span)
{
    ramp_to(&node->bypass, bypass, span);
    node->smoothing = span.length;
    node->waiting = node->type->retune != NULL;
}

static void retune(Node *node, uint64_t now)
{
    const Span span = {now, node->smoothing};
    node->waiting = false;
    if (node->type->retune(node->state, node->tuning, span) == CROSSFADING)
        node->fade = (Ramp){.from = 0, .to = 1, .span = span};
}

static const float *dry_plane(const Node *node, unsigned plane)
{
    const Block *block = &node->block;
    if (!node->latency)
        return node->dry[plane] + block->offset;
    return history_run(&node->dry_history, plane, (uint32_t)block->now - node->latency,
                       block->count);
}

// The module runs on while bypassed, so that it comes back warm.
static void apply_bypass(Node *node)
{
    const Block *block = &node->block;
    const unsigned planes = block_out_planes(block);
    for (unsigned plane = 0; node->latency && plane < planes; plane++)
        history_write(&node->dry_history, plane, (uint32_t)block->now,
                      node->dry[plane] + block->offset, block->count);

    if (block->now < span_end(node->bypass.span)) {
        ramp_fill(&node->bypass, block, node->weights);
        for (unsigned plane = 0; plane < planes; plane++)
            kernels->blend(block_out(block, plane), block_out(block, plane), dry_plane(node, plane),
                           node->weights, block->count);
    } else if (node->bypass.to != 0) {
        for (unsigned plane = 0; plane < planes; plane++)
            memcpy(block_out(block, plane), dry_plane(node, plane), block->count * sizeof(float));
    }
}

static void process(Node *node, uint64_t now, unsigned offset, unsigned count)
{
    Block *block = &node->block;
    block->now = now;
    block->frame_due = node->hop && now && now % node->hop == 0;
    if (!block->is_frame) {
        block->offset = offset;
        block->count = count;
    } else if (!block->frame_due) {
        return;
    }

    block->fade = NULL;
    if (now < span_end(node->fade.span)) {
        ramp_fill(&node->fade, block, node->weights);
        block->fade = node->weights;
    }
    node->type->process(node->state, block);
    if (node->dry)
        apply_bypass(node);
}

void node_run(Node *node, uint64_t now, unsigned offset, unsigned count)
{
    // A block never straddles the end of a crossfade, where a waiting change begins.
    while (count) {
        if (node->waiting && now >= span_end(node->fade.span))
            retune(node, now);
        const uint64_t end = span_end(node->fade.span);
        const unsigned part = now < end && end - now < count ? (unsigned)(end - now) : count;
        process(node, now, offset, part);
        now += part;
        offset += part;
        count -= part;
    }
}

void node_absorb(Node *node, uint64_t now, unsigned offset, unsigned count)
{
    node->block.now = now;
    node->block.offset = offset;
    node->block.count = count;
    node->type->absorb(node->state, &node->block);
}
