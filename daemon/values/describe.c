#include "daemon/values/describe.h"

#include <stdio.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/values/target.h"

static const char *access_of(const Param *param)
{
    if (param->flags & READ_ONLY)
        return "read";
    return param->flags & STRUCTURAL ? "file" : "live";
}

static json_t *default_text(const Param *param)
{
    if (param->initial_text)
        return json_string(param->initial_text);
    if (param->flags & READ_ONLY || param->type == GROUP || param->type == PATH)
        return json_string("");
    if (param->type == SWITCH)
        return json_string(param->initial != 0 ? "true" : "false");
    if (param->choices)
        return json_string(param->choices[(size_t)param->initial]);
    return json_sprintf("%.4g", param->initial);
}

static json_t *range_text(const Param *param)
{
    char text[256] = "";
    for (unsigned i = 0; param->choices && param->choices[i]; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "%s%s", i ? ", " : "",
                 param->choices[i]);
    if ((param->type != NUMBER && param->type != COUNT) ||
        param->flags & (PLANNED_RANGE | READ_ONLY))
        return json_string(text);
    const char *of_rate = param->flags & OF_RATE ? " fs" : "";
    return json_sprintf(param->max >= 1e6 && param->type == NUMBER ? "%g%s to %g%s%s%s"
                                                                   : "%.10g%s to %.10g%s%s%s",
                        param->min, param->min < 0 ? of_rate : "", param->max, of_rate,
                        param->unit ? " " : "", param->unit && !*of_rate ? param->unit : "");
}

// Left out where they do not apply, which is for most parameters.
static void add_meaning(json_t *item, const Param *param)
{
    static const char *const purposes[PURPOSE_COUNT] = {
        [PURPOSE_UNIT] = "timeUnit",          [PURPOSE_VOLUME] = "volume",
        [PURPOSE_MODE] = "modeChoice",        [PURPOSE_PEAK] = "peakLevel",
        [PURPOSE_LOWER_EDGE] = "lowerEdge",   [PURPOSE_UPPER_EDGE] = "upperEdge",
        [PURPOSE_SPLITS] = "splits",          [PURPOSE_BOOST] = "boost",
        [PURPOSE_FREQUENCY] = "frequency",    [PURPOSE_BANDS] = "filters",
        [PURPOSE_PREAMP] = "addedVolume",     [PURPOSE_COEFFS_RATE] = "coefficientRate",
        [PURPOSE_FILTER_FILE] = "filterFile", [PURPOSE_IMPULSE_FILE] = "impulseFile",
    };
    static const struct {
        unsigned flag;
        const char *name;
    } flags[] = {{DECIBELS, "decibels"},
                 {IN_DBFS, "level"},
                 {CONSTANT, "constant"},
                 {HAS_PARTS, "hasParts"}};
    if (param->purpose)
        json_object_set_new(item, "purpose", json_string(purposes[param->purpose]));
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        if (param->flags & flags[i].flag)
            json_object_set_new(item, flags[i].name, json_true());
}

// The choices of the mode that use a value. `group` is the array of values that holds it, in which
// the mode comes earlier.
static json_t *modes_using(const Value *value, const Value *group)
{
    json_t *modes = json_array();
    for (const Value *mode = group; mode < value; mode++)
        for (unsigned i = 0; mode->param->purpose == PURPOSE_MODE && mode->param->choices[i]; i++)
            if (value->param->used_with & 1U << i)
                json_array_append_new(modes, json_string(mode->param->choices[i]));
    return modes;
}

