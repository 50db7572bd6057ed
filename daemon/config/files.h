// Reads the files that modules name, and puts what they hold into the modules' settings.
#pragma once

#include <limits.h>

#include "dsp/chain/chain.h"

// Paths count from the folder of `config_path`.
void files_read(const ChainConfig *chain, const char *config_path, Arena *arena, Report *report);

// Where a file that the configuration names is. False if the path is too long.
bool files_find(char path[PATH_MAX], const char *given, const char *config_path);
