// Holds a module's values to their ranges, and to its channels.
#include <strings.h>

#include "dsp/base/hint.h"
#include "dsp/base/maths.h"
#include "dsp/chain/builder.h"

static bool clip_value(Report *report, Value *value)
{
    const Param *param = value->param;
    bool warned = !value->given;
    for (size_t i = 0; i < value_size(value); i++) {
        const double wanted = value->numbers[i];
        value->numbers[i] = clip(wanted, value->min, value->max);
        if (warned || value->numbers[i] == wanted ||
            (value->signals && value->signals[i / value->columns]))
            continue;
        if (param->flags & STRUCTURAL)
            return report_error(report, value->given->line,
                                "\"%s\" is %.10g; it must be from %.10g to %.10g", param->name,
                                wanted, value->min, value->max);
        report_warning(report, value->given->line,
                       "\"%s\" is %.10g, outside its range of %.10g to %.10g; clipped to %.10g",
                       param->name, wanted, value->min, value->max, value->numbers[i]);
        warned = true;
    }
    return true;
}

static bool clip_values(Report *report, Value *values, size_t count, bool planned)
{
    bool fine = true;
    for (Value *value = values; value < values + count; value++) {
        if (value->param->type == GROUP)
            fine &= clip_values(report, value->members,
                                (size_t)value->rows * value->param->member_count, planned);
        else if (!value->absent && planned == !!(value->param->flags & PLANNED_RANGE))
            fine &= clip_value(report, value);
    }
    return fine;
}

bool values_clip(Builder *builder, Module *module)
{
    const bool fine =
        clip_values(builder->report, module->values, module->type->param_count, false);
    return clip_values(builder->report, module->common, COMMON_COUNT, false) && fine;
}

// Gives each channel a number of its own.
static bool spread(const Builder *builder, Value *value, unsigned width, const char *what)
{
    if (value->columns == width)
        return true;
    if (value->columns != 1)
        return report_error(builder->report, value->given->line,
                            "\"%s\" has %u values for %u %s%s; give one for all, or one for each",
                            value->param->name, value->columns, width, what, width == 1 ? "" : "s");
    double *numbers = ARENA_NEW(builder->arena, double, (size_t)value->rows *width);
    for (size_t i = 0; numbers && i < (size_t)value->rows * width; i++)
        numbers[i] = value->numbers[i / width];
    if (numbers) {
        value->numbers = numbers;
        value->columns = width;
    }
    return numbers != NULL;
}

static void settle_fader_range(Value *value)
{
    const bool unset = value->low == value->high;
    value->low = unset ? value->min : clip(value->low, value->min, value->max);
    value->high = unset ? value->max : clip(value->high, value->min, value->max);
}

// Sets the fader range of each live value called `range->name`; returns how many there were.
// A name that the module itself lacks reaches into its groups, so one line serves all bands.
static unsigned apply_range(Value *values, size_t count, const Setting *range, Hint *hint)
{
    unsigned found = 0;
    for (Value *value = values; value < values + count; value++) {
        if (value->absent || value->param->type == GROUP || value->param->flags & STRUCTURAL)
            continue;
        hint_offer(hint, value->param->name);
        if (strcasecmp(value->param->name, range->name) == 0)
            found += setting_to_range(range, &value->low, &value->high);
    }
    for (Value *value = values; !found && value < values + count; value++)
        for (unsigned row = 0; value->param->type == GROUP && row < value->rows; row++)
            found +=
                apply_range(value_members(value, row), value->param->member_count, range, hint);
    return found;
}

static bool read_ranges(Report *report, Value *values, size_t count, Value *common,
                        const Setting *group)
{
    const Setting *ranges = setting_find(group, "range");
    if (ranges && ranges->kind != IS_GROUP)
        return report_error(report, ranges->line,
                            "\"range\" is a group, such as range = { freq = [40, 400]; }");
    bool fine = true;
    for (unsigned i = 0; ranges && i < ranges->count; i++) {
        const Setting *range = &ranges->items[i];
        Hint hint = {.word = range->name};
        double ends[2];
        if (!setting_to_range(range, &ends[0], &ends[1]))
            fine = report_error(report, range->line,
                                "the range of \"%s\" is two different numbers, such as [40, 400]",
                                range->name);
        else if (!apply_range(values, count, range, &hint) &&
                 !(common && apply_range(common, COMMON_COUNT, range, &hint)))
            fine = report_error(report, range->line, "no parameter \"%s\" to give a range; %s",
                                range->name, hint_text(&hint));
    }
    return fine;
}

static bool fit_values(Builder *builder, const Module *module, Value *values, size_t count)
{
    bool fine = true;
    for (Value *value = values; value < values + count; value++) {
        const Param *param = value->param;
        for (unsigned row = 0; param->type == GROUP && row < value->rows; row++) {
            Value *members = value_members(value, row);
            fine &= read_ranges(builder->report, members, param->member_count, NULL,
                                setting_item(value->given, row));
            fine &= fit_values(builder, module, members, param->member_count);
        }
        if (!value->absent && param_is_per_channel(param))
            fine &= module->elements ? spread(builder, value, module->elements, "element")
                                     : spread(builder, value, module->channels, "channel");
        settle_fader_range(value);
    }
    return fine;
}

static bool fit_bypass(Report *report, Module *module)
{
    Value *bypass = &module->common[BYPASS];
    bypass->absent = !format_equal(module->in, module->out);
    if (bypass->absent && bypass->given)
        return report_error(report, bypass->given->line,
                            "it has no \"bypass\", since its output is not shaped like its input; "
                            "take that out");
    return true;
}

bool values_fit(Builder *builder, Module *module, const Setting *group)
{
    const unsigned count = module->type->param_count;
    bool fine = fit_bypass(builder->report, module);
    fine &= clip_values(builder->report, module->values, count, true);
    fine &= read_ranges(builder->report, module->values, count, module->common, group);
    fine &= fit_values(builder, module, module->values, count);
    return fit_values(builder, module, module->common, COMMON_COUNT) && fine;
}
