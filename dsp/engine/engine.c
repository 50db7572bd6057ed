// The audio thread's side of the engine.
#include <float.h>

#include "dsp/base/denormals.h"
#include "dsp/engine/engine_state.h"

// Commands are sent little more than a period ahead. One further off means that the clock has
// jumped, and it must not hold up those behind it.
enum { FURTHEST_AHEAD = 1 << 17 };

static void retune(Engine *engine, Graph *graph, const EngineCommand *command)
{
    Node *node = &graph->nodes[command->index];
    ring_take(&engine->commands, node->unit->tuning, command->size);
    node_receive(node, command->bypass, command->is_retuned,
                 (Span){engine->audio.now, command->smoothing});
}

static void obey(Engine *engine, const EngineCommand *command)
{
    AudioSide *audio = &engine->audio;
    Transition *transition = audio->transition;
    if (command->kind == COMMAND_RETUNE) {
        retune(engine, audio->graph, command);
    } else if (command->kind == COMMAND_BEGIN_TRANSITION) {
        audio->transition = command->transition;
        audio->graph = command->transition->graph;
        transition_begin(command->transition, audio->now);
    } else if (!transition) {
        ring_skip(&engine->commands, command->size);
    } else if (command->kind == COMMAND_RETUNE_OLD) {
        retune(engine, transition->old, command);
    } else if (command->kind == COMMAND_TRIM) {
        ramp_to(&transition->crossings[command->index].trim->ramp, command->factor,
                (Span){audio->now, command->smoothing});
    } else if (command->kind == COMMAND_POSTPONE) {
        transition_postpone(transition, audio->now + command->warm_up);
    } else {
        transition_hurry(transition, audio->now);
    }
}

static void note_landing(AudioSide *audio)
{
    const size_t number = atomic_load_explicit(&audio->commands_taken, memory_order_relaxed) + 1;
    atomic_store_explicit(&audio->landings[number % LANDINGS], audio->now, memory_order_relaxed);
    atomic_store_explicit(&audio->commands_taken, number, memory_order_release);
}

// Obeys the commands that are due `done` samples into the period. Returns how much of `count`
// comes before the next one.
static unsigned take_commands(Engine *engine, Clock clock, unsigned done, unsigned count)
{
    // Counted once, so that a busy sender cannot keep us here.
    for (size_t waiting = ring_waiting(&engine->commands); waiting;) {
        EngineCommand command;
        ring_peek(&engine->commands, &command, sizeof command);
        const double ahead = (command.time - clock.start) / clock.per_sample + 0.5 - done;
        if (ahead >= 1 && ahead < FURTHEST_AHEAD)
            return ahead < count ? (unsigned)ahead : count;

        note_landing(&engine->audio);
        ring_skip(&engine->commands, sizeof command);
        obey(engine, &command);
        waiting -= sizeof command + command.size;
    }
    return count;
}

static void take_inputs(const Schedule *schedule, const float *const *in, unsigned offset,
                        unsigned count)
{
    for (const Inlet *inlet = schedule->inlets; inlet < schedule->inlets + schedule->inlet_count;
         inlet++)
        kernels->sanitize(inlet->plane, in[inlet->input] + offset, FLT_MAX, count);
}

static void give_outputs(const Engine *engine, const Wire *output, float *const *out,
                         unsigned offset, unsigned count)
{
    const AudioSide *audio = &engine->audio;
    const Block block = {.now = audio->now, .count = count, .scratch = &audio->graph->scratch};
    const bool is_faded = audio->level.to != 1 || !ramp_is_steady(&audio->level, &block);
    for (unsigned i = 0; i < engine->output_count; i++) {
        if (i < output->format.channels)
            kernels->sanitize(out[i] + offset, output->planes[i], FLT_MAX, count);
        else
            kernels->fill(out[i] + offset, 0, count);
        if (is_faded)
            ramp_scale(&audio->level, &block, out[i] + offset, out[i] + offset);
    }
}

static void end_transition_if_due(AudioSide *audio)
{
    if (audio->transition && transition_end_if_due(audio->transition, audio->now)) {
        audio->transition = NULL;
        atomic_store_explicit(&audio->has_ended_a_transition, true, memory_order_release);
    }
}

// Plays at most `count` samples, and returns how many.
static unsigned play_piece(Engine *engine, const float *const *in, float *const *out,
                           unsigned offset, unsigned count)
{
    AudioSide *audio = &engine->audio;
    const Schedule *schedule = &audio->graph->schedule;
    if (audio->transition) {
        schedule = &audio->transition->schedule;
        count = transition_piece(audio->transition, audio->now, count);
    }
    count = schedule_piece(schedule, audio->now, count);
    take_inputs(schedule, in, offset, count);
    if (engine->monitor.is_on)
        monitor_inputs(&engine->monitor, &audio->graph->input, count);
    schedule_run(schedule, &audio->observer, audio->now, count);
    give_outputs(engine, &schedule->output, out, offset, count);
    if (engine->monitor.is_on)
        monitor_outputs(&engine->monitor, out, offset, count);
    audio->now += count;
    end_transition_if_due(audio);
    return count;
}

// What the old engine had yet to take is due now, since its graph plays on for a while.
static void take_over(AudioSide *audio)
{
    Engine *old = audio->predecessor;
    take_commands(old, (Clock){.start = DBL_MAX, .per_sample = 1}, 0, 0);
    audio->now = old->audio.now;
    audio->level = old->audio.level;
    audio->predecessor = NULL;
    atomic_store_explicit(&audio->played, audio->now, memory_order_relaxed);
    atomic_store_explicit(&audio->has_begun, true, memory_order_release);
}

// The period that first sees an unmute may have begun before the outputs were connected. A fade
// that began in it would be heard from its middle.
static void follow_mute(Engine *engine)
{
    AudioSide *audio = &engine->audio;
    const uint64_t now = audio->now;
    const bool is_muted = atomic_load_explicit(&engine->is_muted, memory_order_relaxed);
    ramp_to(&audio->level, !is_muted && !audio->was_muted, (Span){now, engine->mute_length});
    audio->was_muted = is_muted;
    atomic_store_explicit(&audio->is_silent, is_muted && now >= span_end(audio->level.span),
                          memory_order_relaxed);
}

void engine_process(Engine *engine, const float *const *in, float *const *out, unsigned count,
                    Clock clock)
{
    AudioSide *audio = &engine->audio;
    const FloatMode mode = denormals_off();
    if (audio->predecessor)
        take_over(audio);
    follow_mute(engine);
    monitor_begin(&engine->monitor, &audio->observer);
    unsigned done = 0;
    do
        done += play_piece(engine, in, out, done, take_commands(engine, clock, done, count - done));
    while (done < count);
    atomic_store_explicit(&audio->played, audio->now, memory_order_relaxed);
    denormals_restore(mode);
}
