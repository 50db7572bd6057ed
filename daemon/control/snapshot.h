// The live values as libconfig text, shaped like a configuration's modules, and back.
#pragma once

#include "daemon/control/store.h"

enum { SNAPSHOT_VERSION = 1 };

// free() it. NULL if memory runs out.
char *snapshot_write(const Store *store);

// Writes what fits, matched by name, to the store's transaction; the rest draws warnings.
// False, after an error and with nothing written, if it is not a snapshot that we can read.
// `address` is as for store_write().
MUST_USE bool snapshot_apply(Store *store, const char *text, const char *address, Report *report);
