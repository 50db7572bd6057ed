// A module whose live values can be changed and tuned without touching the chain's.
#pragma once

#include "dsp/module/module.h"

// All but the live values is shared with `module`, which must outlive the copy. False if the arena
// fails.
MUST_USE bool module_copy(Module *copy, const Module *module, Arena *arena);

// The copy's counterpart of one of the module's values, which may be a member of a group.
Value *module_copy_find(Module *copy, const Module *module, const Value *value);
