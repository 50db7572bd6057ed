// Live values as libconfig text, shaped like a configuration's modules, and back.
#pragma once

#include "daemon/values/setup.h"

enum { SNAPSHOT_VERSION = 1 };

// Both are NULL if memory runs out; else free() them.

// Every value, for a preset.
char *snapshot_write(const Store *store);

// Only those that differ from the configuration, each with what that said: a value is then not
// applied if the configuration has been edited to say something else. A gliding value is
// written as it sounds now, so that it does not jump to its target.
char *snapshot_write_changes(const Setup *setup);

// NULL, after an error, if it is not a snapshot that we can read.
const Setting *snapshot_parse(const char *text, Arena *arena, Report *report);

// Writes what fits, matched by name, to the store's transaction; the rest draws warnings.
// `address` is as for store_write(). Returns whether an edit overruled any value.
bool snapshot_apply(Store *store, const Setting *snapshot, const char *address, Report *report);
