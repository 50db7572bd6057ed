// The control thread's side of the engine.
#include "dsp/design/maths.h"
#include "dsp/engine/engine_state.h"

enum { SPARE_RING = 128 * 1024, MUTE_MS = 20 };

static bool make_ring(Engine *engine, const Chain *chain)
{
    size_t all = 0;
    size_t largest = 0;
    for (unsigned i = 0; i < chain->module_count; i++) {
        const size_t size = sizeof(Change) + chain->modules[i].tuning_size;
        all += size;
        largest = size > largest ? size : largest;
    }
    engine->tuning = arena_take(&engine->arena, 1, largest);
    engine->all_changes = all;
    return ring_init(&engine->changes, &engine->arena, all + SPARE_RING);
}

Engine *engine_create(const Chain *chain, Report *report)
{
    Arena arena = {0};
    Engine *engine = ARENA_NEW(&arena, Engine, 1);
    if (!engine) {
        report_error(report, 0, "out of memory");
        return NULL;
    }
    engine->budget = MAX_GRAPH_BYTES;
    engine->arena = arena;
    engine->arena.budget = &engine->budget;
    engine->mute_length = (unsigned)(MUTE_MS * chain->rate / 1000);

    (void)make_ring(engine, chain); // the arena remembers a failure, and graph_build reports it
    if (!graph_build(&engine->graph, chain, &engine->arena, report)) {
        engine_destroy(engine);
        return NULL;
    }
    arena_prefault(&engine->arena);
    return engine;
}

void engine_destroy(Engine *engine)
{
    if (engine)
        arena_free(&engine->arena);
}

bool engine_has_room(const Engine *engine)
{
    return ring_space(&engine->changes) >= engine->all_changes;
}

void engine_stage(Engine *engine, const Module *module, double time, double smoothing)
{
    const Change change = {
        .time = time,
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
        module->type->read(engine->graph.nodes[module->index].state, module);
}

void engine_mute(Engine *engine, bool muted)
{
    atomic_store_explicit(&engine->muted, muted, memory_order_relaxed);
}

bool engine_is_silent(const Engine *engine)
{
    return atomic_load_explicit(&engine->silent, memory_order_relaxed);
}
