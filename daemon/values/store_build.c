// Gives each value of a chain its address.
#include <stdio.h>
#include <string.h>

#include "daemon/values/store.h"

// The chain has clipped the file's number, or the default, to this sample rate. If that does not
// explain what plays, the module has worked the value out itself.
static double asked_by_file(const Entry *entry, unsigned index)
{
    const Value *value = entry->value;
    const Setting *given = value->given;
    if (given && value->param->shape == LIST_OF_EACH)
        given = setting_item(given, index / value->columns);
    const double asked =
        given ? setting_item(given, index % setting_length(given))->number : value->param->initial;
    return value_fit(value, asked) == value->numbers[index] ? entry_fit(entry, asked)
                                                            : value->numbers[index];
}

// Only counts, until there is an array to fill.
static void add_entry(Store *store, Module *module, Value *group, Value *value, const char *within)
{
    const unsigned index = store->entry_count++;
    if (!store->entries)
        return;
    const char *name = value->param->name;
    char address[4 * MAX_NAME];
    snprintf(address, sizeof address, "/%s/%s%s%s", module->name, within ? within : "",
             within ? "/" : "", name);
    Entry *entry = &store->entries[index];
    *entry = (Entry){.address = arena_copy_text(&store->arena, address),
                     .segments = {within ? within : name, within ? name : NULL},
                     .module = module,
                     .value = value,
                     .group = group};
    const Rules *rules = value->param->rules;
    entry->starts_derived = rules && rules->is_derived && rules->is_derived(group, value);
    const size_t size = value_size(value);
    const bool keeps_asked = value->max_ever > 0;
    double *copies = param_is_live(value->param)
                         ? ARENA_NEW(&store->arena, double, (keeps_asked ? 5 : 2) * size)
                         : NULL;
    if (!copies)
        return;
    entry->configured = memcpy(copies, value->numbers, entry_bytes(entry));
    entry->before = memcpy(copies + size, value->numbers, entry_bytes(entry));
    if (keeps_asked) {
        entry->asked = copies + 2 * size;
        entry->asked_configured = copies + 3 * size;
        entry->asked_before = copies + 4 * size;
        for (unsigned i = 0; i < size; i++)
            entry->asked[i] = entry->asked_configured[i] = asked_by_file(entry, i);
    }
}

// A single group's members are at /module/group/name, and those of a list at /module/N/name.
static void add_values(Store *store, Module *module, Value *values, unsigned count,
                       const char *within)
{
    for (Value *value = values; value < values + count; value++) {
        const Param *param = value->param;
        if (param->type != GROUP && !value->absent)
            add_entry(store, module, values, value, within);
        for (unsigned row = 0; param->type == GROUP && row < value->rows; row++) {
            char number[16];
            snprintf(number, sizeof number, "%u", row + 1);
            add_values(store, module, value_members(value, row), param->member_count,
                       param->shape == LIST ? arena_copy_text(&store->arena, number) : param->name);
        }
    }
}

static void add_modules(Store *store)
{
    store->entry_count = 0;
    for (unsigned i = 0; i < store->chain->module_count; i++) {
        Module *module = &store->chain->modules[i];
        add_values(store, module, module->values, module->type->param_count, NULL);
        add_values(store, module, module->common, COMMON_COUNT, NULL);
        store->first_entry[i + 1] = store->entry_count;
    }
}

Store *store_create(Chain *chain, Report *report)
{
    Arena arena = {.budget = &chain->budget};
    Store *store = ARENA_NEW(&arena, Store, 1);
    if (store) {
        *store = (Store){.chain = chain,
                         .first_entry = ARENA_NEW(&arena, unsigned, chain->module_count + 1),
                         .touched = module_set_create(&arena, chain->module_count)};
        store->arena = arena;
        if (arena.status == ARENA_OK) {
            add_modules(store);
            store->entries = ARENA_NEW(&store->arena, Entry, store->entry_count);
            add_modules(store);
        }
        arena = store->arena;
    }
    if (arena.status == ARENA_OK)
        return store;
    report_arena(report, 0, &arena);
    arena_free(&arena);
    return NULL;
}

void store_destroy(Store *store)
{
    if (store)
        arena_free(&store->arena);
}
