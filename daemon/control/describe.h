// Module types and values as JSON, for whatever draws or documents them. The caller frees each.
#pragma once

#include <jansson.h>

#include "daemon/control/store.h"

json_t *describe_type(const ModuleType *type);
json_t *describe_params(const Param *params, unsigned count);

// A parameter's description, with the address, size and ranges that it has in this module.
json_t *describe_entry(const Entry *entry);
