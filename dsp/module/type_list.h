// The module types that a configuration may name.
#pragma once

#include "dsp/base/hint.h"
#include "dsp/module/module.h"

typedef struct TypeList {
    const ModuleType *const *types; // ends with NULL

    // May be NULL. Gives the type to use for one module, whose settings are `group`: `listed`
    // itself, or one made at run time, such as a plugin's. That must outlive the chain, and equal
    // settings must give the same pointer. NULL after reporting an error.
    const ModuleType *(*choose)(const struct TypeList *list, const ModuleType *listed,
                                const Setting *group, Report *report);
} TypeList;

// In any letter case; NULL if there is none.
const ModuleType *type_list_find(const TypeList *list, const char *name);

// The listed type that a module's settings name, or NULL.
const ModuleType *type_list_named_in(const TypeList *list, const Setting *group);

void type_list_offer(const TypeList *list, Hint *hint);
