// The audio thread's side of a handover.
#include "dsp/engine/handover.h"

#include <string.h>

#include "dsp/base/maths.h"

void handover_begin(Handover *handover, uint64_t now)
{
    handover->entry = (Ramp){0, 1, {now, handover->fade_length}};
    handover->fade = (Ramp){0, 1, {now + handover->warm_up, handover->fade_length}};
}

// Pieces are as short as the shortest loop's, so a loop needs no pieces of its own.
unsigned handover_piece(const Handover *handover, const Graph *graph, uint64_t now, unsigned count)
{
    if (now < handover->fade.span.start)
        count = smaller(count, (unsigned)(handover->fade.span.start - now));
    return graph_piece(handover->old, now,
                       graph_piece(graph, now, smaller(count, handover->piece)));
}

// How many values pass on a wire in this piece.
static unsigned values_on(Format format, uint64_t now, unsigned count)
{
    if (!format.size)
        return count;
    return frame_is_due(format.hop, now) ? format.size : 0;
}

static void fill_weights(const Ramp *ramp, const Block *block, float *weights)
{
    if (block->now < ramp->span.start)
        kernels->fill(weights, 0, block->count);
    else
        ramp_fill(ramp, block, weights);
}

static void blend_wire(const Ramp *ramp, const Graph *graph, uint64_t now, unsigned count,
                       const Wire *out, const Wire *from, const Wire *to)
{
    const Block block = {
        .now = now, .count = values_on(to->format, now, count), .is_frame = to->format.size != 0};
    fill_weights(ramp, &block, graph->weights);
    for (unsigned plane = 0; plane < format_planes(to->format); plane++) {
        if (from)
            kernels->blend(out->planes[plane], from->planes[plane], to->planes[plane],
                           graph->weights, block.count);
        else
            kernels->multiply(out->planes[plane], to->planes[plane], graph->weights, block.count);
    }
}

typedef void NodeStep(Node *node, uint64_t now, unsigned offset, unsigned count);

// Takes one step of a new node, with its inputs as they are at this point of the handover.
static void step_new(const Handover *handover, Graph *graph, unsigned index, NodeStep *step,
                     uint64_t now, unsigned count)
{
    Node *node = &graph->nodes[index];
    const Wire *own = node->block.inputs;
    const Node *twin =
        handover->kept[index] < 0 ? NULL : &handover->old->nodes[handover->kept[index]];
    Wire *blended = handover->blended[index];
    for (unsigned i = 0; i < node->input_count; i++) {
        if (twin)
            blend_wire(&handover->fade, graph, now, count, &blended[i], &twin->block.inputs[i],
                       &own[i]);
        else if (i == 0)
            blend_wire(&handover->entry, graph, now, count, &blended[i], NULL, &own[i]);
    }
    node->block.inputs = blended;
    step(node, now, 0, count);
    node->block.inputs = own;
}

static void copy_output(const Node *from, const Node *to, uint64_t now, unsigned count)
{
    const Format format = from->block.output.format;
    for (unsigned plane = 0; plane < format_planes(format); plane++)
        memcpy(to->block.output.planes[plane], from->block.output.planes[plane],
               values_on(format, now, count) * sizeof(float));
}

// Kept modules come in the same order in both graphs, so each can wait for both of its inputs.
static void step_both(Handover *handover, Graph *graph, bool absorbs, uint64_t now, unsigned count)
{
    NodeStep *const step = absorbs ? node_absorb : node_run;
    Graph *old = handover->old;
    unsigned next_old = 0;
    for (unsigned i = 0; i <= graph->node_count; i++) {
        const int twin = i < graph->node_count ? handover->kept[i] : (int)old->node_count;
        for (; (int)next_old < twin; next_old++)
            if (!absorbs || old->nodes[next_old].loop_piece)
                step(&old->nodes[next_old], now, 0, count);
        if (i < graph->node_count && (!absorbs || graph->nodes[i].loop_piece))
            step_new(handover, graph, i, step, now, count);
        if (i < graph->node_count && twin >= 0 && !absorbs)
            copy_output(&graph->nodes[i], &old->nodes[twin], now, count);
        next_old += twin >= 0;
    }
}

void handover_run(Handover *handover, Graph *graph, uint64_t now, unsigned count)
{
    step_both(handover, graph, false, now, count);
    step_both(handover, graph, true, now, count);
    fill_weights(&handover->fade, &(Block){.now = now, .count = count}, handover->weights);
}
