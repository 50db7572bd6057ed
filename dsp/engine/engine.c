// The audio thread's side of the engine.
#include <float.h>

#include "dsp/base/denormals.h"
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
        ring_take(&engine->changes, node->unit->tuning, node->tuning_size);
        node_receive(node, change.bypass, change.checksum, (Span){engine->now, change.smoothing});
        waiting -= sizeof change + node->tuning_size;
    }
    return count;
}

static void take_inputs(const Graph *graph, const float *const *in, const unsigned *places,
                        unsigned offset, unsigned count)
{
    for (unsigned i = 0; i < graph->input.format.channels; i++)
        kernels->sanitize(graph->input.planes[i], in[places ? places[i] : i] + offset, FLT_MAX,
                          count);
}

static void give_outputs(const Engine *engine, float *const *out, unsigned offset, unsigned count)
{
    const Wire *output = &engine->graph.output;
    for (unsigned i = 0; i < engine->output_count; i++) {
        if (i < output->format.channels)
            kernels->sanitize(out[i] + offset, output->planes[i], FLT_MAX, count);
        else
            kernels->fill(out[i] + offset, 0, count);
    }
}

static void mix_in_old(const Engine *engine, float *const *out, unsigned offset, unsigned count)
{
    const Wire *old = &engine->old->graph.output;
    const float *weights = engine->handover.weights;
    bool has_old[2 * MAX_CHANNELS] = {0};
    for (unsigned i = 0; i < old->format.channels; i++) {
        float *to = out[engine->map.outputs[i]] + offset;
        has_old[engine->map.outputs[i]] = true;
        kernels->blend(to, old->planes[i], to, weights, count);
        kernels->sanitize(to, to, FLT_MAX, count);
    }
    for (unsigned i = 0; i < engine->output_count; i++)
        if (!has_old[i])
            kernels->multiply(out[i] + offset, out[i] + offset, weights, count);
}

// Both of these play at most `count` samples, and return how many.
static unsigned run_alone(Engine *engine, const float *const *in, float *const *out,
                          unsigned offset, unsigned count)
{
    count = graph_piece(&engine->graph, engine->now, count);
    take_inputs(&engine->graph, in, NULL, offset, count);
    if (engine->monitor.is_on)
        monitor_inputs(&engine->monitor, count);
    graph_run(&engine->graph, engine->now, count);
    give_outputs(engine, out, offset, count);
    return count;
}

static unsigned run_with_old(Engine *engine, const float *const *in, float *const *out,
                             unsigned offset, unsigned count)
{
    count = handover_piece(&engine->handover, &engine->graph, engine->now, count);
    take_inputs(&engine->graph, in, NULL, offset, count);
    take_inputs(&engine->old->graph, in, engine->map.inputs, offset, count);
    handover_run(&engine->handover, &engine->graph, engine->now, count);
    give_outputs(engine, out, offset, count);
    mix_in_old(engine, out, offset, count);
    if (handover_is_over(&engine->handover, engine->now + count))
        atomic_store_explicit(&engine->phase, HANDOVER_OVER, memory_order_release);
    return count;
}

static void apply_level(const Engine *engine, float *const *out, unsigned offset, unsigned count)
{
    const Block block = {.now = engine->now, .count = count, .scratch = &engine->graph.scratch};
    if (engine->level.to == 1 && ramp_is_steady(&engine->level, &block))
        return;
    for (unsigned i = 0; i < engine->output_count; i++)
        ramp_scale(&engine->level, &block, out[i] + offset, out[i] + offset);
}

static HandoverPhase phase_of(const Engine *engine)
{
    return atomic_load_explicit(&engine->phase, memory_order_relaxed);
}

static void begin_period(Engine *engine)
{
    if (phase_of(engine) == HANDOVER_DUE) {
        engine->now = engine->old->now;
        engine->level = engine->old->level;
        handover_begin(&engine->handover, engine->now);
        atomic_store_explicit(&engine->phase, HANDOVER_RUNNING, memory_order_relaxed);
    }
    const bool muted = atomic_load_explicit(&engine->muted, memory_order_relaxed);
    ramp_to(&engine->level, !muted, (Span){engine->now, engine->now ? engine->mute_length : 0});
    atomic_store_explicit(&engine->silent, muted && engine->now >= span_end(engine->level.span),
                          memory_order_relaxed);
}

void engine_process(Engine *engine, const float *const *in, float *const *out, unsigned count,
                    Clock clock)
{
    const FloatMode mode = denormals_off();
    begin_period(engine);
    monitor_begin(&engine->monitor, &engine->graph);
    unsigned done = 0;
    do {
        const unsigned until_change = take_changes(engine, clock, done, count - done);
        const unsigned piece = (phase_of(engine) == HANDOVER_OVER ? run_alone : run_with_old)(
            engine, in, out, done, until_change);
        apply_level(engine, out, done, piece);
        if (engine->monitor.is_on)
            monitor_outputs(&engine->monitor, out, done, piece);
        engine->now += piece;
        done += piece;
    } while (done < count);
    denormals_restore(mode);
}
