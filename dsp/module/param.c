#include "dsp/module/param.h"

#include <strings.h>

#include "dsp/base/maths.h"

const Param *param_for(const Param *params, unsigned count, Purpose purpose)
{
    for (unsigned i = 0; i < count; i++)
        if (params[i].purpose == purpose)
            return &params[i];
    return NULL;
}

unsigned param_choice_count(const Param *param)
{
    unsigned count = 0;
    while (param->choices && param->choices[count])
        count++;
    return count;
}

int param_find_choice(const Param *param, const char *name)
{
    for (int i = 0; param->choices && param->choices[i]; i++)
        if (strcasecmp(param->choices[i], name) == 0)
            return i;
    return -1;
}

double value_fit(const Value *value, double number)
{
    const Param *param = value->param;
    number = clip(number, value->min, value->max);
    return param->type == NUMBER || param->flags & FRACTIONAL ? number : round(number);
}

static bool is_logarithmic(const Param *param, double low, double high)
{
    return param->flags & LOGARITHMIC && low > 0 && high > 0;
}

double param_from_position(const Param *param, double low, double high, double position)
{
    position = clip(position, 0, 1);
    if (position == 1)
        return high;
    const double number = is_logarithmic(param, low, high) ? low * pow(high / low, position)
                                                           : low + (high - low) * position;
    return param->type == NUMBER ? number : round(number);
}

double param_to_position(const Param *param, double low, double high, double number)
{
    if (is_logarithmic(param, low, high))
        return clip(log(fmax(number, 0) / low) / log(high / low), 0, 1);
    return clip((number - low) / (high - low), 0, 1);
}
