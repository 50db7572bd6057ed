// Reads a module's settings into values, by its table of parameters.
#include "dsp/base/hint.h"
#include "dsp/base/maths.h"
#include "dsp/chain/builder.h"

static bool resize(const Builder *builder, Value *value, unsigned rows, unsigned columns)
{
    value->rows = rows;
    value->columns = columns;
    value->numbers = ARENA_NEW(builder->arena, double, value_size(value));
    if (value->param->flags & SIGNAL)
        value->signals = ARENA_NEW(builder->arena, unsigned, rows);
    return builder->arena->status == ARENA_OK;
}

static bool set_default(const Builder *builder, Value *value, const Param *param)
{
    const double scale = param->flags & OF_RATE ? builder->chain->rate : 1;
    *value = (Value){.param = param,
                     .unit = param->unit,
                     .low = param->low,
                     .high = param->high,
                     .min = param->min < 0 ? param->min * scale : param->min,
                     .max = param->max * scale};
    if (param->flags & OF_RATE) {
        value->min_ever = param->min < 0 ? param->min * HIGHEST_RATE : param->min;
        value->max_ever = param->max * HIGHEST_RATE;
    }
    if (param->type == SWITCH)
        value->max = 1;
    if (param->type == CHOICE)
        value->max = param_choice_count(param) - 1;
    if (param->type == GROUP)
        return true;
    if (!resize(builder, value, 1, larger(param->length, 1)))
        return false;
    for (unsigned i = 0; i < value->columns; i++)
        value->numbers[i] = param->initial;
    return true;
}

static bool read_choice(Report *report, const Param *param, const Setting *given, double *number)
{
    const bool is_index = given->kind == IS_NUMBER && given->number == floor(given->number);
    if (given->kind == IS_TEXT)
        *number = param_find_choice(param, given->text);
    else
        *number = is_index ? given->number : -1;
    if (*number >= 0 && *number < param_choice_count(param))
        return true;
    Hint hint = {.word = given->kind == IS_TEXT ? given->text : ""};
    hint_offer_all(&hint, param->choices);
    if (given->kind == IS_TEXT)
        return report_error(report, given->line, "no %s \"%s\"; %s", param->name, given->text,
                            hint_text(&hint));
    return report_error(report, given->line, "\"%s\" is a name in quotes; %s", param->name,
                        hint_text(&hint));
}

static bool read_number(Report *report, const Param *param, const Setting *given, double *number)
{
    *number = given->number;
    if (param->type == CHOICE)
        return read_choice(report, param, given, number);
    if (param->type == PATH)
        return given->kind == IS_TEXT ||
               report_error(report, given->line, "\"%s\" is a path in quotes", param->name);
    if (param->type == SWITCH) {
        if (given->kind == IS_SWITCH ||
            (given->kind == IS_NUMBER && (*number == 0 || *number == 1)))
            return true;
        return report_error(report, given->line, "\"%s\" is true or false, without quotes",
                            param->name);
    }
    if (given->kind == IS_TEXT && param->flags & SIGNAL)
        return report_error(report, given->line,
                            "\"%s\" mixes numbers and sources; give all of one or the other",
                            param->name);
    if (given->kind == IS_TEXT)
        return report_error(report, given->line,
                            "\"%s\" is a number, without quotes or a unit; no signal can drive it",
                            param->name);
    if (given->kind != IS_NUMBER)
        return report_error(report, given->line, "\"%s\" needs a number here, not %s", param->name,
                            setting_kind_name(given));
    if (param->type == COUNT && !(param->flags & FRACTIONAL) && *number != floor(*number))
        return report_error(report, given->line, "\"%s\" is a whole number, not %g", param->name,
                            *number);
    return true;
}

static bool names_a_source(const Param *param, const Setting *given)
{
    for (unsigned i = 0; i < setting_length(given); i++)
        if (setting_item(given, i)->kind != IS_TEXT)
            return false;
    return param->flags & SIGNAL;
}

static bool read_row(Builder *builder, Module *module, Value *value, unsigned row,
                     const Setting *given)
{
    const Param *param = value->param;
    const unsigned length = setting_length(given);
    if (!length && !(param->flags & RAGGED))
        return report_error(builder->report, given->line, "\"%s\" has an empty list; fill it in",
                            param->name);
    if (value->signals && names_a_source(param, given)) {
        value->signals[row] = module->source_count;
        Source *source = &module->sources[module->source_count++];
        *source = (Source){.name = param->name, .role = param->role, .drives = param};
        return source_read(builder, source, given);
    }
    if (param->shape == SINGLE && given->kind == IS_LIST)
        return report_error(builder->report, given->line, "\"%s\" takes one value, not a list",
                            param->name);
    if (param->length && length != param->length)
        return report_error(builder->report, given->line,
                            "\"%s\" takes a list of %u numbers, not %u", param->name, param->length,
                            length);
    const bool repeats = param->shape == LIST_OF_EACH && length == 1;
    if (length != value->columns && !repeats && !(param->flags & RAGGED))
        return report_error(builder->report, given->line,
                            "row %u of \"%s\" has %u numbers and another has %u; make them alike",
                            row + 1, param->name, length, value->columns);

    double *numbers = value->numbers + (size_t)row * value->columns;
    const unsigned first = repeats ? 0 : value->columns - length;
    for (unsigned i = first; i < value->columns; i++)
        if (!read_number(builder->report, param, setting_item(given, repeats ? 0 : i - first),
                         &numbers[i]))
            return false;
    return true;
}

static bool has_rows(const Param *param, const Setting *given)
{
    if (given->kind != IS_LIST || !given->count)
        return false;
    return param->shape == LIST_OF_EACH ||
           (param->shape == TABLE && given->items[0].kind == IS_LIST);
}

