// The values that were changed while playing, kept across restarts and reloads.
#pragma once

#include "daemon/values/setup.h"

typedef struct State State;

// `folder` is NULL to keep nothing. See file_writer.h for `event_fd`.
State *state_open(const char *folder, int event_fd);

// Saves what is unsaved, unless `setup` is NULL, and waits for the disk.
void state_close(State *state, const Setup *setup);

// False if there is no folder, or it is another daemon's.
bool state_has_folder(const State *state);

// The sample rate that the saved values were set at, or `otherwise`.
double state_rate(const State *state, double otherwise);

// Commits the saved values to a new store, and logs those that no longer fit. False if memory
// runs out.
MUST_USE bool state_restore(State *state, Store *store);

// Call a few times a second: saves if it is time to. Failures are logged, and tried again.
void state_tend(State *state, const Setup *setup);

// Keeps a copy of values that carry_values() could not use; see copies.h.
void state_keep_unused(State *state, const char *text);
