#include "dsp/module/type_list.h"

#include <strings.h>

const ModuleType *type_list_find(const TypeList *list, const char *name)
{
    for (const ModuleType *const *type = list->types; *type; type++)
        if (strcasecmp((*type)->name, name) == 0)
            return *type;
    return NULL;
}

const ModuleType *type_list_named_in(const TypeList *list, const Setting *group)
{
    const Setting *name = setting_find(group, "type");
    return name && name->kind == IS_TEXT ? type_list_find(list, name->text) : NULL;
}

void type_list_offer(const TypeList *list, Hint *hint)
{
    for (const ModuleType *const *type = list->types; *type; type++)
        hint_offer(hint, (*type)->name);
}
