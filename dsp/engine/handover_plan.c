// The control thread's side of a handover: what is kept, and how long the rest warms up.
#include <string.h>

#include "dsp/design/maths.h"
#include "dsp/engine/handover.h"

// In seconds. Filters are given a moment to settle, and a very long delay is not waited out.
static const double FADE = 0.02, SETTLING = 0.08, LONGEST_WARM_UP = 2.5;

static bool same_structure(const Value *a, const Value *b, size_t count)
{
    for (const Value *end = a + count; a < end; a++, b++) {
        if (a->absent != b->absent || a->rows != b->rows || a->columns != b->columns ||
            (a->signals && memcmp(a->signals, b->signals, a->rows * sizeof(unsigned)) != 0))
            return false;
        if (a->param->type == GROUP
                ? !same_structure(a->members, b->members, (size_t)a->rows * a->param->member_count)
                : a->param->flags & STRUCTURAL &&
                      memcmp(a->numbers, b->numbers, value_size(a) * sizeof(double)) != 0)
            return false;
    }
    return true;
}

// Live values may differ: those are ramped to, like any change.
static bool is_unchanged(const Module *old, const Module *module)
{
    if (old->type != module->type || old->loop_piece != module->loop_piece ||
        old->source_count != module->source_count)
        return false;
    for (unsigned i = 0; i < module->source_count; i++)
        if (!format_equal(old->sources[i].format, module->sources[i].format))
            return false;
    return same_structure(old->values, module->values, module->type->param_count);
}

void handover_match(int *kept, const Chain *old, const Chain *chain)
{
    int twins[MAX_MODULES];
    const int count = (int)chain->module_count;
    for (int i = 0; i < count; i++) {
        const Module *twin = chain_find(old, chain->modules[i].name);
        twins[i] = twin && is_unchanged(twin, &chain->modules[i]) ? (int)twin->index : -1;
    }
    // Modules that have changed places start afresh. A delay that kept what it heard before a
    // volume control, and now stands after it, would play that at full level.
    for (int i = 0; i < count; i++) {
        kept[i] = twins[i];
        for (int k = 0; k < count && kept[i] >= 0; k++)
            if (twins[k] >= 0 && (k < i) != (twins[k] < twins[i]))
                kept[i] = -1;
    }
}

static unsigned warm_up_of(const Chain *chain, const int *kept)
{
    double samples = 0;
    bool any = false;
    for (const Module *module = chain->modules; module < chain->modules + chain->module_count;
         module++) {
        if (kept[module->index] >= 0)
            continue;
        any = true;
        samples +=
            2.0 * module->latency + (module->type->memory ? module->type->memory(module) : 0);
    }
    return any ? (unsigned)fmin(samples + (FADE + SETTLING) * chain->rate,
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
        .fade_length = (unsigned)ceil(FADE * chain->rate),
        .piece = smaller(shortest_piece(old), shortest_piece(graph)),
        .weights = ARENA_NEW(arena, float, PIECE),
    };
    handover->kept = kept;
    for (unsigned i = 0; handover->blended && i < graph->node_count; i++)
        handover->blended[i] = room_for_inputs(&graph->nodes[i], kept[i] >= 0, arena);
}
