// Plays a setup without JACK, in periods, with a script's changes on their exact samples.
#pragma once

#include "daemon/script/script.h"
#include "daemon/values/setup.h"

typedef struct {
    const Setup *setup; // its store has an engine
    const Script *script;
    unsigned period;
    unsigned next; // of the script's messages
    uint64_t now;
} Player;

// Runs the whole script past the store, reports each line that OSC would refuse, and leaves the
// store as configured. Call it before the engine is started.
MUST_USE bool script_check(const Script *script, const Setup *setup, Report *report);

// The sample at which a line of a script takes effect.
double script_sample(const Message *message, double rate);

// `in` and `out` have a plane of `count` samples for each channel.
void player_run(Player *player, const float *const *in, float *const *out, size_t count);
