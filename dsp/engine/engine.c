// The audio thread's side of the engine.
#include <float.h>

#include "dsp/engine/denormals.h"
#include "dsp/engine/engine_state.h"

// Changes are sent little more than a period ahead. One further off means that the clock has
// jumped, and it must not hold up those behind it.
enum { FURTHEST_AHEAD = 1 << 17 };

// Takes the changes that are due `done` samples into the period. Returns how much of `count`
// comes before the next one.
static unsigned take_changes(Engine *engine, Clock clock, unsigned done, unsigned count)
{
    // Counted once, so that a busy sender cannot keep us here.
    for (size_t waiting = ring_waiting(&engine->changes); waiting;) {
        Change change;
        ring_peek(&engine->changes, &change, sizeof change);
        const double ahead = (change.time - clock.start) / clock.per_sample + 0.5 - done;
        if (ahead >= 1 && ahead < FURTHEST_AHEAD)
            return ahead < count ? (unsigned)ahead : count;

        Node *node = &engine->graph.nodes[change.node];
        ring_take(&engine->changes, &change, sizeof change);
        ring_take(&engine->changes, node->tuning, node->tuning_size);
        node_receive(node, change.bypass, (Span){engine->now, change.smoothing});
        waiting -= sizeof change + node->tuning_size;
    }
    return count;
}

static void run_piece(Engine *engine, const float *const *in, float *const *out, unsigned offset,
                      unsigned count)
{
    Graph *graph = &engine->graph;
    for (unsigned i = 0; i < graph->input.format.channels; i++)
        kernels->sanitize(graph->input.planes[i], in[i] + offset, FLT_MAX, count);

    graph_run(graph, engine->now, count);

    const Block block = {.now = engine->now, .count = count, .scratch = &graph->scratch};
    const bool faded = engine->level.to != 1 || !ramp_is_steady(&engine->level, &block);
    for (unsigned i = 0; i < graph->output.format.channels; i++) {
        kernels->sanitize(out[i] + offset, graph->output.planes[i], FLT_MAX, count);
        if (faded)
            ramp_scale(&engine->level, &block, out[i] + offset, out[i] + offset);
    }
    engine->now += count;
}

void engine_process(Engine *engine, const float *const *in, float *const *out, unsigned count,
                    Clock clock)
{
    const FloatMode mode = denormals_off();
    const bool muted = atomic_load_explicit(&engine->muted, memory_order_relaxed);
    ramp_to(&engine->level, !muted, (Span){engine->now, engine->now ? engine->mute_length : 0});
    atomic_store_explicit(&engine->silent, muted && engine->now >= span_end(engine->level.span),
                          memory_order_relaxed);

    unsigned done = 0;
    do {
        const unsigned until_change = take_changes(engine, clock, done, count - done);
        const unsigned piece = graph_piece(&engine->graph, engine->now, until_change);
        run_piece(engine, in, out, done, piece);
        done += piece;
    } while (done < count);
    denormals_restore(mode);
}
