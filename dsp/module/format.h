// What a wire carries.
#pragma once

#include <stdbool.h>

#include "dsp/design/window.h"

typedef struct {
    unsigned channels;
    bool is_complex;
    unsigned size, hop; // a frame of `size` values every `hop` samples; both 0 for a stream
    Window window;      // with which the frames were cut from a stream,
    unsigned windowed;  // and how many samples each then had
} Format;

// A plane is the real or the imaginary part of one channel.
static inline unsigned format_parts(Format format)
{
    return format.is_complex ? 2 : 1;
}

static inline unsigned format_planes(Format format)
{
    return format.channels * format_parts(format);
}

static inline bool format_same_timing(Format a, Format b)
{
    return a.size == b.size && a.hop == b.hop;
}

static inline bool format_equal(Format a, Format b)
{
    return a.channels == b.channels && a.is_complex == b.is_complex && format_same_timing(a, b);
}

typedef struct {
    char text[64];
} FormatText;

// "a real stream", or "complex frames of 513 every 512"
FormatText format_describe(Format format);
