// A recording held in memory, such as an impulse response.
#pragma once

#include <stddef.h>

typedef struct {
    double rate;
    unsigned channels, frames;
    float *samples; // one channel after another
} Sound;

static inline float *sound_channel(const Sound *sound, unsigned channel)
{
    return sound->samples + (size_t)channel * sound->frames;
}
