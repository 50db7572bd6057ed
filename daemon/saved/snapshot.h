// A snapshot: live values as a tree of settings, shaped like a configuration's modules. Presets,
// the saved state, reloads and changes of sample rate all go through one, and so share their rules.
#pragma once

#include "daemon/values/setup.h"

enum { SNAPSHOT_VERSION = 1 };

// snapshot_capture.c. A tree is in `arena`, but for its names: those are the chain's and the
// configuration's, which must outlive it. NULL if the arena fails.

// Every value, for a preset.
const Setting *snapshot_capture(const Store *store, Arena *arena);

// Only the values that differ from the configuration, each with what that said, so that a later
// edit of the configuration can win. A gliding value is taken as it sounds, not at its target.
const Setting *snapshot_capture_changes(const Setup *setup, Arena *arena);

// snapshot_text.c. Text is the caller's to free(), and NULL if memory runs out.

char *snapshot_print(const Setting *snapshot); // passes on a NULL

// These capture and print.
char *snapshot_write(const Store *store);
char *snapshot_write_changes(const Setup *setup);

// NULL, after an error, if it is not a snapshot that we can read.
const Setting *snapshot_parse(const char *text, Arena *arena, Report *report);

// snapshot_apply.c. Values are matched by name, and each that does not fit draws a warning.

// Writes to the store's transaction. `address` is as for store_write().
void snapshot_apply(Store *store, const Setting *snapshot, const char *address, Report *report);

typedef struct {
    bool found_stale;  // a value gave way to an edit of the configuration
    bool found_unused; // a value did not fit, and is now only in the snapshot
} Restored;

// Applies changes to a new store, and commits them.
Restored snapshot_restore(Store *store, const Setting *changes, Report *report);
