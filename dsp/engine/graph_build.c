// Makes a graph from a checked chain. None of this runs on the audio thread.
#include "dsp/engine/graph.h"

#include "dsp/design/maths.h"
#include "dsp/engine/planes.h"

// Loops that overlap run as one, in the shortest of their pieces.
static void find_stretches(Graph *graph, const Chain *chain)
{
    Stretch *stretch = NULL;
    unsigned loop_end = 0;
    for (unsigned i = 0; i < chain->module_count; i++) {
        const Module *module = &chain->modules[i];
        if (!stretch || i == loop_end || (i > loop_end && module->loop_piece)) {
            stretch = &graph->stretches[graph->stretch_count++];
            *stretch = (Stretch){.first = i, .piece = PIECE};
        }
        stretch->end = i + 1;
        if (module->loop_piece) {
            stretch->piece = smaller(stretch->piece, module->loop_piece);
            for (unsigned channel = 0; channel < module->in.channels; channel++)
                loop_end =
                    larger(loop_end, (unsigned)(module->sources[0].outlets[channel].module + 1));
        }
    }
}

static void note_hop(Graph *graph, unsigned hop)
{
    for (unsigned i = 0; i < graph->hop_count; i++)
        if (graph->hops[i] == hop)
            return;
    if (hop)
        graph->hops[graph->hop_count++] = hop;
}

static bool make_scratch(Graph *graph, const Chain *chain, Arena *arena)
{
    unsigned longest = PIECE;
    for (unsigned i = 0; i < chain->module_count; i++)
        longest = larger(longest, chain->modules[i].out.size);
    for (unsigned i = 0; i < COUNT_OF(graph->scratch.floats); i++)
        graph->scratch.floats[i] = ARENA_NEW(arena, float, longest);
    for (unsigned i = 0; i < COUNT_OF(graph->scratch.doubles); i++)
        graph->scratch.doubles[i] = ARENA_NEW(arena, double, longest);
    graph->scratch.spare = ARENA_NEW(arena, float, longest);
    graph->weights = ARENA_NEW(arena, float, longest);
    return arena->status == ARENA_OK;
}

// What comes round a loop cannot pass undelayed, so there bypass gives silence and opens the loop.
static void make_bypass(Node *node, const Module *module, Arena *arena)
{
    const unsigned planes = format_planes(module->in);
    const float *silence = module->loop_piece ? ARENA_NEW(arena, float, PIECE) : NULL;
    node->dry = ARENA_NEW(arena, const float *, planes);
    for (unsigned plane = 0; node->dry && plane < planes; plane++) {
        const Outlet outlet = module->sources[0].outlets[plane / format_parts(module->in)];
        node->dry[plane] =
            outlet.module >= (int)module->index ? silence : node->block.inputs[0].planes[plane];
    }
    node->latency = module->latency;
    if (node->latency)
        history_init(&node->dry_history, arena, planes, node->latency + PIECE, PIECE, 1);
}

static bool make_node(Graph *graph, const Module *module, Arena *arena)
{
    Node *node = &graph->nodes[module->index];
    node->type = module->type;
    node->hop = larger(module->in.hop, module->out.hop);
    node->block.is_frame = module->in.size && module->out.size;
    node->block.count = module->in.size;
    node->block.scratch = &graph->scratch;
    node->weights = graph->weights;
    node->loop_piece = module->loop_piece;
    node->tuning_size = module->tuning_size;
    node->tuning = arena_take(arena, 1, module->tuning_size);
    note_hop(graph, node->hop);
    if (!module->common[BYPASS].absent)
        make_bypass(node, module, arena);
    if (module->type->create)
        node->state = module->type->create(module, arena);
    if (arena->status != ARENA_OK || (module->type->create && !node->state))
        return false;

    if (module->type->tune)
        module->type->tune(module, node->tuning);
    node_receive(node, module_is_bypassed(module), (Span){0});
    if (node->waiting) // here, so that a change at the very first sample fades like any other
        (void)module->type->retune(node->state, node->tuning, (Span){0});
    node->waiting = false;
    return true;
}

static bool fail(const Arena *arena, const Module *module, Report *report)
{
    report_about(report, module ? module->name : NULL);
    if (arena->status == ARENA_OVER_BUDGET)
        report_error(report, module ? module->line : 0,
                     "the graph needs more than its limit of 1 GiB of memory; use fewer "
                     "channels, or shorter delays, frames or tables");
    else
        report_error(report, module ? module->line : 0, "out of memory");
    report_about(report, NULL);
    return false;
}

bool graph_build(Graph *graph, const Chain *chain, Arena *arena, Report *report)
{
    *graph = (Graph){
        .nodes = ARENA_NEW(arena, Node, chain->module_count),
        .node_count = chain->module_count,
        .stretches = ARENA_NEW(arena, Stretch, chain->module_count),
        .hops = ARENA_NEW(arena, unsigned, chain->module_count),
    };
    if (!make_scratch(graph, chain, arena))
        return fail(arena, NULL, report);
    find_stretches(graph, chain);
    if (!planes_assign(graph, chain, arena))
        return fail(arena, NULL, report);
    for (unsigned i = 0; i < chain->module_count; i++)
        if (!make_node(graph, &chain->modules[i], arena))
            return fail(arena, &chain->modules[i], report);
    return true;
}
