// Follows steady tones through a chain, by the responses of its modules.
#pragma once

#include "dsp/change/bound.h"
#include "dsp/change/tones.h"
#include "dsp/engine/trims.h"

// Sound is tried from all inputs and generators at once, in phase. Where paths meet it is also
// tried from each alone, since together they may cancel. Each of those is a *stimulus*.
typedef struct Flow Flow;

enum { MOST_FLOW_BYTES = 64 << 20 }; // a budget for its arena

// `tunings`, one for each module, say only how far tones are moved. The work that a flow will do is
// bounded: past that, or when the arena fails, it has failed, and what it gives means nothing.
// NULL if it fails at once.
Flow *flow_create(const Paths *paths, const Tones *tones, Tuning *const *tunings, Arena *arena);
bool flow_has_failed(const Flow *flow);

unsigned flow_tone_count(const Flow *flow);
unsigned flow_stimulus_count(const Flow *flow);

// Makes paths that meet add up as if they were in phase. Nothing can then cancel, so one stimulus
// is enough. Call it before the flow is used.
void flow_add_in_phase(Flow *flow);

// A limiter counts as a wire, unless this is called for it: then as a gain of its ceiling.
void flow_count_ceiling(Flow *flow, unsigned module);
bool flow_counts_levels(const Flow *flow, const Module *module);

// Counts these trims at the modules' inputs. They must outlive the flow.
void flow_count_trims(Flow *flow, Trims trims);

// For each tone, the gain of a tuning's shape on one route; of the bypass, if `tuning` is NULL.
// The tuning must outlive the flow.
const Bound *flow_shape(Flow *flow, const Module *module, const Tuning *tuning, unsigned route);

// Fills in a route's gain for each tone. False if it is silent.
typedef bool RouteGains(void *context, Flow *flow, const Module *module, unsigned route,
                        Bound *gains);

void flow_run(Flow *flow, RouteGains *gains_of, void *context);

// The same for a chain at rest at these tunings.
void flow_settle(Flow *flow, Tuning *const *tunings);

// After either: the gain to a tap for each tone, or NULL if it is silent.
const Bound *flow_at(const Flow *flow, unsigned stimulus, unsigned tap);

// The largest gain once round the loop that a module closes, in a chain at rest.
double flow_loop_gain(Flow *flow, Tuning *const *tunings, const Module *module);
