// Transactions.
#include "daemon/values/store.h"

#include <string.h>

ModuleSet module_set_create(Arena *arena, unsigned module_count)
{
    return (ModuleSet){.members = ARENA_NEW(arena, unsigned, module_count),
                       .has = ARENA_NEW(arena, bool, module_count)};
}

bool module_set_add(ModuleSet *set, unsigned module)
{
    if (set->has[module])
        return false;
    set->has[module] = true;
    set->members[set->count++] = module;
    return true;
}

void module_set_clear(ModuleSet *set)
{
    while (set->count)
        set->has[set->members[--set->count]] = false;
}

// The whole module is remembered, since its rules may change other values than the one written.
static void touch(Store *store, unsigned module)
{
    if (!module_set_add(&store->touched, module))
        return;
    for (Entry *entry = store_first(store, module); entry < store_end(store, module); entry++) {
        entry->written = NULL;
        if (entry->before)
            memcpy(entry->before, entry->value->numbers, entry_bytes(entry));
        if (entry->asked)
            memcpy(entry->asked_before, entry->asked, entry_bytes(entry));
    }
}

double entry_fit(const Entry *entry, double number)
{
    if (!entry->asked)
        return value_fit(entry->value, number);
    Value widest = *entry->value;
    widest.min = widest.min_ever;
    widest.max = widest.max_ever;
    return value_fit(&widest, number);
}

// Numbers that store_undo_group() has left waiting are given up when one of them is set: half of
// the old ones with half of the new could break the rules at every rate.
static void drop_waiting_numbers(Entry *entry)
{
    const Value *value = entry->value;
    for (size_t i = 0; i < value_size(value); i++)
        if (value_fit(value, entry->asked[i]) != value->numbers[i])
            entry->asked[i] = value->numbers[i];
}

void store_write(Store *store, Entry *entry, size_t first, const double *numbers, size_t count,
                 const char *address)
{
    const Rules *rules = entry->value->param->rules;
    touch(store, entry->module->index);
    if (entry->asked && rules)
        drop_waiting_numbers(entry);
    for (size_t i = 0; i < count; i++) {
        entry->value->numbers[first + i] = value_fit(entry->value, numbers[i]);
        if (entry->asked)
            entry->asked[first + i] = entry_fit(entry, numbers[i]);
    }
    entry->written = address;
    if (rules && rules->follow)
        rules->follow(entry->group, entry->value, store->chain->rate);
}

bool entry_is_saved(const Entry *entry)
{
    const Value *value = entry->value;
    const Rules *rules = value->param->rules;
    bool has_numbers = !value->signals;
    for (unsigned row = 0; !has_numbers && row < value->rows; row++)
        has_numbers = !value->signals[row];
    return param_is_live(value->param) && has_numbers &&
           !(rules && rules->is_derived && rules->is_derived(entry->group, value));
}

// Goes in the order of the tables, so a filter's shape is back before its coefficients are looked
// at.
void store_write_configured(Store *store, const char *address)
{
    store->restoring = true;
    for (Entry *entry = store->entries; entry < store->entries + store->entry_count; entry++)
        if (entry_is_saved(entry))
            store_write(store, entry, 0, entry_asked_configured(entry), value_size(entry->value),
                        address);
}

static bool is_ruled_in(const Entry *entry, const Value *group)
{
    return entry->group == group && entry->value->param->rules;
}

const double *store_mark_group(const Store *store, unsigned module, const Value *group,
                               Arena *arena)
{
    const Entry *end = store_end(store, module);
    size_t size = 0;
    for (const Entry *entry = store_first(store, module); entry < end; entry++)
        size += is_ruled_in(entry, group) ? 2 * value_size(entry->value) : 0;
    double *mark = ARENA_NEW(arena, double, size);
    double *next = mark;
    for (const Entry *entry = store_first(store, module); mark && entry < end; entry++) {
        if (is_ruled_in(entry, group)) {
            next = mempcpy(next, entry->value->numbers, entry_bytes(entry));
            next = mempcpy(next, entry_asked(entry), entry_bytes(entry));
        }
    }
    return mark;
}

void store_undo_group(Store *store, unsigned module, const Value *group, const double *mark,
                      bool keep_asked)
{
    for (Entry *entry = store_first(store, module); entry < store_end(store, module); entry++) {
        if (!is_ruled_in(entry, group))
            continue;
        memcpy(entry->value->numbers, mark, entry_bytes(entry));
        if (entry->asked && !keep_asked)
            memcpy(entry->asked, mark + value_size(entry->value), entry_bytes(entry));
        mark += 2 * value_size(entry->value);
    }
}

static const char *why_refused(const Store *store, const Entry *entry)
{
    const Rules *rules = entry->value->param->rules;
    if (!entry->written || !rules)
        return NULL;
    if (!store->restoring && rules->why_idle && rules->why_idle(entry->group))
        return rules->why_idle(entry->group);
    return rules->why_wrong ? rules->why_wrong(entry->group) : NULL;
}

bool store_check(const Store *store, Refusal *refusal)
{
    for (unsigned i = 0; i < store->touched.count; i++) {
        const unsigned module = store->touched.members[i];
        for (const Entry *entry = store_first(store, module); entry < store_end(store, module);
             entry++) {
            if (why_refused(store, entry)) {
                refusal->address = entry->written;
                return refuse(refusal, "%s", why_refused(store, entry));
            }
        }
    }
    return true;
}

static void end_transaction(Store *store)
{
    module_set_clear(&store->touched);
    store->restoring = false;
}

void store_commit(Store *store)
{
    store->commits += store->touched.count != 0;
    end_transaction(store);
}

void store_roll_back(Store *store)
{
    for (unsigned i = 0; i < store->touched.count; i++) {
        const unsigned module = store->touched.members[i];
        for (Entry *entry = store_first(store, module); entry < store_end(store, module); entry++) {
            if (entry->before)
                memcpy(entry->value->numbers, entry->before, entry_bytes(entry));
            if (entry->asked)
                memcpy(entry->asked, entry->asked_before, entry_bytes(entry));
        }
    }
    end_transaction(store);
}
