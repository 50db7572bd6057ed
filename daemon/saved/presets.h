// The presets folder: a file NAME.conf for each. A preset exists as soon as its save begins.
#pragma once

#include "daemon/values/store.h"

enum { MAX_PRESETS = 512 };

typedef struct Presets Presets;

typedef struct {
    unsigned count;
    char names[MAX_PRESETS][MAX_NAME + 1]; // sorted
} PresetNames;

// `state` is the folder that holds it, or NULL to keep none. See file_writer.h for `event_fd`.
Presets *presets_open(const char *state, int event_fd);
void presets_close(Presets *presets);
const char *presets_folder(const Presets *presets);

// A name must pass this before it goes to any other function.
MUST_USE bool presets_check_name(const Presets *presets, const char *name, Refusal *refusal);
MUST_USE bool presets_check_exists(const Presets *presets, const char *name, Refusal *refusal);
MUST_USE bool presets_check_room(const Presets *presets, const char *name, Refusal *refusal);

// free() it. NULL if memory runs out.
PresetNames *presets_list(const Presets *presets);

// Writes a preset to the store's transaction; see snapshot_apply(). `skipped` is emptied, and then
// gets a warning for each value that does not fit the chain.
MUST_USE bool presets_load(const Presets *presets, const char *name, Store *store,
                           const char *address, Report *skipped, Refusal *refusal);

// Begins to save the store's values, or to delete the preset if `store` is NULL. On success it
// keeps `tag`, which presets_collect() gives back with the result.
MUST_USE bool presets_write(Presets *presets, const char *name, const Store *store, void *tag,
                            Refusal *refusal);
bool presets_collect(Presets *presets, void **tag, int *error);
bool presets_are_busy(const Presets *presets);
