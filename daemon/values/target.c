#include "daemon/values/target.h"

#include <math.h>

#include "dsp/base/hint.h"

static bool is_driven(const Value *value, size_t index)
{
    return value->signals && value->signals[index / value->columns];
}

bool target_is_driven(const Target *target)
{
    const Value *value = target->entry->value;
    for (size_t i = 0; i < target_span(target); i += value->columns)
        if (is_driven(value, target_first(target) + i))
            return true;
    return false;
}

const char *target_why_fixed(const Target *target)
{
    const Value *value = target->entry->value;
    if (value->param->flags & READ_ONLY)
        return "it can only be read";
    if (value->param->flags & STRUCTURAL)
        return "it shapes the graph, so only the configuration file sets it";
    return target_is_driven(target) ? "a signal drives it; retune the module that makes the signal"
                                    : NULL;
}

static bool read_choice(const Param *param, const char *name, double *number, Refusal *refusal)
{
    *number = param_find_choice(param, name);
    if (*number >= 0)
        return true;
    Hint hint = {.word = name};
    hint_offer_all(&hint, param->choices);
    return refuse(refusal, "no %s \"%.40s\"; %s", param->name, name, hint_text(&hint));
}

static bool read_arg(const Target *target, const Arg *arg, double *number, bool *exact,
                     Refusal *refusal)
{
    const Value *value = target->entry->value;
    if (arg->type == 's' && value->param->type == CHOICE && !target->norm)
        return read_choice(value->param, arg->text, number, refusal);
    double given = 0;
    if (!arg_to_number(arg, &given, refusal))
        return false;
    *number =
        target->norm ? param_from_position(value->param, value->low, value->high, given) : given;
    *exact &= value_fit(value, *number) == *number && (!target->norm || (given >= 0 && given <= 1));
    return true;
}

// How many numbers each argument sets, or 0 if there are too few or too many.
static size_t spread_of(const Target *target, unsigned given)
{
    const Value *value = target->entry->value;
    const ParamShape shape = value->param->shape;
    const size_t count = target_span(target);
    const bool one_for_all = given == 1 && (shape == EACH || shape == LIST_OF_EACH);
    const bool one_a_tap = shape == LIST_OF_EACH && !target->row && given == value->rows;
    return given == target_count(target) || one_for_all || one_a_tap ? count / given : 0;
}

bool target_set(Store *store, const Target *target, const Message *message, bool *exact,
                Refusal *refusal)
{
    if (target_why_fixed(target))
        return refuse(refusal, "%s", target_why_fixed(target));
    const size_t count = target_count(target);
    const size_t spread = spread_of(target, message->count);
    if (!spread)
        return refuse(refusal, "it takes %s%zu value%s, not %u",
                      count > 1 && spread_of(target, 1) ? "1 or " : "", count,
                      count == 1 ? "" : "s", message->count);
    double number = 0;
    for (unsigned i = 0; i < message->count; i++) // so that a refusal leaves nothing written
        if (!read_arg(target, &message->args[i], &number, exact, refusal))
            return false;
    for (size_t i = 0; i < target_span(target); i++) {
        if (i % spread == 0 &&
            !read_arg(target, &message->args[i / spread], &number, exact, refusal))
            return false;
        store_write(store, target->entry, target_first(target) + i, &number, 1, message->address);
    }
    return true;
}

static const char *driver_name(const Value *value, size_t index)
{
    const Setting *source = value->given;
    if (value_has_rows(value))
        source = setting_item(source, (unsigned)(index / value->columns));
    return setting_item(source, (unsigned)(index % value->columns % setting_length(source)))->text;
}

// A time or a frequency is neither loud nor quiet.
static double loudness_of(const Value *value, size_t index)
{
    const double number = value->numbers[index];
    if (value->param->flags & DECIBELS)
        return number;
    return value->unit || value->param->type != NUMBER ? 0 : fabs(number);
}

// A fader that showed any other channel would, at a touch, throw the quiet ones up to it.
static size_t quietest_of(const Target *target)
{
    const Value *value = target->entry->value;
    const size_t first = target_first(target);
    size_t quietest = first;
    for (size_t i = first + 1; i < first + target_span(target); i++)
        if (loudness_of(value, i) < loudness_of(value, quietest))
            quietest = i;
    return quietest;
}

size_t target_place(const Target *target, size_t index)
{
    return target->is_linked ? quietest_of(target) : target_first(target) + index;
}

Arg target_get(const Target *target, size_t index)
{
    const Value *value = target->entry->value;
    const Param *param = value->param;
    index = target_place(target, index);
    const double number = value->numbers[index];
    if (is_driven(value, index))
        return text_arg(driver_name(value, index));
    if (param->type == PATH)
        return text_arg(value->given ? value->given->text : "");
    if (target->norm)
        return number_arg('f', param_to_position(param, value->low, value->high, number));
    if (param->type == CHOICE)
        return text_arg(param->choices[(size_t)number]);
    if (param->type != NUMBER && number == floor(number))
        return number_arg('i', number);
    return number_arg(param->flags & PRECISE ? 'd' : 'f', number);
}
