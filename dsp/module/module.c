#include "dsp/module/module.h"

#include <string.h>

#include "dsp/base/maths.h"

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

void respond_as_wire(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                     double complex *gains, unsigned count)
{
    (void)tuning, (void)route;
    for (unsigned i = 0; module->latency && i < count; i++)
        gains[i] *= tone_delayed(tones[i], module->latency);
}

unsigned module_input_index(const Module *module, const Input *input)
{
    for (unsigned i = 1; i < module->source_count; i++)
        if (module->sources[i].declared == input)
            return i;
    return 0;
}

Stay module_stay(const Module *module)
{
    return module->type->stay ? module->type->stay(module)
                              : (Stay){module->latency, module->latency, 0};
}

unsigned module_route_count(const Module *module)
{
    if (module->type->flow == CHANNELS_MIXED)
        return module->in.channels * module->out.channels;
    return larger(module->out.channels,
                  module->type->takes ? module->in.channels : module->level_count);
}

Route module_route(const Module *module, unsigned index)
{
    const unsigned in = larger(module->in.channels, 1);
    const unsigned out = module->out.channels;
    if (module->type->flow == CHANNELS_MIXED)
        return (Route){index % in, index / in};
    if (module->type->flow == CHANNELS_PAIRED)
        return (Route){index * in / larger(in, out), index * out / larger(in, out)};
    return (Route){index % in, index % out};
}

bool module_has_response(const Module *module)
{
    return module->type->respond && !(module->type->landmarks && module->source_count > 1);
}

bool module_is_exact(const Module *module)
{
    return module->type->respond && !(module->traits & INEXACT) && module->source_count == 1;
}

const Setting *setting_for(const ModuleType *type, const Setting *group, Purpose purpose)
{
    const Param *param = param_for(type->params, type->param_count, purpose);
    return param ? setting_find(group, param->name) : NULL;
}

const Value *module_value_for(const Module *module, Purpose purpose)
{
    const Param *param = param_for(module->type->params, module->type->param_count, purpose);
    return param ? &module->values[param - module->type->params] : NULL;
}

// Compares the † settings, and the sizes of all others.
static bool same_structure(const Value *a, const Value *b, size_t count)
{
    for (const Value *end = a + count; a < end; a++, b++) {
        if (a->absent != b->absent || a->rows != b->rows || a->columns != b->columns ||
            a->checksum != b->checksum ||
            (a->signals && memcmp(a->signals, b->signals, a->rows * sizeof(unsigned)) != 0))
            return false;
        if (a->param->type == GROUP) {
            if (!same_structure(a->members, b->members, (size_t)a->rows * a->param->member_count))
                return false;
        } else if (a->param->flags & STRUCTURAL &&
                   memcmp(a->numbers, b->numbers, value_size(a) * sizeof(double)) != 0) {
            return false;
        }
    }
    return true;
}

bool module_same_structure(const Module *a, const Module *b)
{
    if (a->type != b->type || a->loop_piece != b->loop_piece || a->source_count != b->source_count)
        return false;
    for (unsigned i = 0; i < a->source_count; i++)
        if (a->sources[i].drives != b->sources[i].drives ||
            a->sources[i].declared != b->sources[i].declared ||
            !format_equal(a->sources[i].format, b->sources[i].format))
            return false;
    return same_structure(a->values, b->values, a->type->param_count);
}
