// The module types that are built into Weft.
#pragma once

#include "dsp/module/type_list.h"

extern const TypeList builtin_types;
