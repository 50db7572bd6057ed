// The door for scripts. It plays a setup without JACK, on a clock that counts samples, and stops
// the engine at each sample where a line, or the control core, has something to do.
#pragma once

#include "daemon/control/control.h"
#include "daemon/script/script.h"

typedef struct Player Player;

// All that these point to must outlive the player.
typedef struct {
    const Setup *setup;
    const Script *script;
    Report *report;   // gets what is wrong with the script, by line
    Presets *presets; // only read; NULL refuses /weft/preset/load
    unsigned period;
    // Planes that player_run() is given, up to 2 * MAX_CHANNELS: enough for each chain that plays.
    unsigned inputs, outputs;

    // NULL refuses /weft/reload. Otherwise it is called on that line's sample, and every
    // millisecond while it gives RELOAD_LATER. The new setup has the same rate, and an engine.
    ReloadFunction *reload;
    void *context;
    const char *config_path; // named in a reload's errors
} PlayerParts;

// NULL if memory runs out.
Player *player_open(PlayerParts parts);
void player_close(Player *player);

// Tries the script, reports each line that is refused or clipped, and leaves the store as
// configured. Call it before the engine is started. Lines after a reload are left to player_run().
MUST_USE bool player_check(Player *player);

// Plays the next `count` samples of each plane. False once the report has an error, as when a
// preset has been deleted since the check; it plays on without that bundle.
bool player_run(Player *player, const float *const *in, float *const *out, size_t count);

// The sample at which a line of a script takes effect.
double script_sample(const Message *message, double rate);
