// A module's values in the form that the audio thread plays, and the parts of a change between two.
#pragma once

#include <stdalign.h>

#include "dsp/module/module.h"

// It never changes once it is made, so its users share it.
typedef struct {
    unsigned users;
    bool bypass;
    Stay stay;
    alignas(max_align_t) unsigned char bytes[]; // see tune() in module.h
} Tuning;

// All that make one give NULL if memory runs out.
Tuning *tuning_create(const Module *module); // of its present values
Tuning *tuning_hold(Tuning *tuning);
void tuning_release(Tuning *tuning);

// Holds `tuning`, which may be NULL, in `*place`, and releases what was there.
void tuning_replace(Tuning **place, Tuning *tuning);

static inline const double *tuning_levels(const Tuning *tuning)
{
    return (const double *)(const void *)tuning->bytes;
}

bool tuning_same_levels(const Module *module, const Tuning *a, const Tuning *b);
bool tuning_same_shape(const Module *module, const Tuning *a, const Tuning *b);
bool tuning_same_but_levels(const Module *module, const Tuning *a, const Tuning *b); // bypass too
bool tuning_equal(const Module *module, const Tuning *a, const Tuning *b);

// Is `to` the same as `from`, but for levels that are higher?
bool tuning_only_rises(const Module *module, const Tuning *from, const Tuning *to);

// Part of the way from one tuning to another. Levels that fall are there already, and those that
// rise have gone `share` of their way in dB. The shape and the bypass are those of `shape`.
Tuning *tuning_between(const Module *module, const Tuning *from, const Tuning *to, double share,
                       const Tuning *shape);

// `tuning` with the shape and bypass of `shape`, and each level lowered by as much as it falls from
// `from` to `to`. A level that is 0 in `to` is always 0; with `only_mutes`, all others stay.
Tuning *tuning_lowered(const Module *module, const Tuning *tuning, const Tuning *from,
                       const Tuning *to, const Tuning *shape, bool only_mutes);
