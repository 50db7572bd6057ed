// The control thread's side of the engine.
#include "dsp/base/maths.h"
#include "dsp/engine/engine_state.h"

enum { SPARE_RING = 128 * 1024 };

// One change may retune every module in both graphs, and trim every crossing.
static size_t largest_change(const Chain *chain)
{
    size_t bytes = (4 + 2 * transition_most_crossings(chain)) * sizeof(EngineCommand);
    for (unsigned i = 0; i < chain->module_count; i++)
        bytes += 2 * (sizeof(EngineCommand) + chain->modules[i].tuning_size);
    return bytes;
}

// Takes over the graph, even on failure.
static Engine *engine_new(const Chain *chain, Graph *graph, Report *report)
{
    if (!graph)
        return NULL;
    Arena arena = {.budget = &graph->budget};
    Engine *engine = ARENA_NEW(&arena, Engine, 1);
    if (engine) {
        engine->graph = engine->audio.graph = graph;
        engine->audio.level = (Ramp){.to = 1};
        engine->output_count = chain->output.format.channels;
        engine->mute_length = (unsigned)(QUICK_FADE * chain->rate);
        engine->largest_change = largest_change(chain);
        ring_init(&engine->commands, &arena, engine->largest_change + SPARE_RING);
        arena.budget = NULL; // the monitor is no part of the graph
        monitor_init(&engine->monitor, chain, &arena);
    }
    if (!engine || arena.status != ARENA_OK) {
        report_arena(report, 0, &arena);
        arena_free(&arena);
        graph_destroy(graph);
        return NULL;
    }
    arena_prefault(&arena);
    engine->arena = arena;
    return engine;
}

Engine *engine_create(const Chain *chain, Report *report)
{
    return engine_new(chain, graph_create(chain, NULL, NULL, report), report);
}

static void send(Engine *engine, EngineCommand command)
{
    ring_put(&engine->commands, &command, sizeof command);
    engine->commands_sent++;
}

static void begin_transition(Engine *engine, double time, Transition *transition)
{
    engine->transition = transition;
    engine->old_graph = transition->old;
    send(engine, (EngineCommand){time, COMMAND_BEGIN_TRANSITION, .transition = transition});
}

Engine *engine_create_successor(Engine *old, const TransitionPlan *plan, Report *report)
{
    Graph **heard = plan->abandoned ? &old->old_graph : &old->graph;
    Engine *engine =
        engine_new(plan->chain, graph_create(plan->chain, *heard, plan->matches, report), report);
    Transition *transition = engine ? transition_create(plan, *heard, engine->graph) : NULL;
    if (!transition) {
        if (engine)
            report_no_memory(report);
        engine_destroy(engine);
        return NULL;
    }
    engine->predecessor = engine->audio.predecessor = old;
    engine->is_successor = true;
    engine->output_count = plan->map->output_count;
    *heard = NULL; // the new engine has it now
    monitor_inherit(&engine->monitor, &old->monitor, plan);
    begin_transition(engine, AT_ONCE, transition);
    engine_publish(engine);
    return engine;
}

bool engine_rebuild(Engine *engine, double time, const TransitionPlan *plan, Report *report)
{
    Graph *heard = plan->abandoned ? engine->old_graph : engine->graph;
    Graph *graph = graph_create(plan->chain, heard, plan->matches, report);
    Transition *transition = graph ? transition_create(plan, heard, graph) : NULL;
    if (!transition) {
        graph_destroy(graph);
        return false;
    }
    engine_free_replaced(engine);
    engine->abandoned = engine->transition;
    engine->graph = graph;
    begin_transition(engine, time, transition);
    return true;
}

bool engine_has_taken_over(const Engine *engine)
{
    return !engine->is_successor ||
           atomic_load_explicit(&engine->audio.has_ended_a_transition, memory_order_acquire);
}

const Transition *engine_transition(const Engine *engine)
{
    return engine->transition;
}

bool engine_hold_transition(Engine *engine)
{
    return transition_hold(engine->transition);
}

void engine_release_transition(Engine *engine)
{
    if (engine->transition)
        transition_release(engine->transition);
}