static json_t *describe_param(const Param *param)
{
    static const char *const types[] = {"number", "count", "switch", "choice", "group", "path"};
    static const char *const shapes[] = {"single", "each", "list", "list of each", "table"};
    json_t *choices = param->choices ? json_array() : NULL;
    for (unsigned i = 0; param->choices && param->choices[i]; i++)
        json_array_append_new(choices, json_string(param->choices[i]));
    json_t *item = json_pack(
        "{ss ss ss ss sb sb ss* so* so* ss}", "name", param->name, "type", types[param->type],
        "shape", shapes[param->shape], "access", access_of(param), "signal",
        (param->flags & SIGNAL) != 0, "logarithmic", (param->flags & LOGARITHMIC) != 0, "unit",
        param->unit, "choices", choices, "members",
        param->members ? describe_params(param->members, param->member_count) : NULL, "help",
        param->help);
    add_meaning(item, param);
    return item;
}

json_t *describe_params(const Param *params, unsigned count)
{
    json_t *list = json_array();
    for (const Param *param = params; count--; param++) {
        json_t *item = describe_param(param);
        json_object_set_new(item, "default", default_text(param));
        json_object_set_new(item, "range", range_text(param));
        json_array_append_new(list, item);
    }
    return list;
}

static json_t *describe_inputs(const ModuleType *type)
{
    static const char *const roles[] = {[INPUT_CONTROL] = "control",
                                        [INPUT_SOUND] = "sound",
                                        [INPUT_FACTOR] = "factor",
                                        [INPUT_KEY] = "key"};
    json_t *list = json_array();
    for (unsigned i = 0; i < type->input_count; i++)
        json_array_append_new(list,
                              json_pack("{ss ss ss}", "name", type->inputs[i].name, "role",
                                        roles[type->inputs[i].role], "help", type->inputs[i].help));
    return list;
}

json_t *describe_type(const ModuleType *type)
{
    return json_pack("{ss ss ss ss so so}", "name", type->name, "help", type->help, "takes",
                     takes_text(type->takes), "example", type->example, "params",
                     describe_params(type->params, type->param_count), "inputs",
                     describe_inputs(type));
}

json_t *describe_entry(const Entry *entry)
{
    const Value *value = entry->value;
    const Rules *rules = value->param->rules;
    json_t *driven = json_array();
    for (unsigned row = 0; value->signals && row < value->rows; row++)
        if (value->signals[row])
            json_array_append_new(driven, json_integer(row + 1));
    json_t *item = describe_param(value->param);
    if (value->param->used_with)
        json_object_set_new(item, "usedWith", modes_using(value, entry->group));
    json_object_update_new(
        item,
        json_pack("{ss ss ss ss* si si sf sf sf sf so sb sb sb}", "address", entry->address,
                  "module", entry->module->name, "moduleType", entry->module->type->name, "unit",
                  value->unit, "rows", (int)value->rows, "columns", (int)value->columns, "min",
                  value->min, "max", value->max, "low", value->low, "high", value->high,
                  "drivenRows", driven, "precise", (value->param->flags & PRECISE) != 0, "idle",
                  rules && rules->why_idle && rules->why_idle(entry->group), "derived",
                  rules && rules->is_derived && rules->is_derived(entry->group, value)));
    return item;
}

json_t *describe_text(const char *text)
{
    char safe[MAX_REMARK];
    json_t *string = json_string(text);
    if (string)
        return string;
    escape_text(safe, sizeof safe, text);
    return json_string(safe);
}

json_t *describe_arg(Arg arg)
{
    if (arg.type == 's')
        return describe_text(arg.text);
    return arg.type == 'i' ? json_integer((json_int_t)arg.number) : json_real(arg.number);
}

json_t *describe_entry_with_values(Entry *entry)
{
    json_t *item = describe_entry(entry);
    json_t *values = json_array();
    json_t *configured = json_array();
    for (size_t i = 0; i < value_size(entry->value); i++) {
        json_array_append_new(values, describe_arg(target_get(&(Target){.entry = entry}, i)));
        if (entry->configured)
            json_array_append_new(configured, json_real(entry->configured[i]));
    }
    json_object_set_new(item, "rate", json_real(entry->value->rate));
    json_object_set_new(item, "values", values);
    json_object_set_new(item, "configured", configured);
    return item;
}
