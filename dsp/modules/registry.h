// Every module type.
#pragma once

#include "dsp/base/hint.h"
#include "dsp/module/module.h"

extern const ModuleType *const module_types[]; // ends with NULL

// In any letter case; NULL if there is none.
const ModuleType *module_type_find(const char *name);

void module_types_offer(Hint *hint);
