// Slow moves to a preset. The store holds the targets all along; only the engine is led there
// step by step, so that a filter sweeps rather than crossfades, and a fader can cut in.
#pragma once

#include "daemon/values/store.h"

enum { LONGEST_GLIDE = 3600 }; // seconds

// Has the open transaction take this long, if it is committed.
void glide_ask(Store *store, double seconds);

// Marks the gliding modules unsent when a step is due. Returns the seconds until the next.
double glide_step(Store *store);

// Writes where the glide has got to, to the store's transaction.
void glide_write_present(Store *store);

// Makes those the values, and ends the glide. False if there was none.
bool glide_halt(Store *store);

// For store.c: at a commit, and in place of engine_stage().
void glide_note_commit(Store *store);
void glide_stage(Store *store, unsigned module, double time);
