// Module types and values as JSON, for whatever draws or documents them. The caller frees each.
#pragma once

#include <jansson.h>

#include "daemon/values/store.h"

json_t *describe_type(const ModuleType *type);
json_t *describe_params(const Param *params, unsigned count);

// A parameter's description, with the address, size and ranges that it has in this module.
json_t *describe_entry(const Entry *entry);

// The same with its "values", and the "configured" ones if it is live.
json_t *describe_entry_with_values(Entry *entry);

json_t *describe_arg(Arg arg);

// A string, even if `text` is not UTF-8.
json_t *describe_text(const char *text);

static inline const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static inline bool flag_of(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static inline double number_of(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}
