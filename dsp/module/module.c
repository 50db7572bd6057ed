#include "dsp/module/module.h"

#include <string.h>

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

static uint64_t add_values(uint64_t sum, const Value *values, size_t count)
{
    for (const Value *value = values; value < values + count; value++) {
        const Param *param = value->param;
        if (param->type == GROUP)
            sum = add_values(sum, value->members, (size_t)value->rows * param->member_count);
        for (size_t i = 0; param->type != GROUP && param_is_live(param) && i < value_size(value);
             i++) {
            uint64_t bits = 0;
            memcpy(&bits, &value->numbers[i], sizeof bits);
            sum = (sum ^ sum >> 32 ^ bits) * 0x9E3779B97F4A7C15U;
        }
    }
    return sum;
}

uint64_t module_checksum(const Module *module)
{
    return add_values(1, module->values, module->type->param_count);
}
