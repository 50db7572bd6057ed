// Periodic windows.
#pragma once

typedef enum {
    WINDOW_HANN,
    WINDOW_HAMMING,
    WINDOW_TRIANGULAR,
    WINDOW_BLACKMAN,
    WINDOW_RECTANGULAR,
    WINDOW_SQRT_HANN,
} Window;

extern const char *const window_names[];

double window_at(Window window, unsigned index, unsigned length);
void window_fill(float *out, Window window, unsigned length);
