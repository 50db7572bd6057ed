// A running chain, between the thread that controls it and the thread that plays it.
// JACK and `weftd render` drive the same engine.
#pragma once

#include "dsp/engine/monitor.h"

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

// Where an old engine's channels stand in the arrays that its successor is played with. Those
// begin with the successor's own channels; the ones that only the old engine has come after.
typedef struct {
    unsigned inputs[MAX_CHANNELS], outputs[MAX_CHANNELS];
    unsigned output_count; // of both together
} ChannelMap;

// Makes an engine that takes over from a playing one, with no gap or click (see handover.h), once
// it is played in its place. On success it owns `old`, which must have taken over itself.
Engine *engine_succeed(Engine *old, const Chain *old_chain, const Chain *chain,
                       const ChannelMap *map, Report *report);

// From then on the audio thread has let go of the old engine, and plays silence to the outputs
// that were only its. Any thread may ask.
bool engine_has_taken_over(const Engine *engine);
void engine_free_old(Engine *engine);

// The audio thread must have let go of it.
void engine_destroy(Engine *engine);

// Is there room in the ring to stage every module once?
bool engine_has_room(const Engine *engine);

// Puts a module's present values in the ring, to take effect at `time`, but not before those
// staged earlier. The change takes `smoothing` ms. The audio thread sees nothing until
// engine_publish(), so all that is staged for one time lands on one sample.
void engine_stage(Engine *engine, const Module *module, double time, double smoothing);
void engine_publish(Engine *engine);

// Brings a module's read-only values, such as a meter's, up to date.
void engine_read(const Engine *engine, Module *module);

Monitor *engine_monitor(Engine *engine);

// For an engine that this thread plays itself.
void engine_watch(Engine *engine, Stopwatch watch);

// Fades all output out or in. Before the first sample, it takes effect at once.
void engine_mute(Engine *engine, bool muted);

// Has a fade-out ended?
bool engine_is_silent(const Engine *engine);

// For the audio thread: no allocation, lock or system call. `count` is any number, and an output
// may be the same memory as an input.
void engine_process(Engine *engine, const float *const *in, float *const *out, unsigned count,
                    Clock clock);
