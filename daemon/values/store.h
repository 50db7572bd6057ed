// Every value of a chain. Changes are made in transactions, and checked as a whole.
// All of it belongs to the control thread.
//
// The chain's values are what plays. For a frequency or a delay the store also keeps what was asked
// for, which may be out of range at this sample rate. That is saved, and carried to a new rate.
#pragma once

#include "daemon/base/message.h"
#include "dsp/chain/chain.h"

enum { MAX_PATH_SEGMENTS = 2 };

// A value with an address.
typedef struct {
    const char *address;                     // "/eq/3/freq"
    const char *segments[MAX_PATH_SEGMENTS]; // "3" and "freq"; the second may be NULL
    Module *module;
    Value *value;
    Value *group;        // the array that holds the value, for its rules
    bool starts_derived; // as configured, other values decide it; see Rules
    // For a live value; else NULL.
    double *configured; // what plays if nothing is changed
    double *before;     // what played before the transaction, if that has touched its module
    // For a live value whose range depends on the sample rate; else NULL. Its numbers, `configured`
    // and `before`, as they were asked for.
    double *asked, *asked_configured, *asked_before;
    const char *written; // the address that wrote it in the transaction, or NULL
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
    Entry *entries; // module by module
    unsigned entry_count;
    unsigned *first_entry; // for each module, and one past the last
    ModuleSet touched;     // written to by the transaction
    bool restoring;        // the transaction brings back saved values, so it may set idle ones
    unsigned commits;      // counts those that wrote something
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

// The chain must outlive it. NULL on failure.
Store *store_create(Chain *chain, Report *report);
void store_destroy(Store *store);

// The one way to change a value; a transaction begins with its first write. The numbers are
// clipped and rounded here, and the module's rules then bring its other values into line.
// `address` is named if the write is refused, and must last until the transaction ends.
void store_write(Store *store, Entry *entry, size_t first, const double *numbers, size_t count,
                 const char *address);

// Writes what the configuration gives to every live value.
void store_write_configured(Store *store, const char *address);

// Values with rules depend on each other, so those of one group stand or fall together.
// store_mark_group() copies them, or gives NULL if `arena` fails. store_undo_group() takes back
// what the transaction has written to them since. With `keep_asked` it takes back only what plays,
// and what was asked for waits for another sample rate.
const double *store_mark_group(const Store *store, unsigned module, const Value *group,
                               Arena *arena);
void store_undo_group(Store *store, unsigned module, const Value *group, const double *mark,
                      bool keep_asked);

// Do the modules' rules allow the result of the transaction?
MUST_USE bool store_check(const Store *store, Refusal *refusal);

// For values that are playing, use setup_commit() and setup_roll_back().
void store_commit(Store *store);
void store_roll_back(Store *store);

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

// What was asked for, and what the configuration asks for, of a live value.
static inline const double *entry_asked(const Entry *entry)
{
    return entry->asked ? entry->asked : entry->value->numbers;
}

static inline const double *entry_asked_configured(const Entry *entry)
{
    return entry->asked ? entry->asked_configured : entry->configured;
}

// What would be kept as asked for if `number` were written: the nearest that can play at any rate.
double entry_fit(const Entry *entry, double number);

// Is it saved in presets and the state?
bool entry_is_saved(const Entry *entry);
