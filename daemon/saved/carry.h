// Takes the values that were set while playing to a new store, after a reload or a change of sample
// rate. The rules are those of a restart.
#pragma once

#include "daemon/values/setup.h"

// `store` is new, and `old` is not changed. A glide is taken where it has got to. Each value that
// does not fit draws a warning, and `*unused` then gets the text of all the old changes, to free();
// else it is NULL. False if memory runs out.
MUST_USE bool carry_values(Store *store, const Setup *old, char **unused, Report *report);
