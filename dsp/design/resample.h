// Moves an impulse response to another sample rate, with the same frequency response.
#pragma once

#include "dsp/base/arena.h"
#include "dsp/base/sound.h"

// `out` is in the arena, and a little longer than its share, since the resampler rings.
bool resample_response(Sound *out, const Sound *in, double rate, Arena *arena);
