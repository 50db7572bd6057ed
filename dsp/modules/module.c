#include "dsp/modules/module.h"

// clang-format off
const Param common_params[COMMON_COUNT] = {
    [BYPASS] = {.name = "bypass", .type = SWITCH,
        .help = "Pass the input through, with the same latency"},
    [SMOOTHING] = {.name = "smoothing", .unit = "ms", .initial = 20, .max = MAX_SMOOTHING_MS,
        .high = 200, .help = "How long a change takes; 0 switches at the exact sample"},
};
// clang-format on

const char *takes_text(unsigned takes)
{
    static const char *const names[3][3] = {
        {"a real stream", "a complex stream", "a stream"},
        {"real frames", "complex frames", "frames"},
        {"real values", "complex values", "anything"},
    };
    const unsigned timing = takes & (TAKES_STREAM | TAKES_FRAMES);
    const unsigned kind = takes & (TAKES_REAL | TAKES_COMPLEX);
    return !takes ? "no input" : names[timing / TAKES_STREAM - 1][kind / TAKES_REAL - 1];
}
