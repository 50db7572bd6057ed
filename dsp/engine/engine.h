// A running chain, between the thread that controls it and the thread that plays it.
// JACK and `weftd render` drive the same engine. It plays what it is sent, and judges nothing:
// changes come to it through dsp/change.
#pragma once

#include "dsp/engine/monitor.h"
#include "dsp/engine/transition.h"

typedef struct Engine Engine;

// Whoever plays the engine tells it the time, in any unit; changes are timed in the same one.
typedef struct {
    double start; // of the first sample
    double per_sample;
} Clock;

#define AT_ONCE (-1e300) // a time that has passed takes effect at once

// For the control thread.

// Starts settled at the chain's present values. NULL, with the reason in `report`, on failure.
Engine *engine_create(const Chain *chain, Report *report);

// Makes an engine for the plan's chain that takes over from `old` by a transition, once it is
// played in its place. On success it owns `old`, which must have no transition but the
// one that the plan abandons. That one must be held.
Engine *engine_create_successor(Engine *old, const TransitionPlan *plan, Report *report);

// From then on the audio thread has let go of the old engine, and plays silence to the outputs
// that were only its. Any thread may ask.
bool engine_has_taken_over(const Engine *engine);

// The audio thread must have let go of it.
void engine_destroy(Engine *engine);

// Is there room in the ring for all that one change can send?
bool engine_has_room(const Engine *engine);

// What one module is told.
typedef struct {
    const void *tuning;
    bool bypass;
    bool is_retuned;    // the tuning differs from the last
    unsigned smoothing; // samples
} Retuning;

// These put a command in the ring, to take effect at `time`, but not before those put there
// earlier. The audio thread sees nothing until engine_publish(), so all that is sent for one time
// lands on one sample.
// This one returns a receipt, for engine_has_taken().
size_t engine_retune(Engine *engine, double time, unsigned module, Retuning retuning);
// Begins a transition to a new graph of the same chain. There must be none under way, but for a
// held one that the plan abandons.
MUST_USE bool engine_rebuild(Engine *engine, double time, const TransitionPlan *plan,
                             Report *report);
// During a transition: retunes a module of the old graph, trims a crossing, has the warm-up
// last so many more samples, or makes the crossfade a quick one.
void engine_retune_old(Engine *engine, double time, unsigned module, Retuning retuning);
void engine_trim(Engine *engine, double time, unsigned crossing, double factor, unsigned smoothing);
void engine_postpone(Engine *engine, double time, unsigned warm_up);
void engine_hurry(Engine *engine, double time);

void engine_publish(Engine *engine);

// Has the audio thread taken what the receipt is for? If so, it did that at `*sample`; for one
// that hundreds of commands have followed, perhaps earlier.
bool engine_has_taken(const Engine *engine, size_t receipt, uint64_t *sample);

// How many samples have been played, by this engine and those before it.
uint64_t engine_now(const Engine *engine);

// The transition that is under way, or NULL. One that has ended counts until it is freed.
const Transition *engine_transition(const Engine *engine);

// See transition_hold(). For the first, there must be a transition.
bool engine_hold_transition(Engine *engine);
void engine_release_transition(Engine *engine);

// Once the transition has begun: frees the engine before this one, and any abandoned graph.
void engine_free_replaced(Engine *engine);

// Once it has ended: frees it, with its old graph.
void engine_free_transition(Engine *engine);

// Brings a module's read-only values, such as a meter's, up to date.
void engine_read(const Engine *engine, Module *module);

Monitor *engine_monitor(Engine *engine);

// For an engine that this thread plays itself, and whose monitor is off.
void engine_observe(Engine *engine, Observer observer);

// For an engine that has not played yet: it is silent until it is unmuted.
void engine_start_muted(Engine *engine);

// Fades all output out from the next period, or in from the one after that.
void engine_mute(Engine *engine, bool muted);

// Has a fade-out ended?
bool engine_is_silent(const Engine *engine);

// For the audio thread: no allocation, lock or system call. `count` is any number, and an output
// may be the same memory as an input.
void engine_process(Engine *engine, const float *const *in, float *const *out, unsigned count,
                    Clock clock);
