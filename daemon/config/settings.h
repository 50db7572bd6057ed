// libconfig text to a tree of settings, and checks that any user of such a tree needs.
#pragma once

#include "dsp/base/arena.h"
#include "dsp/base/report.h"
#include "dsp/base/setting.h"

// `text` comes from text_file.h. The root is a group, in `arena`. NULL after an error.
const Setting *settings_parse(const char *text, Arena *arena, Report *report);

// Is it a group, with no name outside `known`, which ends with NULL? NULL passes.
bool settings_check_group(const Setting *group, const char *const *known, Report *report);

// Leaves `*number` alone if `given` is NULL or wrong.
bool settings_whole_number(const Setting *given, unsigned min, unsigned max, unsigned *number,
                           Report *report);

// Refuses a file whose `version` is newer than this program.
bool settings_check_version(const Setting *root, unsigned newest, Report *report);