void engine_free_replaced(Engine *engine)
{
    engine_destroy(engine->predecessor);
    if (engine->abandoned)
        graph_destroy(engine->abandoned->graph);
    transition_destroy(engine->abandoned);
    engine->predecessor = NULL;
    engine->abandoned = NULL;
}

void engine_free_transition(Engine *engine)
{
    engine_free_replaced(engine);
    graph_destroy(engine->old_graph);
    transition_destroy(engine->transition);
    engine->old_graph = NULL;
    engine->transition = NULL;
}

void engine_destroy(Engine *engine)
{
    if (engine) {
        engine_free_transition(engine);
        graph_destroy(engine->graph);
        arena_free(&engine->arena);
    }
}

bool engine_has_room(const Engine *engine)
{
    return ring_space(&engine->commands) >= engine->largest_change;
}

static void send_retuning(Engine *engine, double time, CommandKind kind, const Graph *graph,
                          unsigned module, Retuning retuning)
{
    const size_t size = graph->nodes[module].unit->tuning_size;
    send(engine, (EngineCommand){time, kind, module, retuning.smoothing, (unsigned)size,
                                 retuning.bypass, .is_retuned = retuning.is_retuned});
    ring_put(&engine->commands, retuning.tuning, size);
}

size_t engine_retune(Engine *engine, double time, unsigned module, Retuning retuning)
{
    send_retuning(engine, time, COMMAND_RETUNE, engine->graph, module, retuning);
    return engine->commands_sent;
}

void engine_retune_old(Engine *engine, double time, unsigned module, Retuning retuning)
{
    send_retuning(engine, time, COMMAND_RETUNE_OLD, engine->transition->old, module, retuning);
}

void engine_trim(Engine *engine, double time, unsigned crossing, double factor, unsigned smoothing)
{
    engine->transition->crossings[crossing].trim->target = factor;
    send(engine, (EngineCommand){time, COMMAND_TRIM, crossing, smoothing, .factor = factor});
}

void engine_postpone(Engine *engine, double time, unsigned warm_up)
{
    send(engine, (EngineCommand){time, COMMAND_POSTPONE, .warm_up = warm_up});
}

void engine_hurry(Engine *engine, double time)
{
    send(engine, (EngineCommand){.time = time, .kind = COMMAND_HURRY});
}

void engine_publish(Engine *engine)
{
    ring_publish(&engine->commands);
}

bool engine_has_taken(const Engine *engine, size_t receipt, uint64_t *sample)
{
    const AudioSide *audio = &engine->audio;
    const bool is_taken =
        atomic_load_explicit(&audio->commands_taken, memory_order_acquire) - receipt < SIZE_MAX / 2;
    *sample = atomic_load_explicit(&audio->landings[receipt % LANDINGS], memory_order_relaxed);
    return is_taken;
}

uint64_t engine_now(const Engine *engine)
{
    if (engine->is_successor &&
        !atomic_load_explicit(&engine->audio.has_begun, memory_order_acquire))
        return engine_now(engine->predecessor);
    return atomic_load_explicit(&engine->audio.played, memory_order_relaxed);
}

// During a transition, the module that is heard is the old one.
void engine_read(const Engine *engine, Module *module)
{
    if (!module->type->read)
        return;
    const Transition *transition = engine->transition;
    const int twin = transition && transition->stage != TRANSITION_ENDED
                         ? transition->matches[module->index].twin
                         : NO_MODULE;
    const Node *node =
        twin == NO_MODULE ? &engine->graph->nodes[module->index] : &transition->old->nodes[twin];
    module->type->read(node->unit->state, module);
}

Monitor *engine_monitor(Engine *engine)
{
    return &engine->monitor;
}

void engine_observe(Engine *engine, Observer observer)
{
    engine->audio.observer = observer;
}

void engine_start_muted(Engine *engine)
{
    engine->audio.level = (Ramp){0};
    engine->audio.was_muted = true;
    engine_mute(engine, true);
}

void engine_mute(Engine *engine, bool muted)
{
    atomic_store_explicit(&engine->is_muted, muted, memory_order_relaxed);
}

bool engine_is_silent(const Engine *engine)
{
    return atomic_load_explicit(&engine->audio.is_silent, memory_order_relaxed);
}
