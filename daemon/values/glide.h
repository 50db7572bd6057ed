// A slow move to a preset. The store holds the targets all along. The glide works out the values
// on the way, a step every 20 ms, so that a filter sweeps rather than crossfades.
// It never reads a clock: `now` is in seconds, on any clock that the caller keeps to.
#pragma once

#include "daemon/values/store.h"

enum { LONGEST_GLIDE = 3600 }; // seconds

typedef struct Glide Glide;

// NULL if `arena` fails. The store must outlive it.
Glide *glide_create(Store *store, Arena *arena);

// Has the store's open transaction take this long, if it is committed; 0 is no glide.
void glide_ask(Glide *glide, double seconds);

// Call just before store_commit(). If the transaction asked for a glide, begins one from the values
// that sound now, and returns true. Otherwise the values that it wrote stop gliding.
bool glide_note_commit(Glide *glide, double now);

// From the commit that begins it to the glide_step() that reaches the targets, or glide_halt().
bool glide_is_under_way(const Glide *glide);

// Takes a step if one is due, and adds the modules that must be tuned again to `moved`. Returns the
// seconds until the next step, or INFINITY if the glide is over.
double glide_step(Glide *glide, double now, ModuleSet *moved);

// Ends the glide, and commits the values that it has reached. False if there was none.
bool glide_halt(Glide *glide);

// A module, or one value, as it should sound now: the chain's own unless it is gliding, else a
// copy that holds until the next step or commit. Each module has a copy of its own.
const Module *glide_module(const Glide *glide, unsigned module);
const Value *glide_value(const Glide *glide, const Entry *entry);

// The least smoothing, in ms, for the tuning that is about to be sent for a module: that of a step,
// that of a crossfade which stands in for the glide, or 0. A crossfade is given out only once.
double glide_take_smoothing(Glide *glide, unsigned module);
