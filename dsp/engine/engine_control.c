// The control thread's side of the engine.
#include "dsp/base/maths.h"
#include "dsp/engine/engine_state.h"

enum { SPARE_RING = 128 * 1024, MUTE_MS = 20 };

static void make_ring(Engine *engine, const Chain *chain)
{
    size_t largest = 0;
    for (unsigned i = 0; i < chain->module_count; i++) {
        const size_t size = chain->modules[i].tuning_size;
        engine->all_changes += sizeof(Change) + size;
        largest = size > largest ? size : largest;
    }
    engine->tuning = arena_take(&engine->arena, 1, largest);
    ring_init(&engine->changes, &engine->arena, engine->all_changes + SPARE_RING);
}

static Engine *engine_new(const Chain *chain, Report *report)
{
    Arena arena = {0};
    Engine *engine = ARENA_NEW(&arena, Engine, 1);
    if (!engine) {
        report_no_memory(report);
        return NULL;
    }
    engine->budget = chain->budget;
    engine->arena = arena;
    engine->arena.budget = &engine->budget;
    engine->mute_length = (unsigned)(MUTE_MS * chain->rate / 1000);
    make_ring(engine, chain); // the arena remembers a failure, and graph_build() reports it
    return engine;
}

static bool build(Engine *engine, const Chain *chain, const Graph *old, const int *kept,
                  Report *report)
{
    if (!graph_build(&engine->graph, chain, old, kept, &engine->arena, report))
        return false;
    engine->arena.budget = NULL; // the graph is within its limit
    return monitor_init(&engine->monitor, &engine->graph, &engine->arena) ||
           report_no_memory(report);
}

Engine *engine_create(const Chain *chain, Report *report)
{
    Engine *engine = engine_new(chain, report);
    if (!engine || !build(engine, chain, NULL, NULL, report)) {
        engine_destroy(engine);
        return NULL;
    }
    engine->output_count = chain->output.format.channels;
    arena_prefault(&engine->arena);
    return engine;
}

static bool keeps_places(const ChannelMap *map, const Chain *old)
{
    bool same = true;
    for (unsigned i = 0; i < old->inputs; i++)
        same &= map->inputs[i] == i;
    for (unsigned i = 0; i < old->output.format.channels; i++)
        same &= map->outputs[i] == i;
    return same;
}

Engine *engine_succeed(Engine *old, const Chain *old_chain, const Chain *chain,
                       const ChannelMap *map, Report *report)
{
    Engine *engine = engine_new(chain, report);
    if (!engine)
        return NULL;
    int *kept = ARENA_NEW(&engine->arena, int, chain->module_count);
    if (kept)
        handover_match(kept, old_chain, chain, keeps_places(map, old_chain));
    const bool built = build(engine, chain, &old->graph, kept, report);
    if (built)
        handover_prepare(&engine->handover, &old->graph, &engine->graph, chain, kept,
                         &engine->handover_arena);
    if (!built || (engine->handover_arena.status != ARENA_OK && !report_no_memory(report))) {
        engine_destroy(engine);
        return NULL;
    }
    engine->old = old;
    engine->map = *map;
    engine->output_count = map->output_count;
    engine->phase = HANDOVER_DUE;
    for (const Module *module = chain->modules; module < chain->modules + chain->module_count;
         module++)
        if (kept[module->index] >= 0)
            engine_stage(engine, module, AT_ONCE,
                         fmax(number(&module->common[SMOOTHING]), MUTE_MS));
    engine_publish(engine);
    arena_prefault(&engine->arena);
    arena_prefault(&engine->handover_arena);
    return engine;
}

bool engine_has_taken_over(const Engine *engine)
{
    return atomic_load_explicit(&engine->phase, memory_order_acquire) == HANDOVER_OVER;
}

void engine_free_old(Engine *engine)
{
    engine_destroy(engine->old);
    arena_free(&engine->handover_arena);
    engine->old = NULL;
}

void engine_destroy(Engine *engine)
{
    if (engine) {
        engine_free_old(engine);
        arena_free(&engine->arena);
    }
}

bool engine_has_room(const Engine *engine)
{
    return ring_space(&engine->changes) >= engine->all_changes;
}

void engine_stage(Engine *engine, const Module *module, double time, double smoothing)
{
    const Change change = {
        .time = time,
        .checksum = module->type->lingers ? module_checksum(module) : 0,
        .node = module->index,
        .smoothing = (unsigned)lround(smoothing * module->rate / 1000),
        .bypass = module_is_bypassed(module),
    };
    if (module->type->tune)
        module->type->tune(module, engine->tuning);
    ring_put(&engine->changes, &change, sizeof change);
    ring_put(&engine->changes, engine->tuning, module->tuning_size);
}

void engine_publish(Engine *engine)
{
    ring_publish(&engine->changes);
}

void engine_read(const Engine *engine, Module *module)
{
    if (module->type->read)
        module->type->read(engine->graph.nodes[module->index].unit->state, module);
}

Monitor *engine_monitor(Engine *engine)
{
    return &engine->monitor;
}

void engine_watch(Engine *engine, Stopwatch watch)
{
    engine->graph.watch = watch;
}

void engine_mute(Engine *engine, bool muted)
{
    atomic_store_explicit(&engine->muted, muted, memory_order_relaxed);
}

bool engine_is_silent(const Engine *engine)
{
    return atomic_load_explicit(&engine->silent, memory_order_relaxed);
}
