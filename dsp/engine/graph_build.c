// Makes a graph from a checked chain. None of this runs on the audio thread.
#include "dsp/engine/graph.h"

#include "dsp/base/maths.h"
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
            stretch->is_loop = true;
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
    graph->scratch.phases = ARENA_NEW(arena, uint64_t, longest);
    graph->scratch.words = ARENA_NEW(arena, uint32_t, longest);
    graph->scratch.spare = ARENA_NEW(arena, float, longest);
    graph->weights = ARENA_NEW(arena, float, longest);
    return arena->status == ARENA_OK;
}

static void release_unit(void *object)
{
    Unit *unit = object;
    if (--unit->users == 0)
        arena_free(&unit->arena);
}

static bool fill_unit(Unit *unit, const Module *module)
{
    const ModuleType *type = module->type;
    unit->tuning = arena_take(&unit->arena, 1, module->tuning_size);
    if (module->latency && !module->common[BYPASS].absent)
        history_init(&unit->dry_history, &unit->arena, format_planes(module->in),
                     module->latency + PIECE, PIECE, 1);
    if (type->create)
        unit->state = type->create(module, &unit->arena);
    if (unit->arena.status != ARENA_OK || (type->create && !unit->state))
        return false;

    unit->checksum = type->lingers ? module_checksum(module) : 0;
    unit->bypass.to = module_is_bypassed(module);
    if (type->tune)
        type->tune(module, unit->tuning);
    if (type->retune) // here, so that a change at the very first sample fades like any other
        (void)type->retune(unit->state, unit->tuning, (Span){0});
    return true;
}

// A unit has an arena of its own, to outlive the graph's; it draws on the same budget.
static Unit *make_unit(const Module *module, Arena *arena)
{
    const size_t budget = *arena->budget;
    Arena own = {.budget = arena->budget};
    Unit *unit = ARENA_NEW(&own, Unit, 1);
    if (!unit) {
        arena->status = own.status;
        return NULL;
    }
    unit->arena = own;
    if (!fill_unit(unit, module)) {
        arena->status = unit->arena.status;
        arena_free(&unit->arena);
        return NULL;
    }
    unit->bytes = budget - *arena->budget;
    unit->arena.budget = NULL;
    return unit;
}

static Unit *share_unit(Unit *unit, Arena *arena)
{
    if (unit->bytes > *arena->budget) {
        arena->status = ARENA_OVER_BUDGET;
        return NULL;
    }
    *arena->budget -= unit->bytes;
    return unit;
}

static const bool *find_looped(const Module *module, Arena *arena)
{
    bool *looped = ARENA_NEW(arena, bool, format_planes(module->in));
    for (unsigned plane = 0; looped && plane < format_planes(module->in); plane++)
        looped[plane] = module->sources[0].outlets[plane / format_parts(module->in)].module >=
                        (int)module->index;
    return looped;
}

static bool make_node(Graph *graph, const Module *module, Unit *shared, Arena *arena)
{
    Node *node = &graph->nodes[module->index];
    node->type = module->type;
    node->hop = larger(module->in.hop, module->out.hop);
    node->block.is_frame = module->in.size && module->out.size;
    node->block.count = module->in.size;
    node->block.scratch = &graph->scratch;
    node->input_count = module->source_count;
    node->weights = graph->weights;
    node->latency = module->latency;
    if (module->type->lingers) {
        node->quick = (unsigned)ceil(QUICK_FADE * module->rate);
        node->lingering = 2 * module->latency + (unsigned)(SETTLING * module->rate);
    }
    node->loop_piece = module->loop_piece;
    node->tuning_size = module->tuning_size;
    node->looped = module->common[BYPASS].absent ? NULL : find_looped(module, arena);
    note_hop(graph, node->hop);
    if (arena->status != ARENA_OK)
        return false;
    node->unit = shared ? share_unit(shared, arena) : make_unit(module, arena);
    if (!node->unit)
        return false;
    node->unit->users++;
    return arena_adopt(arena, node->unit, release_unit);
}

static bool fail(const Arena *arena, const Module *module, Report *report)
{
    report_about(report, module ? module->name : NULL);
    report_arena(report, module ? module->line : 0, arena);
    report_about(report, NULL);
    return false;
}

bool graph_build(Graph *graph, const Chain *chain, const Graph *old, const int *kept, Arena *arena,
                 Report *report)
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
        if (!make_node(graph, &chain->modules[i],
                       kept && kept[i] >= 0 ? old->nodes[kept[i]].unit : NULL, arena))
            return fail(arena, &chain->modules[i], report);
    for (unsigned i = 0; i < chain->module_count; i++)
        if (graph->nodes[i].unit->users == 1) // a shared one is in use, and resident already
            arena_prefault(&graph->nodes[i].unit->arena);
    return true;
}
