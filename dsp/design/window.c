#include "dsp/design/window.h"

#include "dsp/base/maths.h"

const char *const window_names[] = {"hann",        "hamming",  "triangular", "blackman",
                                    "rectangular", "sqrtHann", NULL};

double window_at(Window window, unsigned index, unsigned length)
{
    const double x = (double)index / length;
    switch (window) {
    case WINDOW_HANN:
        return 0.5 - 0.5 * cos(2 * M_PI * x);
    case WINDOW_HAMMING:
        return 0.54 - 0.46 * cos(2 * M_PI * x);
    case WINDOW_TRIANGULAR:
        return 1 - fabs(2 * x - 1);
    case WINDOW_BLACKMAN:
        return 0.42 - 0.5 * cos(2 * M_PI * x) + 0.08 * cos(4 * M_PI * x);
    case WINDOW_SQRT_HANN:
        return sin(M_PI * x);
    case WINDOW_RECTANGULAR:
        break;
    }
    return 1;
}

void window_fill(float *out, Window window, unsigned length)
{
    for (unsigned i = 0; i < length; i++)
        out[i] = (float)window_at(window, i, length);
}
