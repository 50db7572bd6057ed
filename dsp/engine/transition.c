// Weaves the schedules of two graphs into one.
#include "dsp/base/maths.h"
#include "dsp/engine/weaver.h"

void channel_map_same(ChannelMap *map, const Chain *chain)
{
    for (unsigned i = 0; i < MAX_CHANNELS; i++)
        map->inputs[i] = map->outputs[i] = i;
    map->output_count = chain->output.format.channels;
}

size_t transition_most_crossings(const Chain *chain)
{
    size_t count = chain->output.format.channels;
    for (unsigned i = 0; i < chain->module_count; i++)
        for (unsigned s = 0; s < chain->modules[i].source_count; s++)
            count += chain->modules[i].sources[s].format.channels;
    return count;
}

// The transition has a node of its own for each step, since its inputs are the blended ones.
static void add_new_step(const Weaver *weaver, StepKind kind, unsigned index)
{
    const Transition *transition = weaver->transition;
    const Match match = weaver->plan->matches[index];
    Node *node = ARENA_NEW(weaver->arena, Node, 1);
    if (!node)
        return;
    *node = transition->graph->nodes[index];
    blend_inputs(weaver, node, &weaver->plan->chain->modules[index]);
    weaver_add_step(weaver, (Step){kind, (int)index, .node = node});
    if (match.is_kept && kind == STEP_RUN)
        blend_back(weaver, node, match.twin);
}

// An old module's level shows as its successor's, which may still be silent.
static void add_old_step(const Weaver *weaver, StepKind kind, unsigned index)
{
    const Transition *transition = weaver->transition;
    Node *node = ARENA_NEW(weaver->arena, Node, 1);
    if (!node)
        return;
    *node = transition->old->nodes_as_built[index];
    node->block.inputs = blend_old_inputs(weaver, (int)index);
    weaver_add_step(weaver, (Step){kind, transition->successors[index], .node = node});
}

static void add_old_steps(const Weaver *weaver, StepKind kind, unsigned first, unsigned end)
{
    for (unsigned i = first; i < end; i++)
        if (kind == STEP_RUN || weaver->transition->old->nodes[i].closes_loop)
            add_old_step(weaver, kind, i);
}

// Kept modules come in the same order in both graphs, so each can wait for both of its inputs.
static void add_steps(const Weaver *weaver, StepKind kind)
{
    const Graph *graph = weaver->transition->graph;
    unsigned next_old = 0;
    for (unsigned i = 0; i < graph->node_count; i++) {
        const Match match = weaver->plan->matches[i];
        if (match.is_kept) {
            add_old_steps(weaver, kind, next_old, (unsigned)match.twin);
            next_old = (unsigned)match.twin + 1;
        }
        if (kind == STEP_RUN || graph->nodes[i].closes_loop)
            add_new_step(weaver, kind, i);
    }
    add_old_steps(weaver, kind, next_old, weaver->transition->old->node_count);
}

// All of it runs in pieces as short as the shortest loop's, so no loop needs a stretch of its own.
static void take_in(Schedule *schedule, const Schedule *part, const unsigned *places)
{
    for (const Inlet *inlet = part->inlets; inlet < part->inlets + part->inlet_count; inlet++)
        schedule->inlets[schedule->inlet_count++] =
            (Inlet){places ? places[inlet->input] : inlet->input, inlet->plane};
    for (unsigned i = 0; i < part->hop_count; i++)
        schedule_add_hop(schedule, part->hops[i]);
    for (unsigned i = 0; i < part->stretch_count; i++)
        schedule->stretches->piece = smaller(schedule->stretches->piece, part->stretches[i].piece);
}

static void note_twins(const Weaver *weaver)
{
    Transition *transition = weaver->transition;
    for (unsigned i = 0; i < transition->old->node_count; i++)
        transition->successors[i] = NO_MODULE;
    for (unsigned i = 0; i < transition->graph->node_count; i++) {
        const Match match = transition->matches[i] = weaver->plan->matches[i];
        const Node *node = &transition->graph->nodes[i];
        if (match.twin == NO_MODULE)
            continue;
        transition->successors[match.twin] = (int)i;
        if (!match.is_kept && node->type->resume)
            transition->resumptions[transition->resumption_count++] =
                (Resumption){node->type->resume, node->unit->state,
                             transition->old->nodes[match.twin].unit->state};
    }
}

static bool make_room(Weaver *weaver)
{
    Transition *transition = weaver->transition;
    const Schedule *old = &transition->old->schedule;
    const Schedule *fresh = &transition->graph->schedule;
    const unsigned modules = transition->graph->node_count;
    const unsigned outputs = weaver->plan->map->output_count;
    const size_t crossings = transition_most_crossings(weaver->plan->chain);
    const Trims abandoned = weaver->plan->abandoned ? weaver->plan->abandoned->trims : (Trims){0};
    // The inputs of a module that closes a loop are blended for both of its steps.
    const size_t blends = 2 * (2 * crossings + abandoned.count) + outputs;
    Arena *arena = weaver->arena;
    transition->schedule = (Schedule){
        .inlets = ARENA_NEW(arena, Inlet, old->inlet_count + fresh->inlet_count),
        .steps = ARENA_NEW(arena, Step, old->step_count + 3 * fresh->step_count + blends),
        .stretches = ARENA_NEW(arena, Stretch, 1),
        .stretch_count = 1,
        .hops = ARENA_NEW(arena, unsigned, old->hop_count + fresh->hop_count),
        .output = {{.channels = outputs}, ARENA_NEW(arena, float *, outputs)},
        .weights = transition->old->longest_block > transition->graph->longest_block
                       ? old->weights
                       : fresh->weights,
    };
    transition->matches = ARENA_NEW(arena, Match, modules);
    transition->crossings = ARENA_NEW(arena, Crossing, crossings);
    transition->resumptions = ARENA_NEW(arena, Resumption, modules);
    transition->successors = ARENA_NEW(arena, int, transition->old->node_count);
    Trim *trims = ARENA_NEW(arena, Trim, abandoned.count + crossings);
    if (arena->status != ARENA_OK)
        return false;
    transition->trims = transition->inherited = (Trims){trims, trims_inherit(trims, abandoned)};
    return true;
}

Transition *transition_create(const TransitionPlan *plan, Graph *old, Graph *graph)
{
    Arena arena = {0};
    Transition *transition = ARENA_NEW(&arena, Transition, 1);
    if (!transition)
        return NULL;
    *transition = (Transition){
        .old = old,
        .graph = graph,
        .map = *plan->map,
        .warm_up = plan->warm_up,
        .entry = {0, 1, {0, (unsigned)ceil(QUICK_FADE * plan->chain->rate)}},
        .fade = {0, 1, {0, plan->fade}},
        .unity = {.to = 1},
        .arena = arena,
    };
    Weaver weaver = {plan, transition, &transition->arena};
    if (make_room(&weaver)) {
        Schedule *schedule = &transition->schedule;
        schedule->stretches->piece = PIECE;
        take_in(schedule, &graph->schedule, NULL);
        take_in(schedule, &old->schedule, plan->map->inputs);
        note_twins(&weaver);
        add_steps(&weaver, STEP_RUN);
        add_steps(&weaver, STEP_ABSORB);
        blend_outputs(&weaver);
        schedule->stretches->end = schedule->step_count;
    }
    if (transition->arena.status != ARENA_OK) {
        transition_destroy(transition);
        return NULL;
    }
    arena_prefault(&transition->arena);
    return transition;
}

void transition_destroy(Transition *transition)
{
    if (transition)
        arena_free(&transition->arena);
}