static bool read_numbers(Builder *builder, Module *module, Value *value, const Setting *given)
{
    value->checksum = given->checksum;
    const bool nested = has_rows(value->param, given);
    const Setting *rows = nested ? given->items : given;
    const unsigned row_count = nested ? given->count : 1;
    unsigned columns = 1;
    for (unsigned row = 0; row < row_count; row++)
        if (!names_a_source(value->param, &rows[row]))
            columns = larger(columns, setting_length(&rows[row]));
    if (!resize(builder, value, row_count, columns))
        return false;
    for (unsigned row = 0; row < row_count; row++)
        if (!read_row(builder, module, value, row, &rows[row]))
            return false;
    return true;
}

static bool read_table(Builder *builder, Module *module, Value *values, const Param *params,
                       unsigned count, const Setting *group);

static bool check_names(const Builder *builder, const Setting *group, const Param *params,
                        unsigned count, const char *const *others, size_t other_count)
{
    const char **known = ARENA_NEW(builder->arena, const char *, count + other_count + 1);
    for (size_t i = 0; known && i < count + other_count; i++)
        known[i] = i < count ? params[i].name : others[i - count];
    return known && setting_check_names(group, known, builder->report);
}

static bool read_groups(Builder *builder, Module *module, Value *value, const Setting *given)
{
    static const char *const others[] = {"range"};
    const Param *param = value->param;
    if (param->shape == SINGLE && given->kind != IS_GROUP)
        return report_error(builder->report, given->line, "\"%s\" is a group: %s = { ... };",
                            param->name, param->name);
    if (setting_length(given) > MAX_BANDS)
        return report_error(builder->report, given->line,
                            "%u %s are past the limit of %d; put the rest in a second %s",
                            setting_length(given), param->name, MAX_BANDS, module->type->name);
    value->rows = setting_length(given);
    value->members = ARENA_NEW(builder->arena, Value, (size_t)value->rows * param->member_count);
    bool fine = value->members != NULL;
    for (unsigned row = 0; value->members && row < value->rows; row++) {
        const Setting *group = setting_item(given, row);
        if (group->kind != IS_GROUP)
            return report_error(builder->report, group->line,
                                "\"%s\" is a list of groups: %s = ( { ... }, { ... } );",
                                param->name, param->name);
        fine &= check_names(builder, group, param->members, param->member_count, others,
                            COUNT_OF(others));
        fine &= read_table(builder, module, value_members(value, row), param->members,
                           param->member_count, group);
    }
    return fine;
}

static bool read_table(Builder *builder, Module *module, Value *values, const Param *params,
                       unsigned count, const Setting *group)
{
    bool fine = true;
    for (unsigned i = 0; i < count; i++) {
        if (!set_default(builder, &values[i], &params[i]))
            return false;
        const Setting *given = values[i].given = setting_find(group, params[i].name);
        if (given && params[i].flags & READ_ONLY)
            fine = report_error(builder->report, given->line,
                                "\"%s\" can only be read; take it out", params[i].name);
        else if (given && params[i].type == GROUP)
            fine &= read_groups(builder, module, &values[i], given);
        else if (given)
            fine &= read_numbers(builder, module, &values[i], given);
    }
    return fine;
}

static unsigned most_sources(const ModuleType *type, const Setting *group)
{
    unsigned count = 1 + type->input_count;
    for (unsigned i = 0; i < type->param_count; i++) {
        const Setting *given = setting_find(group, type->params[i].name);
        if (given && type->params[i].flags & SIGNAL)
            count += setting_length(given);
    }
    return count;
}

static bool check_module_names(const Builder *builder, const ModuleType *type, const Setting *group)
{
    const char *const common[] = {
        "name", "type", "in", common_params[BYPASS].name, common_params[SMOOTHING].name, "range"};
    const size_t count = type->input_count + COUNT_OF(common);
    const char **others = ARENA_NEW(builder->arena, const char *, count);
    for (size_t i = 0; others && i < count; i++)
        others[i] = i < type->input_count ? type->inputs[i].name : common[i - type->input_count];
    return others && check_names(builder, group, type->params, type->param_count, others, count);
}

static bool read_declared_inputs(Builder *builder, Module *module, const Setting *group)
{
    bool fine = true;
    for (unsigned i = 0; i < module->type->input_count; i++) {
        const Input *input = &module->type->inputs[i];
        const Setting *given = setting_find(group, input->name);
        if (!given)
            continue;
        Source *source = &module->sources[module->source_count++];
        *source = (Source){.name = input->name, .role = input->role, .declared = input};
        fine &= source_read(builder, source, given);
    }
    return fine;
}

bool values_read(Builder *builder, Module *module, const Setting *group)
{
    const ModuleType *type = module->type;
    module->values = ARENA_NEW(builder->arena, Value, type->param_count);
    module->sources = ARENA_NEW(builder->arena, Source, most_sources(type, group));
    if (!module->sources)
        return false;
    module->sources[0] = (Source){.name = "in", .role = INPUT_SOUND};
    module->source_count = 1;

    bool fine = check_module_names(builder, type, group);
    fine &= read_table(builder, module, module->values, type->params, type->param_count, group);
    fine &= read_table(builder, module, module->common, common_params, COMMON_COUNT, group);
    fine &= read_declared_inputs(builder, module, group);

    const Setting *in = setting_find(group, "in");
    if (in && !type->takes)
        return report_error(builder->report, in->line,
                            "a %s makes sound and takes none; take \"in\" out", type->name);
    return (!in || source_read(builder, &module->sources[0], in)) && fine;
}
