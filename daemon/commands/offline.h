// What the commands that need no JACK share.
#pragma once

#include "daemon/commands/options.h"
#include "daemon/values/setup.h"

typedef struct {
    Config *config;
    Setup setup;
} Offline;

// Loads the configuration, and sees that its chain fits in memory. Close it either way.
MUST_USE bool offline_open(Offline *offline, const Options *options, Report *report);
void offline_close(Offline *offline);

// Reports an error if the output is, under any name, a file that the command reads.
void offline_spare_inputs(const Offline *offline, const Options *options, Report *report);
