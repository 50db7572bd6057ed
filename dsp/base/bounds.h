// The sizes that the engine is built around.
#pragma once

#include <stddef.h>

enum {
    // The most samples that a module sees at once. Longer periods are cut up, so no buffer
    // depends on the period and a long chain stays in cache.
    PIECE = 256,
    ALIGNMENT = 64, // a cache line, and the widest vector
    MAX_MODULES = 1024,
    MAX_CHANNELS = 256,
    MAX_NAME = 63,
    MAX_FRAME = 1 << 20,
    MAX_TAPS = 1 << 20, // of an impulse response, in its file
    MAX_SMOOTHING_MS = 10000,
    MAX_BANDS = 256,
    MAX_CHAIN_BANDS = 32 * MAX_MODULES, // more would take seconds to load, and not fit in a preset
    LOWEST_RATE = 100,
    HIGHEST_RATE = 1536000,
    LONGEST_PERIOD = 8192, // JACK's own limit
};

#define MAX_GRAPH_BYTES ((size_t)1 << 30)

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MUST_USE __attribute__((warn_unused_result))
#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))
