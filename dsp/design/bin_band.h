// What a band of FFT bins lets through of a steady sine, when windowed frames that overlap by half
// are transformed, stripped of all other bins, and added up again. Its edges are soft.
#pragma once

#include <complex.h>

#include "dsp/design/window.h"

enum { BIN_BAND_STEPS = 256 };

// The shape of any edge, for one kind of frame.
typedef struct {
    unsigned size;   // of the transform
    unsigned steps;  // the size of the smaller transform that stands in for it near an edge
    double pedestal; // the window's height at its ends over its mean; 0 if frames are padded
    double even[BIN_BAND_STEPS], odd[BIN_BAND_STEPS]; // weights for each lag
} BinEdge;

// The window of a frame, divided by its own overlapped sum. `length` is even.
double bin_band_window_at(Window window, unsigned index, unsigned length);

// Frames of `length` samples stand in the middle of a transform of `size`, a power of two.
void bin_edge_init(BinEdge *edge, Window window, unsigned length, unsigned size);

// The gain of the bins from `first` up to `end`, for a sine of `turns` a sample, averaged over a
// hop. The latency is left out, so it is nearly real. The cost does not depend on the size.
double complex bin_band_gain(const BinEdge *edge, unsigned first, unsigned end, double turns);
