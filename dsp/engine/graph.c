// Makes a graph from a checked chain. None of this runs on the audio thread.
#include "dsp/engine/graph.h"

#include "dsp/base/maths.h"
#include "dsp/engine/planes.h"

// Loops that overlap run as one stretch, in the shortest of their pieces. The steps are counted
// here as modules.
static void find_stretches(Schedule *schedule, const Chain *chain)
{
    Stretch *stretch = NULL;
    unsigned loop_end = 0;
    for (unsigned i = 0; i < chain->module_count; i++) {
        const Module *module = &chain->modules[i];
        if (!stretch || i == loop_end || (i > loop_end && module->loop_piece)) {
            stretch = &schedule->stretches[schedule->stretch_count++];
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

// The modules that close a stretch's loops take their input once all of it has run.
static void list_steps(Graph *graph, Stretch *stretch)
{
    Schedule *schedule = &graph->schedule;
    const Stretch modules = *stretch;
    stretch->first = schedule->step_count;
    for (unsigned i = modules.first; i < modules.end; i++)
        schedule->steps[schedule->step_count++] =
            (Step){STEP_RUN, (int)i, .node = &graph->nodes[i]};
    for (unsigned i = modules.first; i < modules.end; i++)
        if (graph->nodes[i].closes_loop)
            schedule->steps[schedule->step_count++] =
                (Step){STEP_ABSORB, (int)i, .node = &graph->nodes[i]};
    stretch->end = schedule->step_count;
}

static void make_schedule(Graph *graph, const Chain *chain)
{
    Schedule *schedule = &graph->schedule;
    for (; schedule->inlet_count < chain->inputs; schedule->inlet_count++)
        schedule->inlets[schedule->inlet_count] =
            (Inlet){schedule->inlet_count, graph->input.planes[schedule->inlet_count]};
    for (unsigned i = 0; i < graph->node_count; i++)
        schedule_add_hop(schedule, graph->nodes[i].hop);
    find_stretches(schedule, chain);
    for (unsigned i = 0; i < schedule->stretch_count; i++)
        list_steps(graph, &schedule->stretches[i]);
}

static bool make_scratch(Graph *graph, const Chain *chain, Arena *arena)
{
    unsigned longest = PIECE;
    for (unsigned i = 0; i < chain->module_count; i++)
        longest = larger(longest, chain->modules[i].out.size);
    graph->longest_block = longest;
    for (unsigned i = 0; i < COUNT_OF(graph->scratch.floats); i++)
        graph->scratch.floats[i] = ARENA_NEW(arena, float, longest);
    for (unsigned i = 0; i < COUNT_OF(graph->scratch.doubles); i++)
        graph->scratch.doubles[i] = ARENA_NEW(arena, double, longest);
    graph->scratch.phases = ARENA_NEW(arena, uint64_t, longest);
    graph->scratch.words = ARENA_NEW(arena, uint32_t, longest);
    graph->scratch.spare = ARENA_NEW(arena, float, longest);
    graph->schedule.weights = ARENA_NEW(arena, float, longest);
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
    unit->tuning_size = module->tuning_size;
    unit->tuning = arena_take(&unit->arena, 1, module->tuning_size);
    if (module->latency && !module->common[BYPASS].absent)
        history_init(&unit->dry_history, &unit->arena, format_planes(module->in),
                     module->latency + PIECE, PIECE, 1);
    if (type->create)
        unit->state = type->create(module, &unit->arena);
    if (unit->arena.status != ARENA_OK || (type->create && !unit->state))
        return false;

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
    node->weights = graph->schedule.weights;
    node->latency = module->latency;
    node->times = bypass_times(module);
    node->closes_loop = module->loop_piece != 0;
    node->has_bypass = !module->common[BYPASS].absent;
    node->is_looped = find_looped(module, arena);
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

static bool build(Graph *graph, const Chain *chain, const Graph *old, const Match *matches,
                  Report *report)
{
    Arena *arena = &graph->arena;
    const unsigned count = graph->node_count = chain->module_count;
    graph->nodes = ARENA_NEW(arena, Node, count);
    graph->nodes_as_built = ARENA_NEW(arena, Node, count);
    graph->schedule = (Schedule){.inlets = ARENA_NEW(arena, Inlet, chain->inputs),
                                 .steps = ARENA_NEW(arena, Step, 2 * count),
                                 .stretches = ARENA_NEW(arena, Stretch, count),
                                 .hops = ARENA_NEW(arena, unsigned, count)};
    if (!make_scratch(graph, chain, arena) || !planes_assign(graph, chain, arena))
        return fail(arena, NULL, report);
    for (unsigned i = 0; i < count; i++) {
        Unit *shared = matches && matches[i].is_kept ? old->nodes[matches[i].twin].unit : NULL;
        if (!make_node(graph, &chain->modules[i], shared, arena))
            return fail(arena, &chain->modules[i], report);
    }
    make_schedule(graph, chain);
    for (unsigned i = 0; i < count; i++)
        graph->nodes_as_built[i] = graph->nodes[i];
    return true;
}

Graph *graph_create(const Chain *chain, const Graph *old, const Match *matches, Report *report)
{
    Arena arena = {0};
    Graph *graph = ARENA_NEW(&arena, Graph, 1);
    if (!graph) {
        report_no_memory(report);
        return NULL;
    }
    graph->budget = chain->budget;
    graph->arena = arena;
    graph->arena.budget = &graph->budget;
    if (!build(graph, chain, old, matches, report)) {
        graph_destroy(graph);
        return NULL;
    }
    arena_prefault(&graph->arena);
    for (unsigned i = 0; i < graph->node_count; i++)
        if (graph->nodes[i].unit->users == 1) // a shared one is in use, and resident already
            arena_prefault(&graph->nodes[i].unit->arena);
    return graph;
}

void graph_destroy(Graph *graph)
{
    if (graph)
        arena_free(&graph->arena);
}
