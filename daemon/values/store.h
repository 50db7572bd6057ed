// The truth about every value. Changes are made in transactions, judged as a whole, and then
// sent to the engine if there is one. All of it belongs to the control thread.
#pragma once

#include "daemon/base/message.h"
#include "dsp/engine/engine.h"

enum { MAX_PATH_SEGMENTS = 2 };

// A value with an address.
typedef struct {
    const char *address;                     // "/eq/3/freq"
    const char *segments[MAX_PATH_SEGMENTS]; // "3" and "freq"; the second may be NULL
    Module *module;
    Value *value;
    Value *group;        // the array that holds the value, for its rules
    bool starts_derived; // as configured, other values decide it; see Rules
    double *configured;
    double *before;      // the transaction; for a touched module only
    const char *written; // in the transaction: the address that did it, or NULL
} Entry;

// Modules, each at most once.
typedef struct {
    unsigned *members;
    unsigned count;
    bool *has;
} ModuleSet;

ModuleSet module_set_create(Arena *arena, unsigned module_count);
bool module_set_add(ModuleSet *set, unsigned module); // false if it was there
void module_set_clear(ModuleSet *set);

typedef struct {
    Chain *chain;
    Engine *engine; // NULL while nothing plays
    Entry *entries; // module by module
    unsigned entry_count;
    unsigned *first_entry; // for each module, and one past the last
    ModuleSet touched;     // by the transaction
    ModuleSet unsent;      // to the engine
    bool restoring;        // the transaction brings back saved values, so idle ones may be set
    unsigned commits;      // that wrote something
    Arena arena;
} Store;

static inline Entry *store_first(const Store *store, unsigned module)
{
    return store->entries + store->first_entry[module];
}

static inline Entry *store_end(const Store *store, unsigned module)
{
    return store_first(store, module + 1);
}

// Takes over the chain, even on failure, which gives NULL.
Store *store_create(Chain *chain, Report *report);
void store_destroy(Store *store); // and its engine

// Makes a new engine, settled at the present values, or frees the one there is.
MUST_USE bool store_start_engine(Store *store, Report *report);
void store_stop_engine(Store *store);

// A transaction begins with its first write. `numbers` must be in range; see value_fit().
// `address` is named if the write is refused, and must last until the transaction ends.
void store_write(Store *store, Entry *entry, size_t first, const double *numbers, size_t count,
                 const char *address);

// Writes what the configuration gives to every live value.
void store_write_configured(Store *store, const char *address);

// Can the result of the transaction stand?
MUST_USE bool store_check(const Store *store, Refusal *refusal);

// Where a glide may be asked for or under way, use setup_commit() and setup_roll_back().
void store_commit(Store *store);
void store_roll_back(Store *store);

// Would setup_flush() succeed, whatever is committed first?
bool store_can_flush(const Store *store);

// Brings the read-only values up to date.
void store_read_meters(Store *store);

static inline size_t entry_bytes(const Entry *entry)
{
    return value_size(entry->value) * sizeof(double);
}

// A module's own values and those that all modules have count as one group.
static inline bool entry_is_in(const Entry *entry, const Value *group)
{
    return entry->group == group ||
           (entry->group == entry->module->common && group == entry->module->values);
}

// Does it take a place in a preset?
bool entry_is_saved(const Entry *entry);
