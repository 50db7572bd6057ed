// A filter's response at its present values, for the panel to draw.
#pragma once

#include <jansson.h>

#include "dsp/module/module.h"

static inline bool module_has_curves(const Module *module)
{
    return module->type->landmarks != NULL;
}

// {"hz": [...], "db": [[...], ...]}, with a list of levels for each curve: none while a signal
// drives the module. NULL if memory runs out.
json_t *curves_json(const Module *module);
