// The control thread's side of a handover: how long it takes, and the memory that it needs.
#include "dsp/base/maths.h"
#include "dsp/engine/handover.h"

static const double LONGEST_WARM_UP = 2.5; // seconds; a very long delay is not waited out

static unsigned warm_up_of(const Chain *chain, const int *kept)
{
    double samples = 0;
    bool any = false;
    for (const Module *module = chain->modules; module < chain->modules + chain->module_count;
         module++) {
        if (kept[module->index] >= 0)
            continue;
        any = true;
        samples += module->latency + module_stay(module).most;
    }
    return any ? (unsigned)fmin(samples + (QUICK_FADE + SETTLING) * chain->rate,
                                LONGEST_WARM_UP * chain->rate)
               : 0;
}

static unsigned shortest_piece(const Graph *graph)
{
    unsigned piece = PIECE;
    for (unsigned i = 0; i < graph->stretch_count; i++)
        piece = smaller(piece, graph->stretches[i].piece);
    return piece;
}

// A new module's signals are left alone: faded in, they would sweep what they drive.
static Wire *room_for_inputs(const Node *node, bool is_kept, Arena *arena)
{
    Wire *wires = ARENA_NEW(arena, Wire, node->input_count);
    for (unsigned i = 0; wires && i < node->input_count; i++) {
        const Format format = node->block.inputs[i].format;
        wires[i] = node->block.inputs[i];
        if (i && !is_kept)
            continue;
        wires[i].planes = ARENA_NEW(arena, float *, format_planes(format));
        for (unsigned plane = 0; wires[i].planes && plane < format_planes(format); plane++)
            wires[i].planes[plane] = ARENA_NEW(arena, float, format.size ? format.size : PIECE);
    }
    return wires;
}

void handover_prepare(Handover *handover, Graph *old, const Graph *graph, const Chain *chain,
                      int *kept, Arena *arena)
{
    *handover = (Handover){
        .old = old,
        .blended = ARENA_NEW(arena, Wire *, graph->node_count),
        .warm_up = warm_up_of(chain, kept),
        .fade_length = (unsigned)ceil(QUICK_FADE * chain->rate),
        .piece = smaller(shortest_piece(old), shortest_piece(graph)),
        .weights = ARENA_NEW(arena, float, PIECE),
    };
    handover->kept = kept;
    for (unsigned i = 0; handover->blended && i < graph->node_count; i++)
        handover->blended[i] = room_for_inputs(&graph->nodes[i], kept[i] >= 0, arena);
}
